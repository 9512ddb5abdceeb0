"""A first allocation, made quickly at any size. It keeps the maximums, and may miss minimums.

With one copy each, a flow finds the best, or under quotas the program. Otherwise the relaxation is
rounded. Where not everyone can be served, the scarce goods and those who want nothing else are a
problem of one copy each, and the rest is divided without them.
"""

from dataclasses import dataclass, replace

import numpy as np

from evenhand.checks.welfare.prices import Prices
from evenhand.clock import Clock
from evenhand.model.arrays import Flags, Ints, counts, counts_before, firsts
from evenhand.model.bundles import Allocation
from evenhand.model.instance import Instance
from evenhand.model.objective import Kept
from evenhand.model.problem import Problem
from evenhand.model.relation import Relation
from evenhand.optimiser.flow.matching import best_matching, most_served, takes_one_each
from evenhand.optimiser.program import solving
from evenhand.optimiser.program.unbid import improving_pairs
from evenhand.optimiser.relaxation.fractional import Relaxation
from evenhand.optimiser.relaxation.rounding import admitted, rounded
from evenhand.optimiser.search.greedy import pick_for_welfare

TINY = 1e-12  # A gap that leaves a search nothing to do, but proves nothing.


@dataclass(frozen=True)
class Start:
    allocation: Allocation
    prices: Prices | None = None
    """The relaxation's, if it covered every agent. They leave out the scarce goods."""
    gap: float = np.inf
    """At most how much any search could add to the mean of the log values. 0 is exact."""
    are_duals: bool = False
    """Whether the prices are the program's, which are exact."""


def first_allocation(problem: Problem, clock: Clock) -> Start:
    """Where no rule binds, it serves the most agents and the most entitlement."""
    instance = problem.instance
    has_quotas = instance.rules.quotas and not (instance.rules.may_close or problem.of_kind(Kept))
    is_network = has_quotas and not problem.is_free and solving.is_linear(instance)
    if is_network and (relaxed := solving.relaxed_at_once(problem, clock)):
        return Start(*relaxed, gap=TINY, are_duals=True)
    if takes_one_each(instance):
        matched = _matched(problem, clock)
        if problem.is_free:
            return Start(matched, gap=0 if clock.stopped == "done" else np.inf)
        # It will do if only agents' own minimums are missed, which worthless copies can meet.
        if _keeps_quotas(instance, matched):
            return Start(matched, gap=np.inf if problem.of_kind(Kept) else TINY)
    if not problem.is_free:
        relaxation = _relaxed_with_unbid(instance, clock)
        runs, copies = relaxation.runs, rounded(relaxation, clock)
        allocation = Allocation.of_pairs(runs.agent_count, runs.agent, runs.good, copies)
        return Start(allocation, relaxation.prices())

    # Agents who are not separable pick greedily afterwards.
    is_separable = instance.separable[instance.runs.agent]
    relaxation = Relaxation(instance.with_only(is_separable) if instance.others else instance)
    relaxation.solve(clock)
    runs, copies = relaxation.runs, rounded(relaxation, clock)
    if instance.others:
        bundles = list(Allocation.of_pairs(runs.agent_count, runs.agent, runs.good, copies))
        start = Start(
            Allocation.of(pick_for_welfare(instance, bundles, list(instance.others), clock))
        )
    else:
        held = copies if runs.single else counts(runs.cell, copies, len(runs.cells))
        gap = relaxation.bound() - relaxation.welfare(copies.astype(float))
        start = Start(instance.allocation(held), relaxation.prices(), max(gap, TINY))
    del relaxation  # Its arrays are as large as all that the rest needs.
    return _serving_the_most(problem, start, clock)


def _matched(problem: Problem, clock: Clock) -> Allocation:
    """`best_matching` as an allocation. If time runs out, what it has not placed goes greedily."""
    instance, runs, cells = problem.instance, problem.instance.runs, problem.instance.runs.cells
    held = np.bincount(best_matching(problem, clock), minlength=len(cells))
    if clock.stopped != "done":
        supplies, loads, _ = instance.rulebook.layers(cells.agent, cells.good)
        order = np.argsort(-runs.worth[runs.opens], kind="stable")
        held[admitted([supplies, loads], held, order[held[order] == 0])] = 1
    return instance.allocation(held)


def _keeps_quotas(instance: Instance, allocation: Allocation) -> bool:
    rows = instance.rulebook.layers(allocation.agent, allocation.good)[2]
    sums = rows.totals(allocation.copies)
    return bool((sums <= rows.upper).all() and not rows.missing(sums)[rows.agent < 0].any())


def _relaxed_with_unbid(instance: Instance, clock: Clock) -> Relaxation:
    """The relaxation; where minimums pay for pairs that nobody bid on, with some of those."""
    relaxation, book = Relaxation(instance), instance.rulebook
    relaxation.solve(clock)
    prices = relaxation.prices()
    # Only the prices that many agents share say much about a pair that the relaxation lacks.
    telling = (prices.keys < len(instance.goods)) | np.isin(prices.keys, book.floors)
    prices = Prices(prices.keys[telling], prices.amounts[telling])
    closed = np.concatenate([instance.runs.cells.keys, book.forbidden.keys, book.avoided.keys])
    no_prices = np.zeros(len(instance.agents))
    agents, goods = improving_pairs(instance, Relation(np.sort(closed)), prices, no_prices)
    if len(agents) and not clock.expired():
        relaxation = Relaxation(instance.widened(agents, goods))
        relaxation.solve(clock)
    return relaxation


def _serving_the_most(problem: Problem, start: Start, clock: Clock) -> Start:
    instance, held = problem.instance, start.allocation
    served = firsts(held.agent)
    if np.count_nonzero(served) == np.count_nonzero(np.diff(instance.runs.offsets)):
        return start
    copies = instance.held(held)
    chosen, scarce = most_served(instance, np.flatnonzero(copies)[served], clock)
    if scarce.any():
        return _with_scarce_goods_apart(problem, scarce, clock)
    return Start(instance.allocation(_including(instance, copies, chosen)), start.prices)


def _with_scarce_goods_apart(problem: Problem, scarce: Flags, clock: Clock) -> Start:
    instance, runs = problem.instance, problem.instance.runs
    is_plentiful = ~scarce[runs.good]
    is_confined = np.bincount(runs.agent[is_plentiful], minlength=runs.agent_count) == 0
    one_each = replace(instance, max_goods=np.minimum(instance.max_goods, 1))
    one_each = one_each.with_runs(runs.resized(runs.count * is_confined[runs.agent]))
    theirs = _matched(replace(problem, instance=one_each), clock)
    rest = first_allocation(replace(problem, instance=instance.with_only(is_plentiful)), clock)
    return Start(rest.allocation.plus(theirs.agent, theirs.good, theirs.copies), rest.prices)


def _including(instance: Instance, held: Ints, chosen: Ints) -> Ints:
    """`held` with a copy in each of the cells `chosen`, less the slightest copies in their way."""
    runs, cells = instance.runs, instance.runs.cells
    kept = np.bincount(chosen, minlength=len(cells))
    held = np.maximum(held, kept)
    worth = runs.worth[runs.opens]
    part = worth / np.bincount(cells.agent, worth * held)[cells.agent].clip(1e-300)
    for rows in instance.rulebook.layers(cells.agent, cells.good)[::-1]:
        over = (rows.totals(held) - rows.upper).clip(0).astype(np.int64)
        terms = np.flatnonzero((over[rows.row] > 0) & (held > kept)[rows.entry])
        cell, row = rows.entry[terms], rows.row[terms]
        order = np.lexsort((part[cell], row))
        cell, row = cell[order], row[order]
        spare, less = (held - kept)[cell], np.zeros_like(held)
        np.maximum.at(less, cell, np.clip(over[row] - counts_before(row, spare), 0, spare))
        held -= less
    return held
