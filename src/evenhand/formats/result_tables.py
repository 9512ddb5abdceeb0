"""A result as a CSV table or as a workbook."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from evenhand.model.errors import InputError, Problem
from evenhand.model.instance import Instance
from evenhand.model.result import Result
from evenhand.model.valuations.base import plain
from evenhand.model.wording import listing, verdict

Cell = str | float | None

_SHEET_ROWS = 1_048_576
_CELL_LETTERS = 32_767
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def as_text(name: str) -> str:
    """`name` as a CSV cell that no spreadsheet runs as a formula. `from_text` undoes it."""
    return "'" + name if _is_risky(name) else name


def from_text(cell: str) -> str:
    """The name that `as_text` wrote as `cell`."""
    return cell[1:] if cell.startswith("'") and _is_risky(cell) else cell


def _is_risky(name: str) -> bool:
    return name.lstrip("' ").startswith(_FORMULA_STARTS)


def _holdings(result: Result) -> Iterator[Sequence[Cell]]:
    yield ["agent", "good", "copies", "value", "share_bound", "ratio"]
    for name, outcome in result.agents.items():
        figures: Sequence[Cell] = [plain(outcome.value), plain(outcome.share_bound), outcome.ratio]
        for good, count in outcome.bundle.items() or [("", 0)]:
            yield [name, good, count, *figures]


def result_csv(instance: Instance, result: Result) -> bytes:
    """A row per agent and good held; an agent with nothing has one row, with 0 copies.

    The byte-order mark makes Excel read the names as UTF-8.
    """
    text = io.StringIO()
    csv.writer(text).writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in row]
        for row in _holdings(result)
    )
    return text.getvalue().encode("utf-8-sig")


def _by_good(instance: Instance, result: Result) -> Iterator[Sequence[Cell]]:
    yield ["good", "supply", "given", "unallocated", "held by"]
    holders: dict[str, dict[str, int]] = {good: {} for good in instance.goods}
    for name, bundle in result.bundles.items():
        for good, count in bundle.items():
            holders[good][name] = count
    for good, supply in zip(instance.goods, instance.copies.tolist(), strict=True):
        given = sum(holders[good].values())
        yield [good, supply, given, supply - given, *_pieces(listing(holders[good]) * bool(given))]


def _pieces(text: str) -> list[str]:
    """`text` over as many cells as it needs."""
    return [text[start : start + _CELL_LETTERS] for start in range(0, len(text), _CELL_LETTERS)]


def _summary(instance: Instance, result: Result) -> Iterator[Sequence[Cell]]:
    yield ["summary", ""]
    yield ["verdict", verdict(result.worst_ratio)]
    yield ["worst ratio", result.worst_ratio]
    yield ["guarantee", "none in advance" if result.guarantee is None else result.guarantee]
    yield ["agents", len(instance.agents)]
    yield ["agents with nothing", sum(not bundle for bundle in result.bundles.values())]
    yield ["goods", len(instance.goods)]
    yield ["copies given", sum(sum(bundle.values()) for bundle in result.bundles.values())]
    yield ["copies unallocated", sum(result.unallocated.values())]
    yield ["method", result.method]
    yield ["share", result.share]
    yield ["seed", str(result.seed)]
    yield ["stopped", result.stopped]
    yield ["digest", result.digest]
    yield from (["assumes", assumption] for assumption in result.assumes)
    yield from (["reading", *_pieces(note)] for note in instance.notes)


def result_xlsx(instance: Instance, result: Result) -> bytes:
    """A workbook with the sheets "By agent", "By good" and "Summary"."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # Fixed, so that the bytes are.
        _add_sheet(book, "By agent", _holdings(result), (28, 28, 10, 14, 14, 10))
        _add_sheet(book, "By good", _by_good(instance, result), (28, 10, 10, 12, 80))
        _add_sheet(book, "Summary", _summary(instance, result), (22, 80))
    return content.getvalue()


def _add_sheet(book: Any, name: str, rows: Iterable[Sequence[Cell]], widths: Sequence[int]) -> None:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell is None or cell == "":
                continue
            if isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
                # XlsxWriter would copy such a string into the file as markup.
                status = sheet.write_rich_string(index, column, cell[:1], cell[1:2], cell[2:])
            else:
                write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                status = write(index, column, cell, None if index else bold)
            if status:
                message = (
                    f"a sheet holds {_SHEET_ROWS:,} rows and a cell {_CELL_LETTERS:,} characters, "
                    "and this result needs more. Write .csv or .json instead."
                )
                raise InputError(Problem("the workbook", message))
