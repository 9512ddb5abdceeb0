"""Prices for a proof where goods are so few that most agents get one copy or none.

The relaxation splits copies, so it misprices these. Scarce goods are priced as an assignment, plus
a premium that keeps them to one each; and rates are fitted to bundles of two.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from evenhand.checks.welfare.bound import Rivals
from evenhand.checks.welfare.prices import Prices
from evenhand.clock import Clock
from evenhand.model.arrays import Flags, Floats, Ints, firsts, locate
from evenhand.model.bundles import Allocation
from evenhand.model.runs import pair_keys
from evenhand.optimiser.flow.matching import most_served
from evenhand.optimiser.proof.measuring import five_digits, usable
from evenhand.optimiser.proof.singles import Assignment

PREMIUMS = (0, 0.3, 0.6, 0.8, 1, 1.4, 2)  # Around log 2, which is what a second copy can add.
RATES = (0.37, 0.45, 0.53, 0.65, 0.85, 1.2)  # Times the entitlement; 1/2 suits two equal copies.


class Scarcity:
    """Who holds what, and which goods are too few to serve everyone (Hall's condition)."""

    def __init__(self, rivals: Rivals, allocation: Allocation, clock: Clock) -> None:
        self.rivals, self.instance, self.clock = rivals, rivals.instance, clock
        self.allocation = allocation

    @cached_property
    def serving(self) -> Ints:
        """One cell of each agent who is served."""
        held = self.allocation
        position, valued = locate(self.rivals.runs.cells.keys, pair_keys(held.agent, held.good))
        return position[valued][firsts(held.agent[valued])]

    @cached_property
    def matched(self) -> Ints:
        """Per agent, the good of that cell; the number of goods stands for none."""
        cells = self.rivals.runs.cells
        matched = np.full(len(self.allocation), len(self.instance.goods))
        matched[cells.agent[self.serving]] = cells.good[self.serving]
        return matched

    @cached_property
    def scarce(self) -> Flags:
        """Marks the goods that are too few to serve those who want nothing else."""
        if self.rivals.all_served:
            return np.zeros(len(self.instance.goods), bool)
        return most_served(self.instance, self.serving, self.clock)[1]

    @cached_property
    def confined(self) -> Flags:
        """Marks the agents who value only scarce goods."""
        runs = self.rivals.runs
        if not self.scarce.any():
            return np.zeros(runs.agent_count, bool)
        others = np.bincount(runs.agent[~self.scarce[runs.good]], minlength=runs.agent_count)
        confined: Flags = self.rivals.hopeful & (others == 0)
        return confined

    def added_to(self, relaxed: Prices) -> Iterator[Prices]:
        """`relaxed`, with prices for the scarce goods.

        Where as many are served as can be, the premium costs nothing, however high it is.
        """
        rivals, scarce = self.rivals, self.scarce
        unserved = int(self.confined.sum() - self.instance.copies[scarce].sum())
        at_most = rivals.served == rivals.hopeful.sum() - unserved
        singles = Assignment(rivals, self.confined)
        base = singles.supporting(self.matched) if at_most else None
        base = singles.balancing(unserved, self.clock) if base is None else base
        known = rivals.weights if relaxed.rates is None else relaxed.rates
        rates = np.where(self.confined, five_digits(rivals.weights / 2), known)
        high = 2 * (rivals.weights.max() + rates.max()) + np.abs(relaxed.amounts).max(initial=0)
        high += float(-(rivals.weights[rivals.runs.agent] * np.log(rivals.worth)).min())
        goods = np.flatnonzero(scarce)

        def at(premium: float, rates: Floats | None) -> Prices:
            by = base[scarce] + premium - relaxed.of_rows(goods)
            return usable(rivals, replace(relaxed.raised(goods, by), rates=rates))

        yield at(high, rates)
        if not at_most and not self.clock.expired():
            fitted = self.with_fitted_rates(at(1, rates)).rates
            yield from (at(premium, fitted) for premium in PREMIUMS if not self.clock.expired())

    def with_fitted_rates(self, prices: Prices) -> Prices:
        """Each agent gets the best of their own rate and those that suit a bundle of two copies."""
        rivals, rates = self.rivals, prices.rates
        best = rivals.demands(prices, rivals.weights)[1]
        for rate in RATES:
            if self.clock.expired():
                break
            tried = five_digits(rate * rivals.weights)
            demand = rivals.demands(replace(prices, rates=tried), rivals.weights)[1]
            rates = np.where(demand < best, tried, 0 if rates is None else rates)
            best = np.minimum(best, demand)
        return replace(prices, rates=rates)
