"""Divide indivisible goods fairly, and prove it to each participant."""

from evenhand.api.allocate import allocate, verify
from evenhand.api.audit import audit
from evenhand.api.fairpyx import fairpyx_adapter
from evenhand.api.market import market
from evenhand.api.shares import shares
from evenhand.formats.load import load
from evenhand.model.errors import InputError, VerificationError
from evenhand.model.instance import Instance
from evenhand.model.result import Result

__all__ = [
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
