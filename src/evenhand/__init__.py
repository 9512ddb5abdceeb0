"""Divide indivisible goods fairly, and prove it to each participant."""

from evenhand.formats.load import load
from evenhand.model.errors import InputError, VerificationError
from evenhand.model.instance import Instance
from evenhand.model.result import Result

__all__ = ["InputError", "Instance", "Result", "VerificationError", "load"]
