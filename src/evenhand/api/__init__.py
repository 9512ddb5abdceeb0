"""The public functions: they take names and options, and check them."""
