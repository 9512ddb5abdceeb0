"""The best prices, as the duals of a linear program. HiGHS solves it where that is quick."""

import numpy as np

from evenhand.checks.welfare.bound import Rivals
from evenhand.checks.welfare.prices import Prices, group_sides
from evenhand.clock import Clock
from evenhand.model.arrays import Floats, Ints, firsts, locate
from evenhand.model.relation import Relation
from evenhand.model.rulebook import LOAD
from evenhand.model.runs import pair_keys
from evenhand.optimiser.rule_program import FEW_PAIRS
from evenhand.optimiser.unbid import improving_pairs
from evenhand.solver import Program

ROUNDS = 40  # Of adding worthless copies. Only a safeguard: a few are the rule.
STEPS = np.array([0.002, 0.01, 0.03, 0.06, 0.1, 0.16, 0.24, 0.35, 0.5, 0.7, 1, 1.5, 2.2, 3.3, 5])
"""Where the logarithm is sampled, as logs of ratios to the agent's present value."""


class PricingProgram:
    """Fractional allocations within the rules. `held` has the pairs of a whole one."""

    def __init__(self, rivals: Rivals, held: tuple[Ints, Ints]) -> None:
        self._rivals, self._instance, self._program = rivals, rivals.instance, Program()
        self._keys = self._rows = self._worthless = np.zeros(0, np.int64)
        floors = self._instance.rulebook.floors
        self._has_floors = bool(rivals.limits(floors)[0].any())
        self._add_rows(floors)
        shape = len(self._instance.agents), len(self._instance.goods)
        if self._has_floors and shape[0] * shape[1] <= FEW_PAIRS:
            self._add_worthless(*np.indices(shape, np.int64).reshape(2, -1))
        elif self._has_floors:
            self._add_worthless(*held)
            required = Relation.of(self._instance.rules.required.items())
            self._add_worthless(*required.pairs())

    def for_served(self, clock: Clock) -> Prices | None:
        """The prices that prove the lowest `served_bound`."""
        runs, count = self._rivals.runs, len(self._instance.agents)
        taken = self._add_copies(runs.agent, runs.good, np.zeros(len(runs)), runs.count)
        served = self._program.add_columns(np.ones(count), 1)
        self._program.add_differences(count, (np.arange(count), served), (runs.agent, taken))
        return None if (duals := self._solve(clock)) is None else self._prices(duals)

    def for_welfare(self, clock: Clock) -> Prices | None:
        """The prices that prove the highest `efficiency`.

        Each agent mixes single copies with bundles of two or more, as the bound's cases do.
        """
        rivals, program, runs = self._rivals, self._program, self._rivals.runs
        count = len(self._instance.agents)
        agent, gain = runs.agent[runs.opens], np.log(rivals.worth[runs.opens])
        single = self._add_copies(agent, runs.good[runs.opens], rivals.weights[agent] * gain, 1)
        several = np.flatnonzero(rivals.hopeful & (self._instance.max_goods > 1))
        chosen, value_rows = self._add_bundles(several)
        owners, columns = np.append(agent, several), np.append(single, chosen)
        program.add_rows(count, owners, columns, 1, 1.0 * rivals.hopeful * rivals.all_served, 1)
        if not rivals.all_served:
            program.add_rows(1, np.zeros_like(columns), columns, 1, rivals.served, rivals.served)
        if (duals := self._solve(clock)) is None:
            return None
        rates = np.zeros(count)
        rates[several] = np.maximum(duals[value_rows], 0) / np.maximum(rivals.values[several], 1)
        return self._prices(duals, rates)

    def _add_bundles(self, agents: Ints) -> tuple[Ints, Ints]:
        """Per agent, a column for taking two or more copies, and the row for their worth."""
        rivals, program, runs = self._rivals, self._program, self._rivals.runs
        count, each = len(agents), np.arange(len(agents))
        own = np.flatnonzero(np.isin(runs.agent, agents))
        who, size = np.searchsorted(agents, runs.agent[own]), runs.count[own]
        taken = self._add_copies(runs.agent[own], runs.good[own], np.zeros(len(own)), size)
        chosen = program.add_columns(np.zeros(count), 1)
        both = np.tile(np.arange(len(own)), 2)
        columns = np.append(taken, chosen[who])
        program.add_rows(len(own), both, columns, np.append(np.ones(len(own)), -size), upper=0)
        rows, columns = np.append(who, each), np.append(taken, chosen)
        most = np.minimum(self._instance.max_goods[agents], np.bincount(who, size, count))
        program.add_rows(count, rows, columns, np.append(np.ones(len(own)), -most), upper=0)
        program.add_rows(count, rows, columns, np.append(np.ones(len(own)), np.full(count, -2)), 0)

        scale = np.maximum(rivals.values[agents], 1)
        whose, worth = self._samples(agents, scale)
        gain = rivals.weights[agents][whose] * np.log(np.minimum(worth, rivals.tops[agents][whose]))
        mixed = program.add_columns(gain, np.inf)
        signs = np.append(np.ones(len(mixed)), np.full(count, -1))
        program.add_rows(count, np.append(whose, each), np.append(mixed, chosen), signs, 0, 0)
        rows = np.append(whose, who)
        worths = np.append(worth, -rivals.worth[own]) / scale[rows]
        return chosen, program.add_rows(count, rows, np.append(mixed, taken), worths, upper=0)

    def _samples(self, agents: Ints, scale: Floats) -> tuple[Ints, Floats]:
        """Total worths for each of `agents`, as (index into `agents`, worth), on their grain."""
        rivals = self._rivals
        top, grain = rivals.tops[agents, None], rivals.grains[agents, None]
        present = np.where(rivals.values[agents] > 0, rivals.values[agents], scale)[:, None]
        ratios = np.exp(np.concatenate([-STEPS[::-1], [0], STEPS]))
        worth = np.minimum(np.hstack([present * ratios, top]), top)
        steps = worth / np.where(grain > 0, grain, 1)
        whole = np.hstack([np.maximum(np.floor(steps + 1e-9), 1), np.ceil(steps - 1e-9)])
        worth = np.sort(
            np.where(grain > 0, np.maximum(whole, 1) * grain, np.tile(worth, 2)), axis=1
        )
        who, column = np.nonzero(np.diff(worth, prepend=0) > 0)
        return who, worth[who, column]

    def _add_rows(self, keys: Ints) -> None:
        lower, upper = self._rivals.limits(keys) / self._instance.rulebook.parts(keys)
        rows = self._program.add_rows(len(keys), (), (), (), np.where(lower, lower, -np.inf), upper)
        order = np.argsort(keys := np.append(self._keys, keys))
        self._keys, self._rows = keys[order], np.append(self._rows, rows)[order]

    def _add_copies(self, agents: Ints, goods: Ints, gains: Floats, most: Ints | int) -> Ints:
        book = self._instance.rulebook
        entry, key, size = book.touching(agents, goods)
        self._add_rows(np.setdiff1d(key, self._keys))
        rows = self._rows[np.searchsorted(self._keys, key)]
        return self._program.add_columns(gains, most, entries=(entry, rows, size / book.parts(key)))

    def _add_worthless(self, agents: Ints, goods: Ints) -> None:
        new = np.setdiff1d(pair_keys(agents, goods), self._worthless)
        self._worthless = np.append(self._worthless, new)
        agents, goods = Relation(new).pairs()
        room = self._instance.room_beyond_runs(agents, goods)
        some = room > 0
        self._add_copies(agents[some], goods[some], np.zeros(some.sum()), room[some])

    def _solve(self, clock: Clock) -> Floats | None:
        """The duals, once no worthless copy would pay."""
        instance, book, duals = self._instance, self._instance.rulebook, None
        for _ in range(ROUNDS):
            solution = self._program.solve(clock, presolve="off")
            if solution.status != "optimal":
                return None
            duals = solution.duals
            if not self._has_floors:
                break
            cells = instance.runs.cells
            full = cells.keys[cells.most == book.most(cells.agent, cells.good)]
            closed = np.sort(np.concatenate([self._worthless, book.forbidden.keys, full]))
            agents, goods = improving_pairs(
                instance,
                Relation(closed[firsts(closed)]),
                self._keys,
                duals[self._rows] / book.parts(self._keys),
                np.zeros(len(instance.agents)),
            )
            if not len(agents):
                break
            self._add_worthless(agents, goods)
        return duals

    def _prices(self, duals: Floats, rates: Floats | None = None) -> Prices:
        known = self._rows < len(duals)
        keys = self._keys[known]
        amounts = duals[self._rows[known]] / self._instance.rulebook.parts(keys)
        return usable(self._rivals, Prices(keys, amounts, 0.0, rates))


def usable(rivals: Rivals, prices: Prices) -> Prices:
    """`prices` without those that a proof may not have, or that gain nothing."""
    book, keys, amounts = rivals.instance.rulebook, prices.keys, prices.amounts.copy()
    # A group's maximum and minimum are two rows, and their net price is at least as good as both.
    for sides in group_sides(rivals.instance).values():
        above, below = (book.key("group", index=side) for side in sides)
        if above != below:
            floors = np.flatnonzero(book.slots(keys) == book.slots(np.array([below])))
            ceilings, both = locate(keys, keys[floors] - below + above)
            floors, ceilings = floors[both], ceilings[both]
            amounts[floors] = amounts[ceilings] = amounts[floors] + amounts[ceilings]
    lower, upper = rivals.limits(keys)
    stated = np.where(amounts > 0, np.isfinite(upper) & ~book.is_pair(keys), lower > 0)
    kept = stated & (amounts != 0) & (book.slots(keys) != LOAD)
    return Prices(keys[kept], amounts[kept], prices.bonus, prices.rates)
