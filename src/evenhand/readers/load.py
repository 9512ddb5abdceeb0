"""Turn whatever the user has into an instance."""

from collections.abc import Iterable, Mapping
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


def load(
    source: Any,
    *,
    goods: Any = None,
    copies: int | None = None,
    max_goods: int | None = None,
    max_copies: int | None = None,
    min_goods: int | None = None,
    min_credits: float | None = None,
    max_credits: float | None = None,
    fill: int | str | None = None,
    may_close: bool = False,
    pairs: Any = None,
    scale: str | Mapping[str, float | str] | None = None,
    ranks: bool = False,
    negative: str | int | None = None,
    sheet: str | None = None,
    layout: str | None = None,
    agent_column: str | None = None,
    values: str | Iterable[str] | None = None,
    roles: Mapping[str, str] | Iterable[str] | None = None,
    ignore: str | Iterable[str] | None = None,
    header_rows: int | None = None,
    transpose: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    answers: str | None = None,
    duplicates: str | None = None,
    even_loads: bool | None = None,
    only_asked: bool | None = None,
) -> Instance:
    """Read an instance. Its `notes` list each reading choice that could change the outcome.

    Its `warnings` are those notes that say that the input may mean something else.

    `source` is the path of a JSON, CSV, TSV, xlsx, ods or PrefLib file; a dict shaped like the
    instance JSON; `{agent: {good: value}}`; a 2-D array; a DataFrame; or a fairpyx instance.

    These supply what `source` leaves out:
        goods: a table of goods (a file, rows or a DataFrame), `{good: copies}`, or a list of names.
        copies: the copies of each good.
        max_goods, max_copies: the most copies in a bundle, and the most of any one good.
        min_goods: the fewest copies in a bundle.
        min_credits, max_credits: bounds on the credits in a bundle.
        fill: the fewest copies that each good gives out, or "all".
        may_close: a good with a minimum may stay empty instead.
        even_loads: all copies are shared out so that bundles differ by one at most.
        only_asked: nobody gets a good that they gave no value.
        pairs: a table of required, forbidden and avoided pairs: a file, rows or a DataFrame.

    These say how to read a table:
        scale: what words are worth, as "yes=2,no=0,conflict=forbidden" or as a dict.
        answers: what numbers mean: "worth", or "rank" if 1 is the best.
        ranks: the same as `answers="rank"`.
        duplicates: which answer counts if someone gave two: "first" or "last".
        negative: what a negative value means: "avoid", "forbidden" or 0.
        sheet: the sheet of a workbook that holds the values.
        layout: "grid", "long", "form", "choices", "list", "slots" or "openreview".
        agent_column: the column of the participants' names, by header or letter.
        values: the columns that hold the answers, such as "C:H".
        roles: what columns or rows are, such as {"Load": "max_goods", "Pallets": "copies"}.
        ignore: columns or rows to leave out.
        header_rows: how many rows the header has.
        transpose: the goods run down the side of a grid.
        decimal: "point" or "comma".
        encoding: that of a text file, such as "cp1251".

    Raises `InputError`, with every fault found, for input that is wrong or ambiguous, and for an
    option that cannot apply to it.
    """
    return read(source, {name: given for name, given in locals().items() if name != "source"})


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
    warnings = tuple(note for note in instance.notes if isinstance(note, Caution))
    for warning in warnings:
        warning.fix = options.added(warning.fix)
    return replace(instance, warnings=warnings) if warnings else instance
