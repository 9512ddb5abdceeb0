"""Tell a table's layout, and read it."""

from dataclasses import replace

from evenhand.model.errors import InputError
from evenhand.readers.draft import Catalog, Draft
from evenhand.readers.files.workbook import Sheet
from evenhand.readers.options import Options
from evenhand.readers.tables import conferences, shapes
from evenhand.readers.tables.choices import has_choices, read_choices
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.grid import read_grid
from evenhand.readers.tables.lists import read_lists
from evenhand.readers.tables.long import read_long
from evenhand.readers.tables.long_roles import is_long
from evenhand.readers.tables.table import Table
from evenhand.readers.understanding import Understanding

_READERS = {
    "grid": read_grid,
    "form": read_grid,
    "long": read_long,
    "openreview": read_long,
    "choices": read_choices,
    "list": read_lists,
}


def read_table(sheet: Sheet, options: Options, catalog: Catalog, seen: Understanding) -> Draft:
    if options.layout == "openreview":
        options = conferences.openreview_options(sheet, options)
    table = Table(sheet, options, seen)
    columns = Columns(table, catalog)
    seen.transposed, seen.ranks, seen.header_rows = (
        table.transposed,
        bool(options.ranked),
        table.head.rows,
    )
    seen.first_row = table.body[0][0] if table.body else None
    try:
        columns.assign()
        shapes.check_one_table(columns, catalog)
        is_hotcrp = conferences.take_hotcrp(columns)
        seen.layout = layout = "long" if is_hotcrp else _layout(columns)
        draft = _READERS[layout](columns, catalog)
        if draft.problems and (cause := shapes.taller_header(columns)):
            raise InputError(cause)
    except InputError as error:
        cause = (
            shapes.taller_header(columns)
            if error.problems[0].place.startswith(sheet.place)
            else None
        )
        raise (InputError(cause) if cause else error) from None
    finally:
        seen.columns = columns.described()
    # Nobody reviews a paper twice. A plain export in which that cannot arise keeps its digest.
    supplied = options.fill or options.copies or catalog.place
    if layout == "openreview" or (is_hotcrp and (supplied or conferences.has_rules(draft))):
        draft = replace(draft, one_copy=True)
    return draft


def _layout(columns: Columns) -> str:
    stated = columns.options.layout
    if stated == "slots":
        answers = [c for c in columns.with_role("value") or columns.free if not c.is_aside]
        named = sum(c.is_text for c in answers) > sum(c.is_numeric for c in answers)
        return (
            "choices" if has_choices(columns) or (named and not columns.options.scale) else "grid"
        )
    if stated or columns.with_role("good"):
        return stated or "long"
    if has_choices(columns):
        return "choices"
    return "long" if not columns.table.transposed and is_long(columns) else "grid"
