"""The one pass that looks for trouble in what was read, and says what was assumed."""

from collections.abc import Iterator

from evenhand.model.errors import Problem
from evenhand.model.messages import Message
from evenhand.readers.assumptions import Assumptions
from evenhand.readers.questions import Finding
from evenhand.readers.tables.apply.bids import Bids
from evenhand.readers.tables.columns import Columns
from evenhand.readers.tables.lint import notes, worded
from evenhand.readers.tables.lint.column_doubts import ColumnDoubts
from evenhand.readers.tables.lint.row_doubts import RowDoubts
from evenhand.readers.tables.lint.values import ValueDoubts


def lint(columns: Columns, bids: Bids, assumed: Assumptions) -> Iterator[Finding]:
    """A column that is in question gets that one message, and none about its cells."""
    yield from notes.notes(columns, bids)
    lists = worded.lists_of_goods(columns, bids)
    doubts = ColumnDoubts(columns, bids).by_column(about_words=not lists)
    in_question = {index for index, doubt in doubts.items() if isinstance(doubt, Problem)}
    yield from doubts.values()
    yield from RowDoubts(columns, bids).all()
    yield from bids.faults.problems(but_in=in_question)
    yield from lists or worded.unknown_answers(columns, bids, but_in=in_question)
    yield from ValueDoubts(columns, bids, assumed).all()
    if not bids.agents and not bids.responses:
        message = Message("has a header but no {participants}. Add a row for each below it.")
        yield Problem(columns.table.sheet.place, message)
