"""`python -m hastype`."""

from hastype.entry import main

if __name__ == "__main__":
    main()
