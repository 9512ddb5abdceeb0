"""Turn whatever the user has into an instance."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evenhand.formats.instance_json import from_dict
from evenhand.formats.json_text import parse_json
from evenhand.model.instance import Instance


def load(source: Any) -> Instance:
    """Read an instance from a path or from a dict shaped like the instance JSON."""
    if isinstance(source, Instance):
        return source
    if isinstance(source, str | os.PathLike):
        return from_dict(parse_json(Path(source).read_bytes(), str(source)))
    if isinstance(source, Mapping) and "agents" not in source:
        goods = {good: 1 for values in source.values() for good in values}
        source = {"goods": goods, "agents": {a: {"values": v} for a, v in source.items()}}
    return from_dict(source)
