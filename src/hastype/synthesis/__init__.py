"""The likeliest terms of a type, from components and examples."""
