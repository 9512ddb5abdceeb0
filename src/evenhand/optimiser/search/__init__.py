"""The engine that changes an allocation a little at a time: by turns, cycles and pairs."""
