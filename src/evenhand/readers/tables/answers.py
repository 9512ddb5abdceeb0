"""What one cell says about a good: a number, falling values, a rank, a word or a rule."""

import re
from typing import Any

from evenhand.model.sizes import MAX_COPIES, MAX_GOODS
from evenhand.readers.advice import written
from evenhand.readers.files.workbook_xml import UNCALCULATED
from evenhand.readers.names import Cell, key_of, some, text_of
from evenhand.readers.options import PAIR_RULES
from evenhand.readers.tables import words
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.numbers import BadCell, Negative, NotANumber, steps
from evenhand.readers.tables.scales import as_text

_NEGATIVE = (
    "is negative. Add --negative avoid to give such a good only as a last resort. In place of "
    '"avoid", "forbidden" never gives it, and "0" counts it as worth nothing.'
)
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity|∞)")
SPREADSHEET_ERROR = re.compile(r"#[\w/]+[!?]|#n/a|#nv|#{3,}|err:\d+")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b(?!\.\d).*|\d\d?-[a-z]{3}|\d\d?:\d\d.*")


class Word(Exception):
    """A cell holds a word that the scale does not."""


class Answers:
    def __init__(self, columns: Columns) -> None:
        self.table, self.options, self._negative = columns.table, columns.options, columns.negative
        self._columns = columns
        self.scaled: dict[str, float | str] = {}
        """The words of the scale that some cell holds."""
        self.labels: dict[str, None] = {}
        """The keys of answers such as "1 - Keen" that were read by their number."""
        self._unanswered: dict[str, None] = {}
        self._negatives = False

    def is_blank(self, cell: Cell, also: tuple[str, ...] = ()) -> bool:
        """Whether a cell is empty, or says that there is no answer."""
        if isinstance(cell, str) and (cell.lower() in words.NO_ANSWER or cell.lower() in also):
            self._unanswered[cell] = None
            return True
        return cell == ""

    def meaning(self, cell: Cell) -> tuple[Any, str]:
        """A worth (a number, a list of runs, or one of `PAIR_RULES`) and its unit."""
        if self.options.scale and (word := self.options.scaled(cell)) is not None:
            worth = self.scaled[word] = self.options.scale[word]
            if self.options.ranked and isinstance(worth, float) and not worth.is_integer():
                raise BadCell("must be a rank under --ranks. Give it a whole number in --scale.")
            return worth, ""
        try:
            return self._rank(cell) if self.options.ranked else self.table.numbers.amount(cell)
        except Negative:
            if self._negative is None:
                raise BadCell(_NEGATIVE, negative="avoid") from None
            self._negatives = True
            return self._negative if self._negative in PAIR_RULES else 0, ""
        except NotANumber:
            key = key_of(cell)
        if key in PAIR_RULES:
            return key, ""
        if self.is_blank(cell) or re.fullmatch("[$£€] ?-|- ?[$£€]", key):
            return 0, ""
        if self.options.ranked and (rank := words.answer_rank(cell)) and not _DATE.fullmatch(key):
            if words.label_number(cell):
                self.labels[key] = None
            return rank, ""
        if runs := steps(text_of(cell)):
            return self._rank(cell) if self.options.ranked else self._runs(runs)
        if cell == UNCALCULATED:
            raise BadCell("is a formula with no result. Open the workbook, and save it again.")
        for pattern, what in (
            (SPREADSHEET_ERROR, "a spreadsheet error"),
            (_DATE, "a date or a time"),
        ):
            if pattern.fullmatch(key):
                raise BadCell(f"is {what}. Write the number, or leave the cell empty for 0.")
        if _NOT_FINITE.fullmatch(key):
            raise BadCell("is not a finite number. Write one, or leave the cell empty for 0.")
        listed = re.fullmatch(r"\d+((, ?| )\d+)+", key[:100]) and (
            "," in key or len(self._columns.free) == 1
        )
        if not listed and re.fullmatch(r"[-\d.,>x×/() ]*\d[-\d.,>x×/() ]*", key[:100]):
            raise BadCell("is not a value. Write one such as 2.5, 7 > 5 > 2 or 9x10 > 4x20.")
        raise Word

    def _rank(self, cell: Cell) -> tuple[int, str]:
        if rank := self.table.numbers.whole(cell, MAX_GOODS):
            return rank, ""
        fix = {"scale": as_text({**(self.options.scale or {}), "0": 0.0})}
        message = f"is not a rank, since the best is 1. Add {written(**fix)} if it means unranked."
        raise BadCell(message, **fix)

    def _runs(self, texts: list[tuple[str, str | None]]) -> tuple[list[list[float]], str]:
        numbers = self.table.numbers
        amounts = [numbers.amount(worth) for worth, _ in texts]
        worths = [worth for worth, _ in amounts]
        if worths != sorted(worths, reverse=True):
            raise BadCell("rises. List the worth of each further copy, highest first.")
        counts = [numbers.whole(count or "1", MAX_COPIES) for _, count in texts]
        return list(map(list, zip(worths, counts, strict=True))), max(unit for _, unit in amounts)

    def note(self) -> None:
        notes, scale = self.table.notes, self.options.scale
        if self._unanswered:
            notes.append(f"Read {some(list(self._unanswered))} as an empty cell.")
        if scale:
            used = [f"{key}={text_of(scale[key])}" for key in scale if key in self.scaled]
            notes.append(f"Scale: {', '.join(used) or 'no cell holds a word of --scale'}.")
        if self._negatives:
            meaning = {
                "avoid": "is given only if the rules cannot be met otherwise",
                "forbidden": "is never given to them",
            }.get(self._negative or "", "is worth 0 to them")
            notes.append(f"A good to which someone gives a negative value {meaning}.")
