"""What happens to the copies that are left once the values are settled."""
