"""Maximise over a `PairProgram`: its relaxation, then diving, then branch and bound.

Most sets of rules form a flow, whose relaxation is whole already. Where not, a *dive* fixes some
fractions and solves again, which takes a fraction of the time that HiGHS spends at its root node.
"""

import math
from dataclasses import dataclass

import numpy as np

from evenhand.model.arrays import Flags, Floats, Ints
from evenhand.model.bundles import Allocation
from evenhand.optimiser.program.pairs import PairProgram
from evenhand.solver import Linear, Solution

TOLERANCE = 1e-6  # Ten times that of HiGHS, whose bounds are trusted to no more.
ALL_PAIRS = 20_000  # Up to here, branch and bound sees every pair, so that its bound is a proof.
DIVE_ROWS = 12_000  # A program with fewer rows gets more work for a dive, up to four times.
PLUNGE = 500.0  # A decision that loses more than this has hurt a stage with more emphasis.
RETRIES = 8  # Of such decisions. Where more fail, only fractions can avoid the loss.
SINGLY = 400_000
"""Undecided rows times pairs. Up to this, each row is tried both open and closed."""


@dataclass(frozen=True)
class Goal:
    """An `objective` to maximise, and what is known about it."""

    objective: Linear
    step: float = 0.0
    """The objective takes only whole multiples of this; 0 if it takes any values."""
    reached: float = -math.inf
    """By an allocation that is in hand."""
    hopeless: float = -math.inf
    """If the bound is below this, no solution is wanted."""
    yes_or_no: Ints | None = None
    """The program's whole-number columns, other than those of the `PairProgram`."""

    def is_met(self, bound: float, reached: float) -> bool:
        """Whether `bound` shows that nothing is better than `reached`."""
        scale = max(1, abs(bound) * 1e-3) if bound < math.inf else 0
        return bound == -math.inf or bound - reached <= max(TOLERANCE * scale, 0.99 * self.step)


@dataclass(frozen=True)
class Found:
    values: Floats | None
    """The columns of the best solution; of a fractional one if `objective` is -inf."""
    objective: float
    bound: float
    """No allocation reaches more, with any pairs."""


def maximise(
    pairs: PairProgram, goal: Goal, nodes: float = 0, start: Allocation | None = None
) -> Found:
    """The best solution within `nodes` of branch and bound, which `start` may seed."""
    pairs.program.set_objective(goal.objective)
    ceiling = 0.0 if (goal.objective[1] <= 0).all() else math.inf
    if pairs.clock.expired():
        return Found(None, -math.inf, ceiling)
    root = pairs.relax(ceiling)
    if root.status == "infeasible" and not pairs.complete and pairs.add_all_pairs(ALL_PAIRS):
        root = pairs.relax(ceiling)
    if root.status != "optimal":
        is_impossible = root.status == "infeasible" and pairs.complete
        return Found(None, -math.inf, -math.inf if is_impossible else ceiling)
    if root.objective < goal.hopeless or goal.is_met(root.objective, goal.reached):
        return Found(None, -math.inf, root.objective)
    found = _Dive(pairs, goal).run(root)
    while nodes and not goal.is_met(found.bound, found.objective) and not pairs.clock.expired():
        if found.values is not None and found.objective > goal.reached:
            start = pairs.allocation(found.values)
        pairs.add_all_pairs(ALL_PAIRS)
        found = _branched(pairs, goal, found, nodes, start)
        if nodes < math.inf or pairs.complete or not pairs.add_all_pairs():
            break
    return found


def _branched(
    pairs: PairProgram, goal: Goal, known: Found, nodes: float, start: Allocation | None
) -> Found:
    """Go on from what is `known` by branch and bound."""
    # Scaling lifts differences of `TOLERANCE` clear of HiGHS's absolute tolerances.
    scale = 1.0 if goal.step else 1e3
    first = None if start is None else pairs.start(start)
    pairs.program.set_objective((goal.objective[0], goal.objective[1] * scale))
    solution = pairs.program.solve(
        pairs.clock,
        start=first,
        steps=nodes,  # This also ends a long first node.
        mip_max_nodes=int(min(nodes, 2**31 - 1)),
        mip_abs_gap=max(0.9 * goal.step, scale * TOLERANCE / 10),
        mip_feasibility_tolerance=min(pairs.tolerance, 1e-8),
    )
    bound = known.bound
    if pairs.complete and solution.status != "stopped":
        bound = solution.bound / scale if solution.status == "optimal" else -math.inf
    if solution.objective / scale > known.objective:
        return Found(solution.values, solution.objective / scale, bound)
    return Found(known.values, known.objective, bound)


class _Dive:
    """Rounds some columns of a relaxation and solves it again, until no fraction is left."""

    def __init__(self, pairs: PairProgram, goal: Goal) -> None:
        self.pairs, self.reached = pairs, goal.reached
        self.serious_loss = goal.step / 2 or PLUNGE
        """Only a decision that loses this much is worth new pairs, or a second try."""
        self.yes_or_no = np.zeros(0, np.int64) if goal.yes_or_no is None else goal.yes_or_no
        self.retries = RETRIES
        self.fixed: list[tuple[Ints, Floats, Floats]] = []
        """Columns whose bounds were changed, with those that they had."""

    def run(self, root: Solution) -> Found:
        """A whole solution; or the last fractional one, if the dive fails or cannot gain."""
        pairs, solution, objective = self.pairs, root, -math.inf
        most_work = pairs.work + pairs.dive_work * max(
            1, DIVE_ROWS / max(pairs.program.rows, DIVE_ROWS / 4)
        )
        while True:
            assert solution.values is not None
            undecided = self._undecided(solution.values)
            if undecided is None:
                objective = solution.objective
                break
            if pairs.work > most_work or solution.objective <= self.reached:
                break
            decided = self._decide(*undecided, solution.objective)
            if decided.status != "optimal":
                break
            solution = decided
        for columns, lower, upper in reversed(self.fixed):
            pairs.program.bound_columns(columns, lower, upper)
        return Found(solution.values, objective, root.objective)

    def _undecided(self, values: Floats) -> tuple[Ints, Floats, bool] | None:
        """The columns to round next, the clearest first; their values; and if each gets a trial."""
        pairs = self.pairs
        total, least = values[pairs.closable_total], pairs.closable_least
        reached = total + values[pairs.short[pairs.closable]]
        between = np.flatnonzero((total > TOLERANCE) & (reached < least - TOLERANCE))
        if len(between):
            part = (total / least)[between]
            order = np.argsort(-abs(part - 0.5), kind="stable")
            singly = len(between) * len(pairs.column) <= SINGLY
            order = order[: 1 if singly else 1 + len(order) // 4]
            return pairs.is_open[between[order]], part[order], singly
        for columns in (self.yes_or_no, pairs.column):
            fraction = values[columns] % 1
            broken = np.flatnonzero(np.minimum(fraction, 1 - fraction) > pairs.tolerance)
            if len(broken):
                order = broken[np.argsort(-fraction[broken], kind="stable")]
                chosen = columns[order[: 1 + len(order) // 8]]
                return chosen, np.floor(values[chosen]) + 0.5, False
        return None

    def _decide(self, columns: Ints, values: Floats, both: bool, before: float) -> Solution:
        """Round `columns` to the nearest. If that fails, fewer; if one fails, the other way."""
        program = self.pairs.program
        lower, upper = program.column_bounds(columns)
        self.fixed.append((columns, lower, upper))

        def rounded(up: Flags) -> Solution:
            sides = np.where(up, np.ceil(values), lower), np.where(up, upper, np.floor(values))
            program.bound_columns(columns, *sides)
            return self.pairs.relax(enough=before - self.serious_loss)

        first = rounded(values % 1 >= 0.5)
        # A bundle that changes in part changes, and that loss is no sign of a wrong decision.
        may_retry = self.retries > 0 and columns[0] not in self.yes_or_no
        plunged = may_retry and first.objective < before - self.serious_loss
        both &= first.objective < before - TOLERANCE
        if first.status == "stopped" or (first.status == "optimal" and not (plunged or both)):
            return first
        self.retries -= plunged
        if len(columns) > 1:
            program.bound_columns(columns, lower, upper)
            half = len(columns) // 2
            return self._decide(columns[:half], values[:half], False, before)
        second = rounded(values % 1 < 0.5)
        return second if second.objective > first.objective else rounded(values % 1 >= 0.5)
