"""Reading a submission, and all that the page shows of it before dividing."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from evenhand.model.errors import InputError, Problem, quote
from evenhand.model.instance import Instance
from evenhand.readers.advice import keys_of, masked
from evenhand.readers.document import Document
from evenhand.readers.files.workbook import column_letters
from evenhand.readers.options import SUPPLY, Options
from evenhand.readers.sheets import lists_goods
from evenhand.readers.understanding import Understanding
from evenhand.web.cautions import Cautions
from evenhand.web.goods_table import GoodsTable
from evenhand.web.messages import Message
from evenhand.web.review import review_body
from evenhand.web.run import Run, completed, stated, wishes_of
from evenhand.web.submission import Rows, Submission

MOST_WORDS = 24
"""With more different words than this, a column is hardly one of answers."""
_ORDERED = ("grid", "form", "list", "slots")
"""The layouts in which the order of the goods means something."""
_USE_WORDS = "“Use these answers”"
_ABOUT_RULES = re.compile("|".join(f"--{name.replace('_', '-')}\\b" for name in SUPPLY[1:-1]))


def understood(submission: Submission) -> tuple[Run, Understanding, GoodsTable | None]:
    """The run, how far reading it got, and the table of goods if that was typed."""
    wishes, table = wishes_of(submission), _typed_goods(submission)
    run = stated(submission, wishes, table.rows if table else None)
    seen = run.understand()
    if table and table.add(seen.goods):
        run = stated(submission, wishes, table.rows)
        seen = run.understand()
    run, seen = completed(submission, run, seen)
    if (
        table
        and seen.instance
        and run.source.kind == "workbook"
        and "goods" not in submission.files
    ):
        seen.instance = _without_sheet_warnings(seen.instance, run.source)
    return replace(run, order=_order(seen)), seen, table


def _order(seen: Understanding) -> list[str]:
    found = seen.goods if seen.layout in _ORDERED else []
    return [entry["good"] for entry in seen.listed] or found


def _without_sheet_warnings(instance: Instance, book: Document) -> Instance:
    """The workbook's sheets of goods are applied after all: the typed table began as their copy."""
    about = tuple(f"The sheet {quote(own.title)} " for own in book.sheets if lists_goods(own))
    notes, warnings = (
        tuple(note for note in own if not note.startswith(about))
        for own in (instance.notes, instance.warnings)
    )
    return replace(instance, notes=notes, warnings=warnings)


def loaded(submission: Submission) -> tuple[Run, Instance]:
    """The run and its instance, whose notes name controls."""
    run, seen, _ = understood(submission)
    if seen.instance is None:
        raise seen.error or InputError("There is nothing to read.")
    return run, _spoken(seen.instance, submission)


def _spoken(instance: Instance, submission: Submission) -> Instance:
    def said(notes: tuple[str, ...]) -> tuple[str, ...]:
        return () if submission.is_private else tuple(map(submission.voice.spoken, notes))

    notes, warnings = said(instance.notes), said(instance.warnings)
    return replace(instance, notes=notes, warnings=warnings, vocabulary=submission.voice.words)


def shown_reading(submission: Submission) -> dict[str, Any]:
    """Where only the rules or the goods are at fault, the wishes are still shown as read."""
    rows, wishes = None if submission.is_private else submission.rows(), wishes_of(submission)
    try:
        run, seen, table = understood(submission)
    except InputError as error:
        run, seen, table = wishes, Understanding(error=error), _typed_goods(submission)
    fault = seen.error
    if fault:
        alone = wishes.understand()
        if alone.instance:
            seen = alone
        elif not seen.columns:
            seen, fault = alone, alone.error
    reading = _Reading(submission, run, seen, submission.typed("table") or rows)
    shown: dict[str, Any] = {"rows": rows, "table": reading.table()}
    if fault:
        shown["problems"] = list(map(reading.problem, fault.problems))
    if seen.instance:
        shown |= reading.found(seen.instance, table, is_whole=not fault)
    return shown


def _typed_goods(submission: Submission) -> GoodsTable | None:
    rows = submission.typed("goods_table")
    return GoodsTable(rows) if rows and all(rows) else None


@dataclass(frozen=True)
class _Reading:
    submission: Submission
    run: Run
    seen: Understanding
    rows: Rows | None

    @cached_property
    def _advice(self) -> list[Mapping[str, Any]]:
        faults = self.seen.error.problems if self.seen.error else ()
        return [fix for own in (*faults, *self._warnings()) if (fix := getattr(own, "fix", None))]

    def table(self) -> dict[str, Any] | None:
        seen = self.seen
        if not (seen.columns or seen.words):
            return None
        columns = [vars(own) | {"letter": column_letters(own.index)} for own in seen.columns]
        doubts = any(fix.get("ranks") for fix in self._advice)
        return {
            "layout": seen.layout,
            "is_long": any(column.role == "good" for column in seen.columns),
            "transposed": seen.transposed,
            "header_row": max(seen.header_rows, default=0),
            "copies_row": seen.copies_row,
            "columns": columns,
            "doubts_ranks": doubts,
            "asks_ranks": doubts or not (seen.words or seen.ranks),
            "words": self._words,
        }

    @cached_property
    def _words(self) -> list[tuple[str, Any, str]]:
        """Each answer, its worth as stated or else as advised, and its name in a scale."""
        seen, stated = self.seen, self.run.reading.get("scale")
        advised = next((fix["scale"] for fix in self._advice if fix.get("scale")), None)
        has_other_cause = seen.error and self._advice and not (advised or stated)
        if has_other_cause or len(seen.words) > MOST_WORDS or self.run.reading.get("ranks"):
            return []
        scale: dict[str, Any] = {}
        for given in filter(None, (advised, stated)):
            with suppress(InputError):  # Reading reports it.
                scale |= Options.checked(scale=given).scale or {}
        return [
            (word, next((scale[key] for key in keys_of(word) if key in scale), ""), masked(word))
            for word in seen.words
        ]

    def problem(self, problem: Problem) -> Message:
        """Words have boxes of their own, which hold the advice already."""
        voice = self.submission.voice
        if self._words and set(problem.fix or ()) == {"scale"}:
            where = voice.label("scale")
            return {"message": f"The answers are words. Check {where}, then choose {_USE_WORDS}."}
        return voice.message(problem, self.submission.fields)

    def _warnings(self) -> list[str]:
        """Without the doubt about ranks, once the page's question about them is answered."""
        warnings = self.seen.instance.warnings if self.seen.instance else ()
        is_answered = "ranks" in self.submission.fields
        return [
            w for w in warnings if not (is_answered and getattr(w, "fix", 0) == {"ranks": True})
        ]

    def _stated_cells(self) -> list[tuple[int, int]]:
        """Where the table of wishes states copies."""
        seen, rows = self.seen, self.rows or []
        roles = {column.index: column.role for column in seen.columns}
        if seen.copies_row is None and "copies" not in roles.values():
            return []

        def states(row: int, column: int) -> bool:
            if row == seen.copies_row:
                return roles.get(column) == "value"
            return roles.get(column) == "copies" and row not in seen.header_rows

        cells = ((r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell)
        return [cell for cell in cells if states(*(cell[::-1] if seen.transposed else cell))]

    def found(self, instance: Instance, table: GoodsTable | None, is_whole: bool) -> dict[str, Any]:
        submission, run, seen = self.submission, self.run, self.seen
        voice, fields, cells = submission.voice, submission.fields, self._stated_cells()
        if table is None:
            table = GoodsTable.given(run)
            table.add([*_order(seen), *instance.goods])
            goods = run.reading.get("goods")
            if cells or run.source.kind == "json" or (goods and goods.name.endswith(".json")):
                table.state(instance, instance.goods)
        words = voice.words
        shown: dict[str, Any] = {
            "participants": instance.agents,
            "counted": f"{words.participant.counted(len(instance.agents))} and "
            f"{words.good.counted(len(instance.goods))}.",
            "goods": table.shown(seen, instance, submission.is_private) | {"stated": cells},
        }
        warnings: list[Message] = []
        if not submission.is_private:
            own = self._warnings()
            warnings = [voice.message(warning, fields) for warning in own]
            about_rules = [_ABOUT_RULES.search(warning) for warning in own]
            shown["warnings"] = [w for w, r in zip(warnings, about_rules, strict=True) if not r]
            examples = [note for note in instance.notes if note.startswith("For example")]
            shown["meaning"] = list(map(voice.spoken, examples))
            shown["html"] = review_body(_spoken(instance, submission), voice.preset)
        if is_whole:
            states = any(row[1] for row in table.rows[1:] if len(row) > 1)
            shown["cautions"] = Cautions(instance, seen, self.rows, voice, fields, states).all()
            shown["cautions"] += warnings
            shown["loads"] = run.loads
        return shown
