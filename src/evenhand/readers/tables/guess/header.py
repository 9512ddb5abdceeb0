"""Find a table's header among its first rows, and join a header of several rows."""

import re

from evenhand.readers.files.workbook import Sheet, column_letters
from evenhand.readers.names import Cell, text_of
from evenhand.readers.questions import refusal
from evenhand.readers.tables import words
from evenhand.readers.tables.column import Notation
from evenhand.readers.tables.numbers import is_number, steps
from evenhand.readers.tables.slots import shared_start
from evenhand.readers.tables.table import Header, Row, Table, at, filled, filled_rows, transposed

_LOOK_AHEAD = 40
_FILLERS = ("response", "open-ended response")  # SurveyMonkey puts these under a plain question.
_ITEM_CODE = re.compile(r"Q[\d.]+_\d+")


def find_table(
    sheet: Sheet, notation: Notation, header_rows: int | None = None, transpose: bool = False
) -> Table:
    """A sheet cut into titles, header and body."""
    rows = list(filled_rows(sheet))
    if not rows:
        template = "is empty. Give a table with a header, and a row for each {participant}."
        raise refusal(sheet.place, template)
    start, count = 0, 1 if header_rows is None else header_rows
    if sheet.labels is None:
        if not transpose and (survey := _qualtrics(rows, header_rows is None)):
            return Table(sheet, [], survey, rows[len(survey.rows) :])
        if header_rows is None or transpose:
            start = _preamble(rows)
        else:
            start, count = _stated_span(rows, header_rows, notation)
    above, rows = rows[:start], rows[start:]
    if transpose:
        rows = transposed(rows)
    if count == 0:
        header = _lettered(rows)
    else:
        header = Header(rows[:1], rows[0][1]) if count == 1 else _joined(rows[:count])
    return Table(sheet, above, header, rows[count:], transpose)


def _preamble(rows: list[Row]) -> int:
    """How many rows stand above a header of one row."""
    start = 0
    while start < _LOOK_AHEAD and _is_preamble(rows[start : start + _LOOK_AHEAD]):
        start += 1
    return start


def _stated_span(rows: list[Row], count: int, notation: Notation) -> tuple[int, int]:
    """Where in `rows` a header starts that is said to have `count` rows, and how many it has.

    People count such rows from the top of the sheet as well as from below its titles.
    """
    spans = [filled(cells) for _, cells in rows[:_LOOK_AHEAD]]
    left, widest, start = min(span[0] for span in spans), max(map(len, spans)), 0
    titles = next(n for n, span in enumerate(spans) if len(span) > 2 or len(span) == widest)
    if count:
        titles = max(titles, _preamble(rows))
    for position in range(min(titles, len(spans) - 1)):
        gap = rows[position + 1][0] - rows[position][0] > 1
        if gap or (position == start and spans[position] == [left]):
            start = position + 1
    end = min(start + count, len(rows))
    from_top = sum(index < count for index, _ in rows[:count])
    if start < from_top < end and notation.is_response(rows[from_top][1]):
        end = from_top
    return start, end - start


def _joined(rows: list[Row]) -> Header:
    """One header of several rows. A blank over another heading continues the one on its left."""
    parts: dict[int, list[str]] = {}
    headings: list[str] = []
    for column in range(max(len(cells) for _, cells in rows)):
        texts = [text_of(at(cells, column)) for _, cells in rows]
        if any(texts):
            top = filled(texts)[0]
            headings = [*(headings or texts)[:top], *texts[top:]]
            distinct = list(dict.fromkeys(filter(None, headings)))  # Merged cells repeat.
            parts[column] = [text for text in distinct if text.lower() not in _FILLERS] or distinct
    cells: list[Cell] = [" ".join(parts.get(column, ())) for column in range(max(parts) + 1)]
    return Header(rows, cells, parts, _about_responses(cells))


def _about_responses(cells: list[Cell]) -> frozenset[int]:
    """The columns that SurveyMonkey puts before the questions, but for names and addresses."""
    keys = [words.squashed(cell) for cell in cells[:_LOOK_AHEAD]]
    if keys[:2] != ["respondentid", "collectorid"]:
        return frozenset()
    added = ("respondentid", "collectorid", "startdate", "enddate", "ipaddress", "customdata")
    return frozenset(column for column, key in enumerate(keys) if key.startswith(added))


def _lettered(rows: list[Row]) -> Header:
    width = max(len(cells) for _, cells in rows)
    used = {column for _, cells in rows[:500] for column in filled(cells)}
    return Header([], [column_letters(c) if c in used else "" for c in range(width)])


def _qualtrics(rows: list[Row], may_be_trimmed: bool) -> Header | None:
    """Qualtrics writes codes, then "Question - Item", and in a CSV file import ids as well.

    Where its own columns were deleted, codes such as Q3_1 over such texts give it away.
    """
    if len(rows) < 2:
        return None
    codes = [text_of(at(rows[0][1], column)) for column in range(len(rows[1][1]))]
    texts = [_question_parts(*pair) for pair in zip(codes, map(text_of, rows[1][1]), strict=True)]
    items = [parts for code, parts in zip(codes, texts, strict=True) if _ITEM_CODE.fullmatch(code)]
    is_trimmed = may_be_trimmed and items and all(len(parts) > 1 for parts in items)
    has_ids = len(rows) > 2 and str(rows[2][1][0]).startswith('{"ImportId"')
    if not (has_ids or is_trimmed or (codes[0], texts[0]) == ("StartDate", ["Start Date"])):
        return None
    keys = [(code.rpartition("_")[0], parts[0]) for code, parts in zip(codes, texts, strict=True)]
    questions: dict[tuple[str, str], list[list[str]]] = {}
    for key, parts in zip(keys, texts, strict=True):
        if len(parts) > 1:
            questions.setdefault(key, []).append(parts)
    shared = {key: shared_start(asked) for key, asked in questions.items() if len(asked) > 1}
    cells: list[Cell] = []
    for key, parts in zip(keys, texts, strict=True):
        cut = max(shared.get(key, 1), 1)
        question, item = " - ".join(parts[:cut]), " - ".join(parts[cut:])
        cells.append(f"{question} [{item}]" if len(parts) > 1 else parts[0])
    last = codes.index("UserLanguage") if "UserLanguage" in codes else -1
    system = frozenset(c for c in range(last + 1) if not codes[c].startswith("Recipient"))
    return Header(rows[: 3 if has_ids else 2], cells, system=system)


def _question_parts(code: str, text: str) -> list[str]:
    """A longer dash than the hyphen cuts only the text of an item, whose code ends like "_1"."""
    if " - " not in text and re.search(r"_\d+$", code):
        return re.split(" [–—] ", text)
    return text.split(" - ")


def _spans_header(cells: list[Cell], below: list[list[Cell]]) -> bool:
    """Whether a row such as "Name, Dry goods" sits on the row that names the goods."""
    header, left = below[0], filled(below[-1])[0]
    corner = {at(cells, left), at(header, left)} - {""}
    keys = [words.squashed(cell) for cell in corner]
    if len(keys) != 1 or not words.person(keys[0]):
        return False
    labels = [cell for cell in header[left + 1 :] if cell != ""]
    later = {cell for row in below[1:] for cell in row}
    distinct = len(set(labels)) == len(labels) and later.isdisjoint(labels)
    wider = len(labels) >= len(filled(cells[left + 1 :])) and len(labels) > 1
    values = any(is_number(cell) or steps(text_of(cell)) for cell in labels)
    numbers_below = any(is_number(cell) for row in below[1:] for cell in row[left + 1 :])
    return distinct and wider and numbers_below and not values


def _is_preamble(rows: list[Row]) -> bool:
    """Whether the first of `rows` is a title, a line about the export, or a row of groups."""
    (index, cells), below = rows[0], rows[1:]
    span, spans = filled(cells), [filled(cells) for _, cells in below]
    widest = max(map(len, spans), default=0)
    if len(span) >= widest:
        return False
    if _spans_header(cells, [later for _, later in below]):
        return True
    left = min(other[0] for other in spans)
    if span[0] > left and len(span) == widest - 1:
        return False  # A header with an empty corner.
    first = words.squashed(cells[span[0]])
    if len(span) == 1:
        return widest > 2 or not (words.person(first) or words.good(first))
    if words.person(first):
        return False
    position = next(i for i, other in enumerate(spans) if len(other) > max(len(span), widest - 2))
    if len(span) == 2 and below[position][0] - index > position + 1:
        return True  # "Exported, 1 May", and an empty row before the table.
    labels = [below[position][1][column] for column in spans[position]]
    later = {cell for _, cells in below[position + 1 :] for cell in cells}
    distinct = len(set(labels)) == len(labels) and later.isdisjoint(labels)
    sparse = len(span) == 2 or len(span) < widest - 1
    return sparse and distinct and not any(map(is_number, labels))
