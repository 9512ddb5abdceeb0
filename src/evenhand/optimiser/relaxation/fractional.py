"""The fractional allocation with the highest Nash welfare, and its prices.

A simplex solver needs minutes for a million bids, where a step of `primal_dual` costs a few passes
over them. The outcome is only a start for `rounding` and for proofs that are checked, so it need
not be exact.
"""

import math

import numpy as np

from evenhand.checks.welfare.prices import Prices
from evenhand.clock import Clock
from evenhand.model.arrays import Floats, totals
from evenhand.model.instance import Instance
from evenhand.optimiser.relaxation.primal_dual import Epoch, Point

GAP = 2e-3
"""Stop once the geometric mean of the values is within this part of its upper bound. The bound is
by then several times nearer to the optimum, and the amounts improve further as they are rounded."""
STEPS = 20  # In an epoch. Choosing its step sizes and measuring the gap cost as much as several.
FIRST_STEPS = (5, 7, 10)  # The first epochs are short, as few runs can rest in them.
EPOCHS = 30  # Most instances need fewer than 8. Past this the exchanges close the gap more cheaply.
MISSING = 1e-3  # The part of all the minimums that may be left to the repair.
STALLED = 0.7
"""Minimums that still miss this part of what they missed four epochs ago are given up."""
FREE_WORK = 2_000_000
"""Runs times steps, a few hundredths of a second, which are taken even when the time is up."""


class Relaxation:
    """Maximises Σ weight × log(value) over fractional amounts that keep the rows.

    The weights are the entitlements, with the largest as 1. An agent who is not separable counts
    by their envelope, and a row that may stay empty has no minimum.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.runs = runs = instance.runs
        supplies, loads, rest = instance.rulebook.layers(runs.agent, runs.good)
        layers = supplies, loads, rest.only(rest.binds(runs.count))
        self.layers = [rows for rows in layers if rows.binds(runs.count).any()]
        weights = instance.fractions / instance.fractions.max()
        # The start leans to each agent's best goods, in case there is no time to go on from it.
        liking = np.clip(runs.worth / instance.units[runs.agent], 0.1, 1) ** 2 * (runs.worth > 0)
        amounts = self.feasible(runs.count * np.sqrt(weights)[runs.agent] * liking)
        # The steps count each agent's value at the start as 1.
        values = totals(runs.agent, runs.worth * amounts, runs.agent_count)
        has_values = totals(runs.agent, runs.worth, runs.agent_count) > 0
        self.weights = np.where(has_values, weights, 0)
        self._scale = np.where(values > 0, values, 1)
        self._point = Point(
            runs,
            self.layers,
            worth=runs.worth / self._scale[runs.agent],
            weight=self.weights,
            ceiling=np.where(has_values, np.minimum(instance.max_value / self._scale, 1e200), 1),
            amounts=amounts,
            rate=self.weights,
            prices=[np.zeros(len(rows)) for rows in self.layers],
        )
        self._work = 0

    @property
    def amounts(self) -> Floats:
        """Per run. They keep the rows only nearly."""
        return self._point.amounts

    def prices(self) -> Prices:
        """The prices of the rows, and each agent's rate: what one more of their worth adds."""
        keys = np.concatenate([np.zeros(0, np.int64), *(rows.key for rows in self.layers)])
        amounts = np.concatenate([np.zeros(0), *self._point.prices])
        order = np.argsort(keys, kind="stable")
        return Prices(keys[order], amounts[order], rates=self._point.rate / self._scale)

    def solve(self, clock: Clock) -> None:
        """Take steps until the minimums are nearly met and the gap is small, or gains fade."""
        plan = (*FIRST_STEPS, *[STEPS] * EPOCHS)
        missed = [math.inf] * 4
        for epoch, steps in enumerate(plan if self.weights.any() else ()):
            if epoch > len(FIRST_STEPS):
                missing = self._missing()
                if missing <= MISSING and self.bound() - self.welfare(self.amounts) < GAP:
                    break
                if missing > max(MISSING, STALLED * missed[-4]):
                    break
                missed.append(missing if missing > MISSING else math.inf)
            clock.progress("Pricing the goods", epoch / len(plan))
            if not self.advance(np.zeros(steps), clock):
                break

    def _missing(self) -> float:
        """The part of all the minimums that the amounts miss."""
        missing = asked = 0.0
        for rows in self.layers:
            if rows.least.any():
                missing += np.maximum(rows.least - rows.totals(self.amounts), 0).sum()
                asked += rows.least.sum()
        return missing / max(asked, 1)

    def feasible(self, amounts: Floats) -> Floats:
        """`amounts`, scaled down wherever they pass a maximum."""
        for rows in self.layers:
            overload = np.maximum(rows.totals(amounts) / np.maximum(rows.upper, 1e-9), 1)
            if rows.listed_entries is None:
                excess = overload[rows.row]
            else:
                excess = np.ones(len(amounts))
                np.maximum.at(excess, rows.entry, overload[rows.row])
            amounts = amounts / excess
        return amounts

    def welfare(self, amounts: Floats) -> float:
        """The weighted mean of log(value) that `amounts` reach, once they are made `feasible`."""
        worths = self._point.worth * self.feasible(amounts)
        values = totals(self.runs.agent, worths, len(self.weights))
        return self._mean_log(np.minimum(values, self._point.ceiling))

    def bound(self) -> float:
        """A `welfare` that no fractional allocation passes, by duality at the current prices."""
        point = self._point
        wanted = np.minimum(self.weights / np.maximum(point.rate, 1e-300), point.ceiling)
        money = (self.runs.count * np.maximum(point.surplus(), 0)).sum() - (
            point.rate * wanted
        ).sum()
        for rows, prices in zip(self.layers, point.prices, strict=True):
            money += (prices * np.where(prices > 0, rows.upper, rows.least)).sum()
        return self._mean_log(wanted) + float(money / self.weights.sum())

    def _mean_log(self, values: Floats) -> float:
        logs = np.log(np.maximum(values, 1e-100)) + np.log(self._scale)
        return float(np.average(logs, weights=self.weights))

    def is_out_of_time(self, clock: Clock) -> bool:
        return self._work > FREE_WORK and clock.expired()

    def advance(self, pushes: Floats, clock: Clock) -> bool:
        """An epoch with a step for each of `pushes`. False if time ran out."""
        self._work += 2 * sum(len(rows.row) for rows in self.layers)  # To set the epoch up.
        if self.is_out_of_time(clock):
            return False
        epoch = Epoch(self._point, pushes.min())
        for push in pushes.tolist():
            epoch.advance(push)
            self._work += len(epoch.active)
            if self.is_out_of_time(clock):
                break
        epoch.close()
        return not self.is_out_of_time(clock)


def solved(instance: Instance, clock: Clock) -> Relaxation:
    relaxation = Relaxation(instance)
    relaxation.solve(clock)
    return relaxation
