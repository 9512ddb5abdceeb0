"""A result file as a `Result`, once it is verified."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evenhand.checks.verify import verify
from evenhand.methods.run import METHODS
from evenhand.model.instance import Instance
from evenhand.model.memory import without_collection
from evenhand.model.result import Outcome, Result, assumptions


def verified_result(instance: Instance, data: Any) -> Result:
    """For explanations: `as_result`, with the file's own word on how it was made.

    That cannot be verified. It is used to name the lottery and an earlier allocation.
    """
    verify(instance, data)
    result = as_result(instance, data, ordered=True)
    method, changed = data.get("method"), data.get("changed")
    if data.get("stopped") == "done" and method in list(METHODS):
        result = replace(result, method=method)
    if changed is None:
        return result
    entries = changed.items() if isinstance(changed, Mapping) else ()
    return replace(result, changed={name: dict(had) for name, had in entries if _is_bundle(had)})


def _is_bundle(given: Any) -> bool:
    return isinstance(given, Mapping) and all(type(count) is int for count in given.values())


@without_collection()
def as_result(instance: Instance, data: Any, ordered: bool = False) -> Result:
    """The claims of `data`, which has been verified. How it was made cannot be, so is left out.

    `ordered` puts each bundle's goods in the instance's order, which only explanations need.
    """

    def in_order(counts: Mapping[str, int]) -> dict[str, int]:
        return instance.named(instance.indexed(counts))

    def outcome(entry: Mapping[str, Any]) -> Outcome:
        bundle = entry["bundle"]
        if 0 in bundle.values() or (len(bundle) > 1 and ordered):
            bundle = in_order(bundle)
        return Outcome(bundle, entry["value"], entry["share_bound"], entry["proof"])

    return Result(
        method="unknown",
        seed=0,
        share=data["share"],
        stopped="done",
        guarantee=data.get("guarantee"),
        digest=instance.digest,
        agents={name: outcome(data["agents"][name]) for name in instance.agents},
        unallocated=in_order(data["unallocated"]),
        removed=data.get("removed", []),
        assumes=assumptions(instance),
        shortfalls=list(data.get("shortfalls") or []),
        welfare=data.get("welfare"),
    )
