"""How the input was understood, on standard error."""

from evenhand.cli.terminal import warn
from evenhand.model.instance import Instance
from evenhand.readers.understanding import Understanding


def show_reading(seen: Understanding, instance: Instance) -> None:
    for note in instance.notes:
        if note not in instance.warnings:
            warn(note)
    for warning in instance.warnings:
        warn(f"Warning: {warning}")
