"""Turn whatever the user has into an instance."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evenhand.model.errors import InputError, Problem
from evenhand.model.instance import Instance
from evenhand.model.memory import without_collection
from evenhand.readers.advice import Caution
from evenhand.readers.assumptions import Assumptions
from evenhand.readers.options import Options
from evenhand.readers.sources import Sources
from evenhand.readers.understanding import Understanding


def read(source: Any, options: Mapping[str, Any], assumed: Assumptions | None = None) -> Instance:
    """The instance in `source`. `options` are the arguments of `load`."""
    return _load(source, Options.checked(**options), assumed or Assumptions(), Understanding())


def understand(source: Any, assumed: Assumptions | None = None, **options: Any) -> Understanding:
    """Read as `read` does, and tell how far that got. A refusal is returned, not raised."""
    seen = Understanding()
    try:
        seen.instance = _load(source, Options.checked(**options), assumed or Assumptions(), seen)
    except InputError as error:
        seen.error = error
    return seen


def _load(source: Any, options: Options, assumed: Assumptions, seen: Understanding) -> Instance:
    if isinstance(source, Instance):
        options.allow_only("an instance that is already loaded")
        return source
    try:
        with without_collection():
            return _with_warnings(Sources(options, assumed, seen).read(source), options)
    except InputError as error:
        error.problems = tuple(replace(p, fix=options.added(p.fix)) for p in error.problems)
        raise
    except MemoryError:
        pass  # Leaving this block frees what was read.
    message = "does not fit into the memory at hand. Split the problem, or use a larger machine."
    raise InputError(Problem("the input", message))


def _with_warnings(instance: Instance, options: Options) -> Instance:
    warnings = tuple(
        note
        for note in instance.notes
        if isinstance(note, Caution) or getattr(note, "level", "") == "question"
    )
    for warning in warnings:
        if isinstance(warning, Caution):
            warning.fix = options.added(warning.fix)
    return replace(instance, warnings=warnings) if warnings else instance
