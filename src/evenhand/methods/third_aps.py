"""A third of the share, for any monotone submodular values and any entitlements."""

import heapq
import math

import numpy as np

from evenhand.methods.division import Division, Task, ratios
from evenhand.model.arrays import Floats
from evenhand.model.bundles import Bundle
from evenhand.model.errors import InputError, Problem
from evenhand.model.instance import Instance
from evenhand.shares.bounds import Bound, anchor_bound, quick_bounds, values_of
from evenhand.shares.guarantees import THIRD, why_not_third

HIGHEST_BID = 2 / 3


def third_aps(task: Task) -> Division:
    if reason := why_not_third(task.instance):
        message = f"{reason}, so values need not be submodular. Use auto."
        raise InputError(Problem("method third-aps", message))
    task.clock.progress("Giving everyone a third of her share")
    return third_division(task.instance, quick_bounds(task.instance))


def third_division(instance: Instance, bounds: list[Bound]) -> Division:
    """Run passes, starting from proven bounds. Whoever falls short gets a lower proven bound."""
    bounds, lowered = list(bounds), True
    while lowered:
        guesses = values_of(bounds)
        bundles, lowered = greedy_pass(instance, guesses), False
        for index in np.flatnonzero(ratios(instance.values(bundles), guesses) < THIRD).tolist():
            value = anchor_bound(instance.agent(index), instance.copies, bundles[index])
            if value < guesses[index]:  # A theorem, unless a function is not submodular.
                proof = {"kind": "anchor", "bundle": instance.named(bundles[index])}
                bounds[index], lowered = Bound(value, proof), True
    return Division(bundles, bounds, THIRD)


def greedy_pass(instance: Instance, guesses: Floats, threshold: float = THIRD) -> list[Bundle]:
    """Give each copy to the highest bidder, and retire an agent at `threshold` of her guess.

    Bids only fall, so one is recomputed only when it reaches the top. A winner takes at once all
    the copies for which her bid would stay the same.
    """
    runs, weights, targets = instance.runs, instance.fractions.tolist(), guesses.tolist()
    bundles: list[Bundle] = [{} for _ in instance.agents]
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
        room, headroom = agent.limits.room(bundle, good), agent.max_value - values[index]
        gain = min(float(agent.valuation.gains(bundle, [good])[0]), headroom) if room else 0.0
        if gain <= 0:
            continue
        fresh = entry(index, good, gain)
        if fresh <= stale:
            needed = math.ceil((threshold * targets[index] - values[index]) / gain - 1e-6)
            most = min(room, stock[good], agent.valuation.steady(bundle, good), headroom / gain)
            taken = max(1, int(min(needed, most)))
            bundle[good] = bundle.get(good, 0) + taken
            stock[good] -= taken
            values[index] = min(agent.valuation.value(bundle), agent.max_value)
            if values[index] / targets[index] >= threshold:
                active.remove(index)
        heapq.heappush(heap, fresh)
    return bundles
