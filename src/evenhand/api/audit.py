"""`evenhand.audit`."""

from typing import Any

from evenhand.api.load import load
from evenhand.api.options import check_share, start_clock
from evenhand.checks.audit.report import Audit, run_audit
from evenhand.clock import DEFAULT_TIME_LIMIT, Clock
from evenhand.jobs.saved import allocation_in
from evenhand.model.instance import Instance
from evenhand.model.messages import worded
from evenhand.readers.allocation import read_allocation


def audit(
    instance: Any,
    allocation: Any,
    *,
    share: str = "aps",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Audit:
    """Judge an allocation made by any means. Every failed property comes with a witness.

    Args:
        instance: An `Instance`, or anything that `load` reads.
        allocation: A `Result`, {agent: [goods]}, {agent: {good: count}}, a DataFrame of agent and
            good, or the path of a file with any of these, or of a saved job.
            It need not be feasible.
        share: What ratios are measured against: "aps", or "mms" under equal entitlements.
        time_limit: Seconds, or None for no limit. What is still open at the limit, or on Ctrl-C,
            is reported as undecided.

    Raises:
        InputError: If the instance, the allocation or an option cannot be read.
    """
    loaded = load(instance)
    return audit_within(start_clock(time_limit), loaded, allocation, share)


def audit_within(clock: Clock, instance: Instance, allocation: Any, share: str = "aps") -> Audit:
    """`audit`, for the command, which watches the work through `clock`."""
    check_share(share, instance)
    source, doubts = allocation_in(allocation)
    bundles, notes = read_allocation(instance, source)
    notes = [worded(note, instance.vocabulary) for note in (*doubts, *notes)]
    with clock.catching_interrupt():
        return run_audit(instance, bundles, share, clock, notes)
