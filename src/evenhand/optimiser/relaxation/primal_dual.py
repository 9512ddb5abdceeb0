"""The steps of the relaxation: the primal-dual method of Chambolle and Pock.

Amounts rise where a run's benefit passes its prices, prices rise where a row is overfilled, and an
agent's rate falls as their value rises. An epoch takes some steps on the runs near the margin. Its
step sizes follow the amounts and prices at its start (Pock and Chambolle's diagonal rule,
rescaled), so neither units nor the number of copies affect the pace.

The constants were chosen by trial on real and invented course allocations. Only `BALANCE` mattered
much: at 1 some instances took twice the steps.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.model.arrays import Floats, Ints, totals
from evenhand.model.rows import Rows
from evenhand.model.runs import Runs

NEAR = 0.05  # A run that is empty or full by a wider part of its benefit rests for the epoch.
BALANCE = 0.5  # The prices' step over the amounts'. Any value converges; below 1 overshoots less.
RESTING = 0.25  # Resting copies slow a price by this part of their number, since they may wake.
LEAST_REACH = 0.05  # In copies, added to an amount's step so that an amount of 0 can move.
LEAST_PRICE = 0.3  # Of a row's mean benefit, added to its step so that a price of 0 can move.
FEW = 8  # One of more copies than this is too slight a part of a value to be worth a push.
DEAREST_MINIMUM = 30.0
"""The most that a minimum pays for a copy, in logs of the value of the most entitled agent. This
keeps prices finite where the minimums cannot be met."""


@dataclass(eq=False)
class Point:
    """A relaxation, and where the method stands in it. Values count in any one unit per agent."""

    runs: Runs
    layers: list[Rows]
    worth: Floats
    """Per run, like `amounts`."""
    weight: Floats
    ceiling: Floats
    """Per agent, the most that their value can be."""
    amounts: Floats
    rate: Floats
    """Per agent, what one more unit of value adds to the objective."""
    prices: list[Floats]
    """Per layer and row: positive where a maximum binds, and negative where a minimum does."""
    _surplus: Floats | None = None

    def surplus(self) -> Floats:
        """What a copy of each run adds, less all that it costs."""
        if self._surplus is None:
            self._surplus = self.rate.take(self.runs.agent) * self.worth
            for layer, prices in zip(self.layers, self.prices, strict=True):
                self._surplus -= layer.charges(prices, len(self.worth))
        return self._surplus


class Epoch:
    """Steps from `point`, which is brought up to date by `close`.

    A push of 1 charges each fraction what its agent would lose by the risk if it were rounded at
    random. `least_push` is the least that any step will have.
    """

    def __init__(self, point: Point, least_push: float) -> None:
        runs, agents, weight, rate = point.runs, len(point.weight), point.weight, point.rate
        # Runs worth 0 are measured by this: the benefits of an agent's copies sum to their weight.
        typical = float(weight.sum() / max(point.amounts.sum(), 1))
        self.point, self.active = point, _near_the_margin(point, least_push, typical)
        """The runs that move in this epoch. The others rest."""
        point._surplus = None
        self.agent, self.worth = agent, worth = (
            self._of_active(runs.agent),
            self._of_active(point.worth),
        )
        self.amounts, size = point.amounts[self.active], self._of_active(runs.count).astype(float)
        point.amounts[self.active] = 0
        resting = totals(runs.agent, point.worth * point.amounts, agents)

        # The step of each agent's rate.
        in_play = np.bincount(agent, minlength=agents)
        mean = totals(agent, self.amounts, agents) / np.maximum(in_play, 1)
        reach = self.amounts + np.minimum(size, (mean + LEAST_REACH).take(agent))
        scale = rate + 0.01 * weight  # So that a rate of 0, at a ceiling, can move.
        wanted = np.minimum(weight / np.maximum(scale, 1e-300), point.ceiling)
        mass = totals(agent, worth * reach, agents) + RESTING * resting
        self.pace = BALANCE * scale / np.maximum(mass, RESTING * wanted + 1e-50)
        self.resting, self.pressure = self.pace * resting, 4 * self.pace * weight
        self.capped = self.pace * point.ceiling

        # The steps of the prices, and from all that pulls at a run, the step of its amount.
        pull, gained = scale.take(agent) * worth, rate.take(agent) * worth
        gained[worth == 0] = typical
        gained *= reach
        self.sides = []
        for layer, prices in zip(point.layers, point.prices, strict=True):
            resting_totals = layer.totals(point.amounts)
            if len(self.active) < len(runs):
                layer = layer.within(self.active, len(runs))
            side = _RowPrices(layer, prices, resting_totals, size)
            pull += side.set_pace(reach, gained, typical, weight.max())
            self.sides.append(side)
        self.step = reach / np.maximum(pull, 1e-300, out=pull) / BALANCE

        self.low: Floats | float = 0.0
        self.high = size
        if least_push:
            # A pushed amount stays between the whole numbers on either side of it.
            pushed = self.amounts < FEW
            self.low = np.minimum(np.floor(self.amounts), size - 1) * pushed
            self.high, self.middle = np.where(pushed, self.low + 1, size), self.low + 0.5
            self.risk = _risks(point).take(agent) * worth * worth * pushed

    def _of_active(self, per_run: NDArray[Any]) -> NDArray[Any]:
        return per_run if len(self.active) == len(per_run) else per_run.take(self.active)

    def advance(self, push: float) -> None:
        """One step: the amounts move, and then prices and rates answer to where they are headed."""
        rate = self.point.rate
        move = rate.take(self.agent)
        move *= self.worth
        for side in self.sides:
            move -= side.layer.charges(side.prices, len(move))
        if push:
            move += (self.amounts - self.middle) * self.risk * push
        move *= self.step
        move += self.amounts
        np.minimum(np.maximum(move, self.low, out=move), self.high, out=move)
        ahead, self.amounts = np.subtract(move, self.amounts, out=self.amounts), move
        ahead += move
        for side in self.sides:
            side.reprice(ahead)
        ahead *= self.worth
        aim = rate - self.resting - self.pace * totals(self.agent, ahead, len(rate))
        rate = (aim + np.sqrt(aim * aim + self.pressure)) / 2
        self.point.rate = np.maximum(np.minimum(rate, aim + self.capped), 0)

    def close(self) -> None:
        self.point.amounts[self.active] = self.amounts
        for side, prices in zip(self.sides, self.point.prices, strict=True):
            prices[side.rows] = side.prices


def _risks(point: Point) -> Floats:
    """Per agent, how sharply the objective bends in their value."""
    return point.rate * point.rate / np.maximum(point.weight, 1e-300)


def _near_the_margin(point: Point, push: float, typical: float) -> Ints:
    """The runs that are not clearly best left empty or full."""
    runs, surplus = point.runs, point.surplus()
    edge = (NEAR * point.rate).take(runs.agent) * point.worth
    edge[point.worth == 0] = NEAR * typical
    if push:
        edge -= (push / 2 * _risks(point)).take(runs.agent) * point.worth**2 * (runs.count == 1)
    empty, full = point.amounts == 0, point.amounts == runs.count
    return np.flatnonzero(~((empty & (surplus < -edge)) | (full & (surplus > edge))))


class _RowPrices:
    """One layer's prices during an epoch, beside the `resting` totals, which stay as they are."""

    def __init__(self, layer: Rows, prices: Floats, resting: Floats, size: Floats) -> None:
        self.rows: Ints | slice = slice(None)
        if layer.listed_entries is not None:
            # Few of an agent's many groups can fill up, and the others keep the price 0.
            full = resting + layer.totals(size) > layer.upper
            awake = (prices != 0) | full | (resting < layer.least)
            layer, self.rows = layer.only(awake), np.flatnonzero(awake)
        self.layer, self.prices, self.resting = layer, prices[self.rows], resting[self.rows]
        self.room = np.minimum(layer.upper, 1e30) - self.resting
        self.lack = layer.least - self.resting if layer.least.any() else None

    def set_pace(self, reach: Floats, gained: Floats, typical: float, weight: float) -> Floats:
        """Choose the prices' steps. Returns how hard they pull at each run."""
        layer, least, counted = self.layer, self.layer.least, replace(self.layer, listed_sizes=None)
        mass = layer.totals(reach)
        idle = mass == 0
        mass[idle] = 1
        benefit = np.where(idle, typical, counted.totals(gained) / mass)
        scale = np.abs(self.prices) + LEAST_PRICE * benefit
        self.pace = BALANCE * scale / np.maximum(mass + RESTING * self.resting, least / 2)
        if self.lack is not None:
            per_copy = np.where(idle, 1, counted.totals(reach) / mass)
            self.floor = -DEAREST_MINIMUM * weight * per_copy * (least > 0)
        return layer.charges(scale, len(reach))

    def reprice(self, amounts: Floats) -> None:
        """Raise the prices of the rows that `amounts` overfill, and lower those of the short."""
        sums = self.layer.totals(amounts)
        prices = np.maximum(self.prices + self.pace * (sums - self.room), 0)
        if self.lack is not None:
            below = np.maximum(self.prices + self.pace * (sums - self.lack), self.floor)
            prices += np.minimum(below, 0)
        self.prices = prices
