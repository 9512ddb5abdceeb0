"""From cells to an instance: guess a plan, apply it, and look for trouble. See `read.py`."""
