"""Why a table has words where values should be, and the option that would read it."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from evenhand.model.errors import quote, suggest
from evenhand.readers.advice import written
from evenhand.readers.names import Cell, some, text_of
from evenhand.readers.options import FORBIDDEN, PAIR_RULES
from evenhand.readers.tables import list_cells, scales, words
from evenhand.readers.tables.column import Column
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.slots import are_times

Spot = tuple[int, int, Cell]
"""Row, column and cell."""
Advice = tuple[str, dict[str, Any]]
"""What to say, and the options that it offers first."""

_MOST_WORDS = 30
_MOST_IGNORED = 6
_MOST_COLUMNS = 50
_SCHOOL_CLASS = re.compile(r"\d\d? ?[a-z]")


def report_words(columns: Columns, spots: Mapping[str, list[Spot]], has_numbers: bool) -> None:
    """One fault for the columns that hold no values, and one for the words in all the others."""
    by_column: dict[int, set[str]] = {}
    for key, own in spots.items():
        for _, index, _ in own:
            by_column.setdefault(index, set()).add(key)
    worded = [column for column in columns.free[:_MOST_COLUMNS] if column.index in by_column]
    if lists := _lists(columns, worded):
        listing = [spot for own in spots.values() for spot in own if spot[1] == lists[0].index]
        return _fault(columns, listing, _as_lists(columns, lists))
    wordy = [c for c in columns.free if c.is_text and c.index in by_column]
    given = columns.options.scale or {}
    wordy = [c for c in wordy if not _slip(sorted(by_column[c.index]), given)]
    others = _not_values(columns, wordy, by_column)
    indices = {column.index for column in others}
    left = {k: own for k, o in spots.items() if (own := [s for s in o if s[1] not in indices])}
    if others:
        stray = [spot for own in spots.values() for spot in own if spot[1] in indices]
        _fault(columns, stray, _leave_out(columns, others))
    if left:
        worded_goods = len(wordy) - len(others)
        advice = _as_answers(
            columns, left, has_numbers and 2 * worded_goods < len(columns.free) - len(others)
        )
        _fault(columns, [spot for own in left.values() for spot in own], advice)
    return None


def _fault(columns: Columns, spots: list[Spot], advice: Advice) -> None:
    row, column, cell = min(spots, key=lambda spot: spot[:2])
    more = f" (nor {'is' if len(spots) == 2 else 'are'} {len(spots) - 1:,} more)" * (len(spots) > 1)
    message = f"{quote(text_of(cell))} is not a number{more}. {advice[0]}"
    columns.table.fault(row, column, message, **advice[1])


def _lists(columns: Columns, worded: list[Column]) -> list[Column]:
    numeric = [column for column in columns.free if column.is_numeric and column not in worded]
    if len(numeric) > 1 or columns.options.layout or columns.options.scale:
        return []
    lists = [c for c in worded if list_cells.are_lists(list_cells.sample(columns.table, c))]
    return [] if "good" in columns.roles.values() else lists


def _as_lists(columns: Columns, lists: list[Column]) -> Advice:
    fix: dict[str, Any] = {"layout": "list"}
    if len(lists) > 1 and not all(column.question for column in lists):
        lists = [max(lists, key=lambda column: sum(len(text_of(c)) for c in column.sample))]
    if len(lists) < len(columns.free) and not lists[0].question:
        fix["values"] = columns.name(lists[0])
    sample = list_cells.sample(columns.table, lists[0])
    said = "If each cell lists several goods"
    other = "If they are answers on a scale, say what each is worth with --scale."
    if columns.options.ranked or not list_cells.are_ordered(sample, lists[0].header):
        order = " If their order is one of preference, add --ranks too." * (
            not columns.options.ranked
        )
        return f"{said}, add {written(**fix)} to read them.{order} {other}", fix
    fix["ranks"] = True
    ticks = "If their order means nothing, leave out the last option."
    return f"{said}, the best first, add {written(**fix)} to read them. {ticks}", fix


def _not_values(
    columns: Columns, wordy: list[Column], by_column: Mapping[int, set[str]]
) -> list[Column]:
    """The columns of words that are no answers. In doubt, none: advice must not drop a good."""
    uses = Counter(key for keys in by_column.values() for key in keys)
    valued = [column for column in columns.free if column not in wordy]

    def share(column: Column, test: Callable[[str], object]) -> float:
        keys = sorted(by_column[column.index])[:_MOST_WORDS]
        return sum(bool(test(key)) for key in keys) / len(keys)

    certain = [
        c
        for c in wordy
        if c.sure
        or c.value_share
        or share(c, lambda k: scales.rule(k) or words.answer_rank(k)) == 1
    ]
    known = [c for c in wordy if share(c, lambda key: scales.level(key) is not None) >= 1 / 2]
    answers = [c for c in wordy if c in known or share(c, lambda key: uses[key] > 1) or c.question]
    headings = {c: columns.table.head.parts.get(c.index, [])[:-1][:1] for c in wordy}
    under = {heading for column in answers for heading in headings[column]}
    answers = [c for c in wordy if c in answers or under.intersection(headings[c])]
    questions = all(column.header.endswith("?") for column in answers)
    if len(valued) > len(answers) or (valued and questions):
        goods = [c.index for c in valued if c.is_numeric and not words.trait(c.key)] or [0]
        scaled = bool(columns.options.scale) and not questions
        graded = [c for c in known if not by_column[c.index] <= words.YES | words.NO]
        likely = [c for c in wordy if c in graded or goods[0] < c.index < goods[-1]]
        likely = [c for c in likely if not c.header.endswith("?")]
        answers = [c for c in wordy if c in likely or (scaled and c in answers)]
    elif not valued and not known:  # Nothing is known of the words, so their place decides.
        start = answers[0].index if len(answers) > 1 else 0
        answers = [column for column in wordy if column.index >= start]
    classes = [column for column in answers if share(column, _SCHOOL_CLASS.fullmatch) == 1]
    if len(classes) == 1 and len(columns.free) > 1:
        answers.remove(classes[0])
    return [column for column in wordy if column not in answers and column not in certain]


def _leave_out(columns: Columns, others: list[Column]) -> Advice:
    fix = columns.ignoring(*others)
    if len(others) > _MOST_IGNORED and not columns.options.values:
        fix = {"values": columns.lookup.ranges([c for c in columns.free if c not in others])}
    which = (
        f"the column {quote(others[0].header)} holds" if len(others) == 1 else "these columns hold"
    )
    said = f"If {which} no values, add {written(**fix)}."
    if len(columns.free) == 2 and others == columns.free[:1]:
        said += " If it lists goods, add --layout long instead."
    elif len(others) == 1:
        said += " If it is a good, write numbers in it, or give its words a worth in --scale."
    return said, fix


def _as_answers(columns: Columns, spots: Mapping[str, list[Spot]], among_numbers: bool) -> Advice:
    options, keys = columns.options, list(spots)
    given = options.scale or {}
    found = f"The words are {some([text_of(own[0][2]) for own in spots.values()], 12)}."
    if len(keys) == 1:
        found = ""
    if hint := _slip(keys, given):
        return f"Correct it.{hint}", {}
    unranked = [key for key in keys if not words.choice_rank(key)]
    refusals = all(scales.rule(key) or (scales.level(key) or 0) < 0 for key in unranked)
    if refusals and len(unranked) < len(keys) and not options.ranked:
        return "If the answers are ranks, add --ranks to read them.", {"ranks": True}
    if all(words.label_number(key) is not None for key in keys) and not options.ranked:
        return _numbered(keys, given)
    unknown = [key for key in keys if scales.level(key) is None and not scales.rule(key)]
    if among_numbers and (words.YES | words.NO).issuperset(keys) and words.YES & set(keys):
        ticks = {"scale": scales.as_text({**given, **{k: float(k in words.YES) for k in keys}})}
        return f"Write a number instead, or add {written(**ticks)} if that is its worth.", ticks
    if among_numbers and any((scales.level(key) or 1) > 0 and not scales.rule(key) for key in keys):
        said = f"{found} Write a number instead, or say what a word is worth with --scale."
        indices = {spot[1] for own in spots.values() for spot in own}
        if any(column.is_text and column.index in indices for column in columns.free):
            said += " A column that is no good can be named under --ignore."
        return said.strip(), {}
    fix: dict[str, Any] = {}
    said = found
    if 2 * len(unknown) > len(keys) and _may_be_goods(columns, spots):
        timed = are_times([column.header for column in columns.free])
        fix = {"layout": "slots" if timed else "choices"}
        order = "chosen for each time slot" if timed else "in order of preference"
        said += f" If they are goods {order}, add {written(**fix)} to read them."
    if len(keys) > _MOST_WORDS:
        return f"{said} Say which columns hold the values with --values.".strip(), fix
    scale = scales.suggested(keys, given, bool(options.ranked), FORBIDDEN)
    own = {"scale": scales.as_text(scale)}
    said += f" {'Otherwise say' if fix else 'Say'} what each word is worth, as in {written(**own)}"
    if unknown:
        said += f" but with your own numbers: the place of {some(unknown, 3)} is not known."
    elif refused := [key for key in keys if scales.level(key) == scales.REFUSAL]:
        lenient = scales.as_text(scales.suggested(keys, given, bool(options.ranked), 0.0))
        said += (
            f" so that nobody gets a good that they marked {quote(refused[0])}. If they may "
            f"have to take one, use {written(scale=lenient)} instead."
        )
    else:
        said += f" where {'1 is the best' if options.ranked else 'higher is better'}."
    return said.strip(), fix or own


def _slip(keys: list[str], given: Mapping[str, Any]) -> str:
    if len(keys) > _MOST_WORDS:
        return ""
    unknown = all(scales.level(key) is None and not scales.rule(key) for key in keys)
    hints = [suggest(key, [*PAIR_RULES, *given]) for key in keys]
    return hints[0] if unknown and all(hints) else ""


def _may_be_goods(columns: Columns, spots: Mapping[str, list[Spot]]) -> bool:
    """Nobody chooses a good twice, but answers on a scale recur within a row."""
    options = columns.options
    if options.layout or options.scale or any(c.listed or c.question for c in columns.free):
        return False
    is_long = "good" in columns.roles.values()
    named = all(any(map(str.isalnum, key)) for key in spots)
    return (
        named
        and not is_long
        and all(len({row for row, _, _ in o}) == len(o) for o in spots.values())
    )


def _numbered(keys: list[str], given: Mapping[str, float | str]) -> Advice:
    numbers = {key: float(words.label_number(key) or 0) for key in keys}
    scale = {**given, **dict(sorted(numbers.items(), key=lambda item: item[1]))}
    scores = {"scale": scales.as_text(scale)}
    rises = scales.rises(keys) if min(numbers.values()) else True
    if rises and scales.rises(keys) is not False:
        return f"If a higher number is better, add {written(**scores)} to read them.", scores
    if not min(numbers.values()):
        top = max(numbers.values())
        scores = {"scale": scales.as_text({**given, **{k: top - n for k, n in numbers.items()}})}
        return f"If 0 is the best, add {written(**scores)} to read them.", scores
    said = "If the label with 1 is the best, add --ranks to read them."
    if rises is None:
        said += " If it is the worst, give each label its number with --scale."
    return said, {"ranks": True}
