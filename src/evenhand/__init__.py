"""Divide indivisible goods fairly, and prove it to each participant.

The names in `__all__` and those of `evenhand.paper` are public. Every other module may change.
"""

import importlib
from typing import TYPE_CHECKING

from evenhand.api.allocate import allocate
from evenhand.api.load import load
from evenhand.api.shares import shares
from evenhand.api.verify import verify
from evenhand.model.errors import ClashError, InputError, VerificationError
from evenhand.model.instance import Instance
from evenhand.model.result import Result

__all__ = [
    "ClashError",
    "InputError",
    "Instance",
    "Result",
    "VerificationError",
    "allocate",
    "audit",
    "fairpyx_adapter",
    "load",
    "market",
    "shares",
    "verify",
]

if TYPE_CHECKING:
    from evenhand.api.audit import audit
    from evenhand.api.fairpyx import fairpyx_adapter
    from evenhand.api.market import market
else:
    # These are imported on first use, so that the command starts quickly.
    _MODULES = {"audit": "audit", "fairpyx_adapter": "fairpyx", "market": "market"}

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'evenhand' has no attribute {name!r}")
        return getattr(importlib.import_module(f"evenhand.api.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
