"""Half of the share, for separable values and equal entitlements."""

import numpy as np

from evenhand.clock import Clock
from evenhand.fair_shares.bounds import Bound, quick_bounds, split_amounts, split_bounds, values_of
from evenhand.fair_shares.guarantees import HALF, why_not_half
from evenhand.methods.division import Division, Task
from evenhand.methods.target_rounding import natural_rounding, rounded, welfare_amounts
from evenhand.model.arrays import Floats, Ints
from evenhand.model.bundles import Bundle
from evenhand.model.errors import InputError, Problem
from evenhand.model.instance import Instance
from evenhand.model.objective import ratios


def half_mms(task: Task) -> Division:
    if reason := why_not_half(task.instance):
        raise InputError(Problem("method half-mms", f"{reason}. Use third-aps or auto."))
    task.clock.progress("Giving everyone half of their share")
    return half_division(task.instance, task.clock)


def half_division(instance: Instance, clock: Clock | None) -> Division:
    """Reduce, then round. Without a clock, the even split is rounded and no program is solved."""
    bounds = quick_bounds(instance)
    state = Reduction(instance, values_of(bounds))
    # A stale bound is still a bound, so many copies go out between recomputations.
    while state.hand_out():
        active = state.active()
        fresh = split_bounds(instance, active, state.prefixes(active), state.removed)
        lower = fresh < state.targets[active]
        for agent, value in zip(active[lower].tolist(), fresh[lower].tolist(), strict=True):
            state.targets[agent] = value
            bounds[agent] = Bound(value, {"kind": "split", "removed": len(state.removed)})
    return Division(state.finish(clock), bounds, HALF, state.removed)


class Reduction:
    """Gives single copies to the agents whom they half satisfy, then rounds for the others."""

    def __init__(self, instance: Instance, targets: Floats) -> None:
        self.instance = instance
        self.targets = targets
        self.stock = instance.copies.copy()
        self.removed: list[int] = []
        self._given = np.full(len(instance.agents), -1)

    def active(self) -> Ints:
        return np.flatnonzero((self._given < 0) & (self.targets > 0))

    def prefixes(self, agents: Ints) -> Ints:
        return np.full(len(agents), len(self.removed))

    def hand_out(self) -> bool:
        """Retire every agent who finds a copy worth half her target. Says whether any did."""
        runs, before = self.instance.runs, len(self.removed)
        enough = runs.opens & (2 * runs.worth >= self.targets[runs.agent])
        enough &= np.isin(runs.agent, self.active()) & (self.stock[runs.good] > 0)
        offers = runs.by_worth[enough[runs.by_worth]]
        for agent, good in zip(
            runs.agent[offers].tolist(), runs.good[offers].tolist(), strict=True
        ):
            if self._given[agent] < 0 and self.stock[good]:
                self._given[agent] = good
                self.stock[good] -= 1
                self.removed.append(good)
        return len(self.removed) > before

    def finish(self, clock: Clock | None) -> list[Bundle]:
        """Everyone's bundle, once `hand_out` finds nothing more."""
        instance, runs, active = self.instance, self.instance.runs, self.active()
        targets = np.where(self._given < 0, self.targets, 0)
        bundles = None
        if clock:
            left = runs.resized(
                runs.count * (targets[runs.agent] > 0) * (self.stock[runs.good] > 0)
            )
            amounts = welfare_amounts(instance, left, self.stock, targets, clock)
            if amounts is not None:
                bundles = rounded(left, amounts, self.stock, natural_rounding(instance))
        # The even split meets the targets too, and needs neither time nor a solver's tolerance.
        if bundles is None or ratios(instance.values(bundles), targets).min() < HALF:
            _, run, part = split_amounts(instance, active, self.prefixes(active), self.removed)
            amounts = np.zeros(len(runs))
            amounts[run] = part
            bundles = rounded(runs, amounts, self.stock, "flow")
        for agent in np.flatnonzero(self._given >= 0).tolist():
            bundles[agent] = {int(self._given[agent]): 1}
        return bundles
