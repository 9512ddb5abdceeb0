"""How a table was understood, as far as reading got."""

from dataclasses import dataclass, field
from typing import Any

from evenhand.model.errors import InputError
from evenhand.model.instance import Instance


@dataclass(frozen=True)
class ColumnRole:
    index: int
    """Counted from 0. Under `transpose`, it is a row of the sheet."""
    key: str
    """What names this column, and no other, in an option."""
    header: str
    role: str
    """One of `options.ROLES`; in a table of goods, one of `tables.goods_columns.ROLES`."""


@dataclass
class Understanding:
    """Rows count from 0 and are the sheet's own, as in `Problem.cell`."""

    instance: Instance | None = None
    error: InputError | None = None
    layout: str | None = None
    ranks: bool = False
    """Whether the answers were taken as an order of preference."""
    transposed: bool = False
    sheet: str | None = None
    header_rows: list[int] = field(default_factory=list)
    first_row: int | None = None
    copies_row: int | None = None
    columns: list[ColumnRole] = field(default_factory=list)
    goods: list[str] = field(default_factory=list)
    """In the order of the file."""
    words: list[str] = field(default_factory=list)
    """The distinct answers that are words, whether or not the scale gives their worth."""
    loads: tuple[int, int] | None = None
    """The fewest and the most copies in a bundle, if even loads were worked out."""
    goods_sheet: str | None = None
    goods_columns: list[ColumnRole] = field(default_factory=list)
    listed: list[dict[str, Any]] = field(default_factory=list)
    """The table of goods as it was read: `good`, `copies`, `min`, `credits` and `groups`."""
