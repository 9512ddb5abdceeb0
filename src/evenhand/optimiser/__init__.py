"""The pipeline that solves a `Problem`, and a folder for each of its engines."""
