"""Checks on an allocation. Nothing here imports a method."""
