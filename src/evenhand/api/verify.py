"""`verify`."""

import os
from dataclasses import replace
from typing import Any

from evenhand.api.load import load
from evenhand.api.options import start_clock
from evenhand.checks import verify as checks
from evenhand.clock import Clock
from evenhand.model.instance import Instance
from evenhand.model.memory import without_collection
from evenhand.model.result import Result
from evenhand.readers.files.source import read_json


def verify(instance: Any, result: Any, *, time_limit: float | None = None) -> checks.Verification:
    """Check a result and its proofs against the instance.

    Args:
        instance: An `Instance`, or anything that `load` reads.
        result: A `Result`, its `to_dict()`, or the path of a result file.
        time_limit: Seconds for the whole check, or None for no limit.

    Raises:
        VerificationError: If any claim is false. It names each participant and claim.
        TimeoutError: If the time ran out first. The result is then neither verified nor refuted.
        InputError: If `result` is not a result at all.
    """
    clock = start_clock(time_limit)
    loaded = load(instance)
    if isinstance(result, str | os.PathLike):
        result = read_json(result)
    return verify_within(clock, loaded, result.to_dict() if isinstance(result, Result) else result)


def verify_within(clock: Clock, instance: Instance, data: Any) -> checks.Verification:
    """`verify`, for the command and the page, which watch the work through `clock`."""
    from evenhand.reports.stored import as_result
    from evenhand.reports.verdict import verdict

    with without_collection():
        verification = checks.verify(instance, data, clock)
        told = verdict(instance, as_result(instance, data))
    return replace(verification, headline=told.headline, verdict=tuple(told.lines()))
