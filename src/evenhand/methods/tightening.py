"""Replace quick bounds by price proofs, which can be exact."""

from collections.abc import Mapping

import numpy as np

from evenhand.methods.division import Division, Task
from evenhand.methods.improvement.objective import ROUNDING_ERROR, shortfalls
from evenhand.model.instance import Instance
from evenhand.shares.bounds import Bound
from evenhand.shares.exact import AgentShares, exact_shares

SMALL_AGENTS = 25
SMALL_CELLS = 500

# Effort is a count of steps, with 1 for about a second, so that no result depends on timing.
EFFORT_EACH = 0.5
EFFORT_IN_ALL = 10.0
MOST_AGENTS = 500


def is_small(instance: Instance) -> bool:
    return len(instance.agents) <= SMALL_AGENTS and len(instance.runs.cells) <= SMALL_CELLS


def tighten(task: Task, division: Division) -> None:
    """Tighten every bound of a small instance, and those of agents below ratio 1 in a large one."""
    instance, goals = task.instance, None
    if is_small(instance):
        wanted = np.flatnonzero(division.targets > 0)
    else:
        values = instance.values(division.bundles)
        short = shortfalls(values, division.targets)
        wanted = np.argsort(-short, kind="stable")[: np.count_nonzero(short)]
        goals = dict(zip(wanted.tolist(), values[wanted].tolist(), strict=True))
    agents = [agent for agent in wanted.tolist() if agent not in division.tightened][:MOST_AGENTS]
    if agents:
        effort = min(EFFORT_EACH, EFFORT_IN_ALL / len(agents))
        tighten_agents(task, division, agents, effort, goals)


def tighten_agents(
    task: Task,
    division: Division,
    agents: list[int],
    effort: float | None,
    goals: Mapping[int, float] | None = None,
) -> bool:
    """Search for the shares of `agents`. Says whether all their bounds are now exact."""
    mms = task.share == "mms"
    found = exact_shares(task.instance, agents, task.clock, mms=mms, effort=effort, goals=goals)
    division.tightened.update(agents)
    exact = True
    for agent, shares in found.items():
        bound = _bound(task.instance, shares)
        if bound and bound.value <= division.bounds[agent].value * (1 + ROUNDING_ERROR):
            division.bounds[agent] = bound
        lower = (shares.mms or shares.aps).lower
        exact &= division.bounds[agent].value <= lower * (1 + ROUNDING_ERROR)
    return exact


def _bound(instance: Instance, shares: AgentShares) -> Bound | None:
    if shares.mms and shares.mms.upper < shares.aps.upper:
        return Bound(shares.mms.upper, {"kind": "mms"})
    if shares.aps.prices is None:
        return None
    return Bound(shares.aps.upper, {"kind": "prices", "prices": instance.named(shares.aps.prices)})
