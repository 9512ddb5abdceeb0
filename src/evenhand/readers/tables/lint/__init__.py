"""Look for trouble in a table and its plan. Nothing here changes what is read."""
