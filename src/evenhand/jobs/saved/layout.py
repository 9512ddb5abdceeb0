"""The names in the format `evenhand-job/1`. Stored workbooks use them, so none may change."""

from evenhand.model.errors import quote
from evenhand.readers.files.workbook import address

FORMAT_FAMILY = "evenhand-job/"
FORMAT = FORMAT_FAMILY + "1"

SETTINGS = "Settings"
PROOFS = "Proofs"
RECORD = "Record"
KEPT = "Kept"
INPUT_TITLES = {"wishes": "Wishes", "goods": "Goods", "pairs": "Pairs"}
"""By the setting that names it, the title of an input that has only one sheet."""

BLANK_HEADERS = {"goods": ("good", "copies", "min"), "pairs": ("participant", "good", "rule")}
"""A table that was not given is saved as its header, for people to fill in."""
ALLOCATION_HEADER = ("agent", "good", "copies")
"""The first columns of the sheets "By agent" and "Kept"."""


def place(book: str, title: str, cell: tuple[int, int] | None = None) -> str:
    """A sheet or one of its cells, for a message."""
    sheet = f"{book}, sheet {quote(title)}"
    return sheet if cell is None else f"{sheet}, cell {address(*cell)}"
