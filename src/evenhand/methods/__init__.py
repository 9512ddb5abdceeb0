"""Ways to divide the goods."""
