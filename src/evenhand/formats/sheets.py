"""The cells of a table file, and which sheet of a workbook holds what."""

from collections.abc import Sequence

from evenhand.formats.decoding import decode
from evenhand.formats.delimited import split
from evenhand.formats.names import Cell, key_of, some, text_of
from evenhand.formats.source import File, Upload, fetch
from evenhand.formats.tables import words
from evenhand.formats.tables.numbers import is_ambiguous, is_number
from evenhand.formats.workbook import Sheet, is_workbook, read_workbook
from evenhand.model.errors import InputError, Problem, quote, suggest

_SAMPLED_ROWS = 50


def text_sheet(text: str, name: str) -> Sheet:
    rows, separator = split(text, name)
    return Sheet(name, rows, separator=separator)


def read_sheets(upload: Upload, encoding: str | None, notes: list[str]) -> list[Sheet]:
    if is_workbook(upload):
        return read_workbook(upload)
    return [text_sheet(decode(upload.content, upload.name, encoding, notes), upload.name)]


def _top(sheet: Sheet) -> list[list[Cell]]:
    """The filled cells of the first rows that have several."""
    rows = ([cell for cell in row if cell != ""] for row in sheet.rows[:_SAMPLED_ROWS])
    return [row for row in rows if len(row) > 1]


def lists_goods(sheet: Sheet) -> bool:
    """Whether a sheet is a table of goods with their copies or groups."""
    top = _top(sheet)
    header = [words.squashed(cell) for cell in top[0]] if top else []
    titled = any(kind(words.squashed(sheet.title)) for kind in (words.good, words.supply))
    counted = titled and (len(header) == 2 or any(map(words.count, header)))
    if not (counted or any(map(words.supply, header))) or any(map(words.agent, header)):
        return False
    known = [words.good, words.supply, words.group_max, words.remark, words.name]
    rest = [index for index, key in enumerate(header) if not any(kind(key) for kind in known)]
    numeric = [
        i for i in rest if i and any(is_number(c) for row in top[1:] for c in row[i : i + 1])
    ]
    return (titled or any(map(words.good, header))) and len(numeric) < 2


def _holds_values(sheet: Sheet) -> bool:
    """Whether a sheet could be the table of values, rather than a page of notes."""
    top = _top(sheet)
    if len(top) < 2 or words.remark(words.squashed(sheet.title)):
        return False
    numbers = any(is_number(cell) for row in top[1:] for cell in row)
    return numbers or any(len(row) > 2 or any(map(words.choice_rank, row)) for row in top)


def visible(sheets: Sequence[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if sheet.rows and not sheet.hidden]


def main_sheet(sheets: Sequence[Sheet], wanted: str | None, name: str) -> Sheet:
    """The sheet that `wanted` names, or else the only one that can hold the agents' values."""
    titles = [sheet.title for sheet in sheets]
    if wanted is not None:
        for sheet in sheets:
            if key_of(sheet.title) == key_of(wanted):
                return sheet
        message = f"{quote(wanted)} is not a sheet of {name}. Choose from {some(titles)}."
        raise InputError(Problem("--sheet", message + suggest(wanted, titles)))
    shown = visible(sheets)
    tables = [sheet for sheet in shown if not lists_goods(sheet)] or shown
    likely = [sheet for sheet in tables if _holds_values(sheet)]
    if len(likely) > 1:
        message = (
            f"the sheets {some([sheet.title for sheet in likely])} could each hold the values. "
            f"Choose one, as in --sheet {quote(likely[0].title)}."
        )
        raise InputError(Problem(name, message))
    return next(iter(likely or tables), Sheet(name, []))


def read_rows(file: File, sheet: str | None = None, encoding: str | None = None) -> list[list[str]]:
    """The cells of the table that `load` reads, as text. `Problem.cell` indexes these rows."""
    upload = fetch(file)
    sheets = read_sheets(upload, encoding, [])
    rows = (main_sheet(sheets, sheet, upload.name) if is_workbook(upload) else sheets[0]).rows
    return [
        [cell if isinstance(cell, str) else _unmistakable(cell) for cell in row] for row in rows
    ]


def _unmistakable(number: float) -> str:
    """1.234 as "1.2340", which cannot be taken for thousands when it is read again."""
    text = text_of(number)
    return text + "0" if is_ambiguous(text) else text
