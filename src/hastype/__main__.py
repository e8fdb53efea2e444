"""`python -m hastype`."""

from hastype.cli import main

if __name__ == "__main__":
    main()
