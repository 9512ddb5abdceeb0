"""The classes of valuation, one to a file."""
