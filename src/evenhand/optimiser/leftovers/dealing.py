"""A quick way to give out the copies that nobody values, where no rule binds."""

import heapq

import numpy as np

from evenhand.model.bundles import Allocation
from evenhand.model.instance import Instance
from evenhand.model.limits import Basket


def deal_leftovers(instance: Instance, allocation: Allocation) -> Allocation:
    """Deal what is left to whoever has been dealt least, until nobody's limits leave room."""
    bundles, stock, baskets = list(allocation), instance.left_over(allocation).tolist(), {}
    rooms = (instance.max_goods - allocation.loads).tolist()
    # Whoever has the most room goes first, and so do the goods that the fewest may take.
    queue = sorted((0, -room, index) for index, room in enumerate(rooms) if room)
    book, avoid = instance.rulebook, instance.rules.avoid
    barred = np.bincount(
        np.append(book.forbidden.pairs()[1], book.avoided.pairs()[1]), None, len(stock)
    )
    filled: set[tuple[int, ...]] = set()
    for good in np.argsort(-barred, kind="stable").tolist():
        passed, groups = [], tuple(instance.groups.by_good.get(good, ()))
        while stock[good] and queue and groups not in filled:
            lot = max(1, stock[good] // len(queue))
            dealt, minus_room, index = heapq.heappop(queue)
            if index not in baskets:
                baskets[index] = Basket(instance.limits(index), bundles[index])
            if good in avoid.get(index, ()) or not (lot := min(lot, baskets[index].room(good))):
                passed.append((dealt, minus_room, index))
                continue
            baskets[index].add(good, lot)
            stock[good] -= lot
            if minus_room + lot:
                heapq.heappush(queue, (dealt + lot, minus_room + lot, index))
        # Where only its groups kept everyone from taking more, they bar other goods too.
        may_hold = (baskets[i].bundle.get(good, 0) < instance.max_copies[i] for *_, i in passed)
        if stock[good] and not barred[good] and all(may_hold):
            filled.add(groups)
        for entry in passed:
            heapq.heappush(queue, entry)
    for index, basket in baskets.items():
        bundles[index] = basket.bundle
    return Allocation.of(bundles)
