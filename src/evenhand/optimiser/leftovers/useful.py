"""Making sure that no good that someone could use is left over, and none is held in vain."""

import numpy as np

from evenhand.clock import Clock
from evenhand.model.agent import Agent
from evenhand.model.arrays import Flags, Ints, counts
from evenhand.model.bundles import Allocation, Bundle, changed
from evenhand.model.instance import Instance
from evenhand.model.objective import ROUNDING_ERROR
from evenhand.optimiser.search.greedy import pick_for_welfare

FEW_TAKERS = 500  # Each takes a Python object or two, so these take about 50 ms.


def trimmed(instance: Instance, allocation: Allocation, among: Flags | bool = True) -> Allocation:
    """Without the valued copies that add nothing, for those `among` the agents who can have any."""
    can_waste = (~instance.separable | (instance.max_value < np.inf)) & among
    agents = np.flatnonzero(can_waste).tolist()
    return allocation.replaced({i: instance.agent(i).trimmed(allocation[i]) for i in agents})


def use_leftovers(
    instance: Instance, allocation: Allocation, clock: Clock | None = None
) -> Allocation:
    """Bundles that are each worth at least as much, and to which no spare copy adds anything.

    No rule may bind. Only where many agents could gain does the `clock` cut this short.
    """
    allocation, cells = trimmed(instance, allocation), instance.runs.cells
    values = instance.values(allocation)
    while len(wished := _may_add(instance, instance.held(allocation), values < instance.max_value)):
        wishes: dict[int, list[int]] = {}
        for agent, good in np.transpose([cells.agent[wished], cells.good[wished]]).tolist():
            wishes.setdefault(agent, []).append(good)
        limit = clock if clock and len(wishes) > FEW_TAKERS else Clock()
        if limit.expired():
            break
        allocation = allocation.replaced(_with_spare_copies(instance, allocation, wishes, limit))
        before, values = values, instance.values(allocation)
        has_gained = values > before * (1 + ROUNDING_ERROR)
        # A copy too slight to show in a sum would be trimmed and taken again for ever.
        if not has_gained.any():
            break
        allocation = trimmed(instance, allocation, has_gained)
    return allocation


def _with_spare_copies(
    instance: Instance, allocation: Allocation, wishes: dict[int, list[int]], clock: Clock
) -> dict[int, Bundle]:
    """The wishers' bundles, with the spare copies that fit, or that gain in place of others."""
    stock = instance.left_over(allocation)
    bundles: list[Bundle] = [{}] * len(allocation)
    for agent in wishes:
        bundles[agent] = allocation[agent]
    picked = pick_for_welfare(instance, bundles, list(wishes), clock, stock)
    left = (stock + instance.left_over(picked) - instance.left_over(bundles)).tolist()
    for agent, goods in wishes.items():
        if (spare := {good: left[good] for good in goods if left[good]}) and not clock.expired():
            old = picked[agent]
            picked[agent] = new = _swapped(instance.agent(agent), old, spare)
            for good in old.keys() | new.keys():
                left[good] += old.get(good, 0) - new.get(good, 0)
    return {agent: picked[agent] for agent in wishes}


def _swapped(agent: Agent, bundle: Bundle, spare: Bundle) -> Bundle:
    """`bundle`, with `spare` copies in place of others where that gains."""
    if agent.greedy_is_best:
        best = agent.best_part(bundle | {g: bundle.get(g, 0) + n for g, n in spare.items()})
        return best if agent.value(best) > agent.value(bundle) else bundle
    if agent.limits.allows(bundle | {g: bundle.get(g, 0) + n for g, n in spare.items()}):
        return bundle
    for good, count in spare.items():
        if not agent.limits.room(bundle, good) and agent.valuation.gains(bundle, [good])[0] > 0:
            bundle = _swapped_for(agent, bundle, good, count)
    return bundle


def _swapped_for(agent: Agent, bundle: Bundle, good: int, spare: int) -> Bundle:
    first = agent.best_part(changed(bundle, good, 1))
    best, trial, times = bundle, first, 1
    # A swap that gains is repeated in doubling lots, so the number of copies hardly matters.
    while agent.value(trial) > agent.value(best):
        best, times = trial, 2 * times
        moved = {
            other: bundle.get(other, 0) + times * (first.get(other, 0) - bundle.get(other, 0))
            for other in bundle | first
        }
        trial = {other: count for other, count in moved.items() if count > 0}
        if trial.get(good, 0) > bundle.get(good, 0) + spare or not agent.limits.allows(trial):
            break
        trial = agent.best_part(trial)
    return best


def _may_add(instance: Instance, held: Ints, can_gain: Flags) -> Ints:
    """The cells where a spare copy might add value: all those where it does, and few others."""
    runs, cells = instance.runs, instance.runs.cells
    spare = counts(cells.good, held, len(instance.goods)) < instance.copies
    wished = spare[cells.good] & (held < cells.most) & can_gain[cells.agent]
    if not wished.any():
        return np.flatnonzero(wished)
    # Only the runs that are wished for or held matter from here on.
    kept = np.flatnonzero((wished | (held > 0))[runs.cell])
    cell, agent, worth = runs.cell[kept], runs.agent[kept], runs.worth[kept]
    filled = runs.filled(held)[kept]

    # Each full cap or group costs an agent at least the cheapest copy that they hold in it.
    cost, loss = np.zeros(len(kept)), np.where(filled > 0, worth, np.inf)
    for rows in instance.rulebook.layers(agent, runs.good[kept])[1:]:
        cheapest = np.full(len(rows), np.inf)
        np.minimum.at(cheapest, rows.row, loss[rows.entry])
        cheapest[(rows.totals(filled) < rows.upper) | (rows.agent < 0)] = 0
        np.maximum.at(cost, rows.entry, cheapest[rows.row])
    cost[~instance.separable[agent]] = 0
    adds = wished[cell] & (filled < runs.count[kept]) & (worth > cost)
    return np.unique(cell[adds])
