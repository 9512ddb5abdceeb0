"""The engine for a quick start at any size: the best fractional allocation, rounded."""
