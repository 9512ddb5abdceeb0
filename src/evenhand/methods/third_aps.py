"""A third of the share, for any monotone submodular values and any entitlements."""

import heapq
import math

import numpy as np

from evenhand.fair_shares.bounds import Bound, anchor_bound, quick_bounds, values_of
from evenhand.fair_shares.guarantees import THIRD, why_not_third
from evenhand.methods.division import Division, Task
from evenhand.model.arrays import Floats
from evenhand.model.bundles import Bundle
from evenhand.model.errors import InputError, Problem
from evenhand.model.instance import Instance
from evenhand.model.limits import Basket
from evenhand.model.objective import ROUNDING_ERROR, ratios
from evenhand.model.sizes import NO_LIMIT

HIGHEST_BID = 2 / 3
FIRST_FINENESS = 8


def third_aps(task: Task) -> Division:
    if reason := why_not_third(task.instance):
        message = f"{reason}, so values need not be submodular. Use auto."
        raise InputError(Problem("method third-aps", message))
    task.clock.progress("Giving everyone a third of their share")
    return third_division(task.instance, quick_bounds(task.instance))


def third_division(instance: Instance, bounds: list[Bound]) -> Division:
    """Run passes, starting from proven bounds. Whoever falls short gets a lower proven bound.

    The theorem is about single copies. Agents with functions take lots instead, which are made
    finer only if someone falls short and no bound can be lowered.
    """
    bounds, fineness = list(bounds), FIRST_FINENESS
    while True:
        guesses = values_of(bounds)
        bundles, lowered = greedy_pass(instance, guesses, fineness=fineness), False
        reached = ratios(instance.values(bundles), guesses)
        for index in np.flatnonzero(reached < THIRD).tolist():
            value = anchor_bound(instance.agent(index), instance.copies, bundles[index])
            if value < guesses[index]:  # A theorem, unless a function is not submodular.
                proof = {"kind": "anchor", "bundle": instance.named(bundles[index])}
                bounds[index], lowered = Bound(value, proof), True
        if not lowered:
            held = (count for index in instance.others for count in bundles[index].values())
            if reached.min() >= THIRD * (1 - ROUNDING_ERROR) or max(held, default=0) <= fineness:
                return Division(bundles, bounds, THIRD)
            fineness *= 8


def greedy_pass(
    instance: Instance, guesses: Floats, threshold: float = THIRD, fineness: int = NO_LIMIT
) -> list[Bundle]:
    """Give each copy to the highest bidder, and retire an agent at `threshold` of her guess.

    Bids only fall, so one is recomputed only when it reaches the top. A winner takes at once all
    the copies for which her bid would stay the same. A function does not tell how many those are,
    so its agent takes one more for every `fineness` that she holds.
    """
    runs, weights, targets = instance.runs, instance.fractions.tolist(), guesses.tolist()
    baskets = [Basket(instance.limits(index), {}) for index in range(len(targets))]
    bundles = [basket.bundle for basket in baskets]
    values, stock = [0.0] * len(bundles), instance.copies.tolist()
    active = set(np.flatnonzero(guesses > 0).tolist())

    def entry(index: int, good: int, gain: float) -> tuple[float, int, int]:
        return -weights[index] * min(HIGHEST_BID, gain / targets[index]), index, good

    first = runs.opens & (guesses[runs.agent] > 0)
    singles = runs.agent[first].tolist(), runs.good[first].tolist(), runs.worth[first].tolist()
    heap = list(map(entry, *singles))
    heapq.heapify(heap)
    while heap and active:
        _, index, good = stale = heapq.heappop(heap)
        if index not in active or not stock[good]:
            continue
        agent, bundle = instance.agent(index), bundles[index]
        room, headroom = baskets[index].room(good), agent.max_value - values[index]
        gain = min(float(agent.valuation.gains(bundle, [good])[0]), headroom) if room else 0.0
        if gain <= 0:
            continue
        fresh = entry(index, good, gain)
        if fresh <= stale:
            needed = math.ceil((threshold * targets[index] - values[index]) / gain - 1e-6)
            lot = agent.valuation.steady(bundle, good)
            if not agent.valuation.linear:
                lot += bundle.get(good, 0) // fineness
            most = min(room, stock[good], lot, headroom / gain)
            taken = max(1, int(min(needed, most)))
            baskets[index].add(good, taken)
            stock[good] -= taken
            values[index] += gain * taken
            # A running total will do until rounding errors could decide whether she retires.
            if index in instance.others or values[index] / targets[index] >= threshold - 1e-9:
                values[index] = min(agent.valuation.value(bundle), agent.max_value)
            if values[index] / targets[index] >= threshold:
                active.remove(index)
        heapq.heappush(heap, fresh)
    return bundles
