"""Instances, valuations, results and errors."""
