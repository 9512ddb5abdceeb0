"""Files of input as sheets of a saved job, and back, so that they read just as they did."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from evenhand.jobs.saved.layout import place
from evenhand.jobs.saved.record import Origin
from evenhand.readers.document import Document
from evenhand.readers.files.source import Upload
from evenhand.readers.files.workbook import Embedded, Sheet, is_too_sparse
from evenhand.readers.names import Cell, text_of
from evenhand.readers.tables.numbers import is_ambiguous
from evenhand.reports import tabular

_SHORT_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:([.,])[0-9]{1,18})?")
_LONG_NUMBER = re.compile(r"-?[0-9.]{16,23}(?:e[-+][0-9]{2,3})?")
_MEASURED_ROWS = 100
_COLUMN_WIDTHS = 10, 40


@dataclass(frozen=True)
class InputSheet:
    """A sheet of input as the saved job holds it."""

    origin: Origin
    rows: Sequence[Sequence[Cell]]
    percents: frozenset[tuple[int, int]] = frozenset()


def to_sheets(file: Document) -> list[InputSheet]:
    """A table keeps its cells. JSON, PrefLib and a table too large for a sheet become lines."""
    upload = file.upload
    name = upload.origin if isinstance(upload, Embedded) else re.split(r"[/\\]", upload.name)[-1]
    if file.kind == "workbook" or (file.kind == "text" and _fits(file.sheets[0].rows)):
        filled = [sheet for sheet in file.sheets if sheet.rows]
        return [_table(sheet, name) for sheet in filled or file.sheets[:1]]
    lines = re.split(r"\r\n?|\n", file.text)
    return [InputSheet(Origin(name, "text"), list(map(tabular.pieces, lines)))]


def _fits(rows: list[list[Cell]]) -> bool:
    width = max(map(len, rows), default=0)
    filled = sum(len(row) - row.count("") for row in rows)
    longest = max((len(str(cell)) for row in rows for cell in row), default=0)
    return (
        len(rows) <= tabular.SHEET_ROWS
        and width <= tabular.SHEET_COLUMNS
        and longest <= tabular.CELL_LETTERS // 2
        and not is_too_sparse(len(rows) * width, filled)
    )


def _table(sheet: Sheet, name: str) -> InputSheet:
    if sheet.separator:
        decimal = _decimal_mark(sheet)
        origin = Origin(name, "delimited", separator=sheet.separator, decimal=decimal)
        rows = _converted(sheet.rows, partial(_as_number, decimal=decimal))
    else:
        origin = Origin(name, "sheet", sheet.title, sheet.hidden)
        rows = _converted(sheet.rows, _within_precision)
    return InputSheet(origin, rows, frozenset(sheet.percents))


def _converted(rows: list[list[Cell]], convert: Callable[[Cell], Cell]) -> list[list[Cell]]:
    convert = cache(convert)
    return [list(map(convert, row)) for row in rows]


def _survives(number: float) -> bool:
    """Whether a spreadsheet program, which keeps 15 digits, gives this very number back."""
    return float(f"{number:.15g}") == number


def _within_precision(cell: Cell) -> Cell:
    """A number that would be rounded is saved as text. `_long_number` undoes that."""
    return cell if isinstance(cell, str) or _survives(cell) else text_of(cell)


def _long_number(cell: Cell) -> Cell:
    if not (isinstance(cell, str) and _LONG_NUMBER.fullmatch(cell) and cell.count(".") <= 1):
        return cell
    return float(cell) if _within_precision(float(cell)) == cell else cell


def _decimal_mark(sheet: Sheet) -> str:
    """The mark that most of a delimited table's decimals have, or "" if there are none."""
    marks: Counter[str] = Counter()
    for cell in {cell for row in sheet.rows for cell in row}:
        for mark in ".,".replace(sheet.separator, ""):
            if mark in str(cell) and _as_number(cell, mark) != cell:
                marks[mark] += 1
    return max(sorted(marks), key=marks.__getitem__, default="")


def _as_number(cell: Cell, decimal: str) -> Cell:
    """Text as a number, if `_as_text` gives the same text back. So "007" and "1,200" stay text."""
    if isinstance(cell, str) and _SHORT_NUMBER.fullmatch(cell):
        number = float(cell.replace(",", "."))
        if _survives(number) and _as_text(number, decimal) == cell:
            return number
    return cell


def _as_text(cell: Cell, decimal: str) -> Cell:
    """A number as its delimited table would write it. Without a mark, decimals stay numbers."""
    if isinstance(cell, str) or not (decimal or cell.is_integer()):
        return cell
    text = text_of(cell).replace(".", decimal)
    return text + "0" if is_ambiguous(text.lstrip("-")) else text


def to_file(book: Upload, found: Sequence[tuple[Sheet, Origin]]) -> Embedded:
    """The file that these sheets of the saved job stand for. Messages name the job's own cells."""
    first, origin = found[0]
    if origin.form == "text":
        text = "\n".join("".join(map(text_of, row)) for row in first.rows)
        # The name keeps its ending, which can say what kind of text it is.
        name = f"{place(book.name, first.title)}, from {origin.file}"
        return Embedded(name, text.encode(), book.most_bytes, origin.file)
    sheets = tuple(_as_given(*entry) for entry in found)
    return Embedded(book.name, b"", book.most_bytes, origin.file, sheets)


def _as_given(sheet: Sheet, origin: Origin) -> Sheet:
    if origin.form == "delimited":
        rows = _converted(sheet.rows, partial(_as_text, decimal=origin.decimal))
        for row, column in sheet.percents:
            rows[row][column] = sheet.rows[row][column]
    else:
        rows = _converted(sheet.rows, _long_number)
    return replace(
        sheet,
        rows=rows,
        title=origin.title,
        hidden=origin.hidden,
        separator=origin.separator,
        origin=origin.file,
    )


def add_input(book: Any, title: str, table: InputSheet) -> None:
    """Add the sheet to an XlsxWriter workbook. Its text is formatted to stay text when edited."""
    sheet = book.add_worksheet(title)
    heading, text, number, percent = (
        book.add_format({"align": "left", "num_format": code, "bold": bold})
        for code, bold in (("@", True), ("@", False), ("General", False), ("0.0#%", False))
    )
    for row, cells in enumerate(table.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                style = text if row else heading
            else:
                style = percent if (row, column) in table.percents else number
            tabular.write_cell(sheet, row, column, cell, style)
    narrowest, widest = _COLUMN_WIDTHS
    widths: dict[int, int] = {}
    for cells in table.rows[:_MEASURED_ROWS]:
        for column, cell in enumerate(cells):
            widths[column] = max(widths.get(column, narrowest), len(text_of(cell)) + 3)
    for column, width in widths.items():
        sheet.set_column(column, column, min(width, widest), number)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.freeze_panes(1, 0)
    sheet.fit_to_pages(1, 0)
    if table.origin.hidden:
        sheet.hide()


def as_file(upload: Upload) -> Upload:
    """A file of an opened job with bytes of its own, under the name that it had."""
    if not isinstance(upload, Embedded):
        return upload
    content = upload.content
    if len(upload.sheets) == 1 and upload.sheets[0].separator:
        content = _delimited(upload.sheets[0])
    elif upload.sheets:
        content = _workbook(upload.sheets)
    return Upload(upload.origin or upload.name, content, upload.most_bytes)


def _delimited(sheet: Sheet) -> bytes:
    text = io.StringIO()
    text.write(f"sep={sheet.separator}\n")
    writer = csv.writer(text, delimiter=sheet.separator, quoting=csv.QUOTE_ALL)
    writer.writerows([_as_text(cell, ".") for cell in row] for row in sheet.rows)
    return text.getvalue().encode("utf-8-sig")


def _workbook(sheets: Sequence[Sheet]) -> bytes:
    content, taken = io.BytesIO(), set[str]()
    with tabular.new_workbook(content) as book:
        for sheet in sorted(sheets, key=lambda sheet: sheet.hidden):
            add_input(book, free_title(sheet.title, taken), _table(sheet, ""))
    return content.getvalue()


def free_title(wanted: str, taken: set[str]) -> str:
    """A title like `wanted` that Excel allows. It is added to `taken`, which is in lower case."""
    wanted = re.sub(r"[\[\]:*?/\\\0-\x1f]", " ", wanted)[:31].strip(" '") or "Sheet"
    title, number = wanted, 1
    while title.lower() in taken:
        number += 1
        title = f"{wanted[:25]} ({number})"
    taken.add(title.lower())
    return title
