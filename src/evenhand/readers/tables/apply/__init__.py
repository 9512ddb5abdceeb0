"""Follow a plan. Nothing here guesses, and nothing here reads a header."""
