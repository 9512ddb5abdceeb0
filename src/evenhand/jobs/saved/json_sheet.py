"""JSON in a sheet. Each row has a piece of the text, and a checksum that locates any damage."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from evenhand.jobs.saved.layout import FORMAT, place
from evenhand.model.errors import InputError, Problem
from evenhand.model.messages import Message
from evenhand.readers.files.workbook import Sheet
from evenhand.readers.names import text_of
from evenhand.reports.tabular import Column, NamedTable

_PIECE = 8_000
"""Well below a cell's limit of 32,767 characters."""
_NOTICE = "JSON for evenhand to read. Please do not edit this sheet."


def _checksum(previous: str, piece: str) -> str:
    """It covers the checksum of the row above, so that a lost or moved row shows too."""
    return "#" + hashlib.sha256((previous + piece).encode("utf-8", "replace")).hexdigest()[:8]


def json_table(title: str, data: dict[str, Any]) -> NamedTable:
    # Plain ASCII on one line, with nothing like "_x000D_", leaves a spreadsheet nothing to alter.
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("_x", r"\u005fx")

    def rows() -> Iterator[list[str]]:
        checksum = ""
        for start in range(0, len(text), _PIECE):
            piece = text[start : start + _PIECE]
            checksum = _checksum(checksum, piece)
            yield [checksum, piece]

    return NamedTable(title, [Column(FORMAT, width=18), Column(_NOTICE, width=100)], rows())


def read_json_sheet(book: str, sheet: Sheet, remedy: str) -> Any:
    """The data of a `json_table`. `remedy` says what to do if the sheet is not as it was saved."""
    rows = [(index, row) for index, row in enumerate(sheet.rows) if index and any(row)]
    pieces, checksum, faulty_row = [], "", len(sheet.rows)
    for index, row in rows:
        stated, piece = map(text_of, [*row, ""][:2])
        checksum = _checksum(checksum, piece)
        if stated != checksum:
            faulty_row = index
            break
        pieces.append(piece)
    else:
        try:
            return json.loads("".join(pieces))
        except (ValueError, RecursionError):
            pass  # The last rows are gone.
    message = Message("this row was edited or deleted since saving. {advice}", advice=remedy)
    raise InputError(Problem(place(book, sheet.title, (max(faulty_row, 1), 1)), message))
