"""Turn whatever the user has into an instance."""

from dataclasses import replace
from typing import Any

from evenhand.model.errors import InputError, Problem
from evenhand.model.instance import Instance
from evenhand.model.memory import without_collection
from evenhand.model.messages import Fix, Message
from evenhand.readers.assumptions import Assumptions
from evenhand.readers.options import Options
from evenhand.readers.sources import Sources
from evenhand.readers.understanding import Understanding

OUT_OF_MEMORY = Message(
    "does not fit into the memory at hand. Split the problem, or use a larger machine."
)


def understand(source: Any, assumed: Assumptions | None = None, **arguments: Any) -> Understanding:
    """Read `source` under the arguments of `load`. A refusal is returned, not raised."""
    seen, options = Understanding(), Options()
    try:
        options = Options.checked(**arguments)
        if isinstance(source, Instance):
            options.allow_only("an instance that is already loaded")
            return Understanding(source)
        with without_collection():
            instance = Sources(options, assumed or Assumptions(), seen).read(source)
        notes = tuple(_with_given(note, options) for note in instance.notes)
        warnings = tuple(n for n in notes if isinstance(n, Message) and n.level == "question")
        seen.instance = replace(instance, notes=notes, warnings=warnings)
    except InputError as error:
        error.problems = tuple(
            replace(p, message=_with_given(p.message, options), fix=p.fix and options.added(p.fix))
            for p in error.problems
        )
        seen.error = error
    except MemoryError:
        pass  # Leaving this block frees what was read.
    if seen.instance is None and seen.error is None:
        seen.error = InputError(Problem("the input", OUT_OF_MEMORY))
    return seen


def _with_given(text: str, options: Options) -> str:
    """A message whose fixes keep what the repeatable options hold, and so can replace those."""
    if not isinstance(text, Message) or not text.fixes:
        return text
    return text.replaced(fixes=[Fix(options.added(fix.options), fix.label) for fix in text.fixes])
