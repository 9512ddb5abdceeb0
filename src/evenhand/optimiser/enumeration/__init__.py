"""The engine for tiny instances, which tries every way to divide them."""
