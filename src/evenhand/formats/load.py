"""Turn whatever the user has into an instance."""

import os
from collections.abc import Mapping
from typing import Any

from evenhand.formats.instance_json import from_dict
from evenhand.formats.sheets import read_rows
from evenhand.formats.source import Upload, fetch, read_json
from evenhand.model.instance import Instance


def _value(cell: str) -> Any:
    if ">" not in cell and "x" not in cell:
        return float(cell or 0)
    runs = (step.partition("x") for step in cell.split(">"))
    return [[float(worth), int(count or 1)] for worth, _, count in runs]


def _grid(rows: list[list[str]]) -> dict[str, Any]:
    settings = ("entitlement", "max_goods", "max_copies")
    agents = {row[0]: dict(zip(rows[0][1:], row[1:], strict=False)) for row in rows[1:] if row}
    stock = agents.pop("copies", {})
    goods = {good: int(stock.get(good) or 1) for good in rows[0][1:] if good not in settings}
    return {
        "goods": goods,
        "agents": {
            name: {
                "values": {g: _value(v) for g, v in row.items() if g in goods and v != "forbidden"},
                "forbidden": [good for good, cell in row.items() if cell == "forbidden"],
                **{key: float(row[key]) for key in settings if row.get(key)},
            }
            for name, row in agents.items()
        },
    }


def load(
    source: Any,
    *,
    goods: Any = None,
    copies: int | None = None,
    max_goods: int | None = None,
    max_copies: int | None = None,
    scale: Any = None,
    ranks: bool = False,
    sheet: str | None = None,
) -> Instance:
    """Read an instance from a file or from a dict."""
    if isinstance(source, Instance):
        return source
    if isinstance(source, str | os.PathLike | Upload):
        upload = fetch(source)
        is_json = upload.content.lstrip().startswith(b"{")
        source = read_json(upload) if is_json else _grid(read_rows(upload))
    if isinstance(source, Mapping) and "agents" not in source:
        goods = goods or {good: copies or 1 for values in source.values() for good in values}
        source = {"goods": goods, "agents": {a: {"values": v} for a, v in source.items()}}
    caps = {"max_goods": max_goods, "max_copies": max_copies}
    return from_dict({**{key: cap for key, cap in caps.items() if cap is not None}, **source})
