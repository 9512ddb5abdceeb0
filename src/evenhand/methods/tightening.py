"""Replace quick bounds by price proofs, which can be exact."""

from collections.abc import Mapping

import numpy as np

from evenhand.fair_shares.bounds import Bound, anchor_bound
from evenhand.fair_shares.exact.shares import AgentShares, exact_shares
from evenhand.methods.division import Division, Task
from evenhand.model.instance import Instance
from evenhand.model.objective import ROUNDING_ERROR, shortfalls

SMALL_AGENTS = 25
SMALL_CELLS = 500

# Effort is a count of steps, with 1 for about a second, so that no result depends on timing.
EFFORT_EACH = 0.5
EFFORT_FOR_SMALL = 3.0
EFFORT_FOR_SHORT = 6.0
LEAST_EFFORT = 0.02
BATCH = 1000
ANCHORS = 8


def is_small(instance: Instance) -> bool:
    return len(instance.agents) <= SMALL_AGENTS and len(instance.runs.cells) <= SMALL_CELLS


def tighten(task: Task, division: Division) -> None:
    """Tighten every bound of a small instance, and those of agents below ratio 1 in any."""
    instance = task.instance.for_shares
    if is_small(instance) and not division.surveyed:
        division.surveyed = True
        owed = np.flatnonzero(division.targets > 0).tolist()
        tighten_agents(task, division, owed, _effort(EFFORT_FOR_SMALL, owed))
    if not (targets := division.targets).any():
        return
    values = task.instance.values(division.bundles)
    short = shortfalls(values, targets)
    short[instance.max_goods <= 1] = 0  # There the even split is exact.
    ranked = np.argsort(-short, kind="stable")[: np.count_nonzero(short)].tolist()
    ranked = [agent for agent in ranked if agent not in division.settled]
    for start in range(0, len(ranked), BATCH):
        agents = ranked[start : start + BATCH]
        for agent in agents:
            if agent in instance.others and not task.clock.expired():
                _try_anchors(instance, division, agent)
        goals = dict(zip(agents, values[agents].tolist(), strict=True))
        tighten_agents(task, division, agents, _effort(EFFORT_FOR_SHORT, ranked), goals)
        # A bound that only came down to the value can be tightened again if that falls.
        still_short = [agent for agent in agents if division.bounds[agent].value > values[agent]]
        division.settled.update(still_short)
        if 2 * len(still_short) > len(agents):
            break


def _effort(in_all: float, agents: list[int]) -> float:
    return max(LEAST_EFFORT, min(EFFORT_EACH, in_all / max(len(agents), 1)))


def _try_anchors(instance: Instance, division: Division, index: int) -> None:
    """Anchor at parts of their own bundle, which helps where prices are too hard to check."""
    agent, held = instance.agent(index), list(division.bundles[index].items())
    for size in range(len(held) if agent.is_submodular else 0, 0, -1 - len(held) // ANCHORS):
        anchor = dict(held[:size])
        value = anchor_bound(agent, instance.copies, anchor)
        if value < division.bounds[index].value:
            division.bounds[index] = Bound(
                value, {"kind": "anchor", "bundle": instance.named(anchor)}
            )


def tighten_agents(
    task: Task,
    division: Division,
    agents: list[int],
    effort: float | None,
    goals: Mapping[int, float] | None = None,
) -> bool:
    """Search for the shares of `agents`. Says whether all their bounds are now exact."""
    instance, mms = task.instance.for_shares, task.share == "mms"
    found = exact_shares(instance, agents, task.clock, mms=mms, effort=effort, goals=goals)
    exact = []
    for agent, shares in found.items():
        bound = _bound(instance, shares)
        if bound and bound.value <= division.bounds[agent].value * (1 + ROUNDING_ERROR):
            division.bounds[agent] = bound
        if division.bounds[agent].value <= (shares.mms or shares.aps).lower * (1 + ROUNDING_ERROR):
            exact.append(agent)
    division.settled.update(exact)
    return len(exact) == len(agents)


def _bound(instance: Instance, shares: AgentShares) -> Bound | None:
    if shares.mms and shares.mms.upper < shares.aps.upper:
        return Bound(shares.mms.upper, {"kind": "mms"})
    if shares.aps.prices is None:
        return None
    return Bound(shares.aps.upper, {"kind": "prices", "prices": instance.named(shares.aps.prices)})
