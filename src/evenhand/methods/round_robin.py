"""A picking sequence: the next pick goes to whoever has had the fewest for her entitlement."""

import heapq

from evenhand.clock import Clock
from evenhand.fair_shares.bounds import quick_bounds
from evenhand.methods.division import Division, Task
from evenhand.optimiser.search.greedy import Picker


def round_robin(task: Task) -> Division:
    """Each picks the copy that adds most within her limits, and stops when none adds anything."""
    instance = task.instance
    sequence = _Sequence(Picker(instance, [{} for _ in instance.agents]), instance.weights)
    task.clock.progress("Taking turns")
    while sequence.turns and not task.clock.expired():
        # Skipping costs as much as a pick by everyone, so it waits for that many where it fails.
        agents = len(sequence.turns)
        for _ in range(1 if sequence.skip_ahead(task.clock) > agents else 4 * agents):
            if sequence.turns and not task.clock.expired():
                sequence.pick()
    return Division(sequence.picker.bundles, quick_bounds(instance))


class _Sequence:
    """An agent's picks come at the times 0, 1, 2, ... divided by her weight.

    Times are counted in whole ticks, which are short enough to keep different times apart.
    """

    def __init__(self, picker: Picker, weights: list[int]) -> None:
        self.picker, self.weights = picker, weights
        self.shortest_wait = max(weights)
        self.ticks = self.shortest_wait**2
        self.picks = [0] * len(weights)
        self.turns = [(0, index) for index in range(len(weights))]

    def time(self, index: int, later: int = 0) -> int:
        """When her next pick comes, or the one that many `later`."""
        return (self.picks[index] + later) * self.ticks // self.weights[index]

    def due(self, index: int, until: int) -> int:
        """How many more picks she has before the time `until`."""
        return max(0, -(-until * self.weights[index] // self.ticks) - self.picks[index])

    def take(self, index: int, good: int, count: int) -> None:
        if count:
            self.picker.take(index, good, count)
            self.picks[index] += count
        heapq.heappush(self.turns, (self.time(index), index))

    def pick(self) -> None:
        _, index = heapq.heappop(self.turns)
        if choice := self.picker.favourite(index):
            self.take(index, choice[0], 1)

    def skip_ahead(self, clock: Clock) -> int:
        """Make at once all the picks that come before anyone's favourite can change; count them."""
        picker = self.picker
        plans, ends = {}, []
        for _, index in self.turns:
            if clock.expired():
                return 0
            if choice := picker.favourite(index):
                (good, gain), agent = choice, picker.instance.agent(index)
                steady = agent.valuation.steady(picker.bundles[index], good)
                headroom = (agent.max_value - picker.values[index]) / gain
                repeats = max(1, int(min(steady, picker.room(index, good), headroom)))
                plans[index] = good
                ends.append(self.time(index, repeats))

        def in_stock(until: int) -> bool:
            wanted: dict[int, int] = {}
            for index, good in plans.items():
                wanted[good] = wanted.get(good, 0) + self.due(index, until)
            return all(count <= picker.stock[good] for good, count in wanted.items())

        low, high = min(map(self.time, plans), default=0), min(ends, default=0)
        if in_stock(high):
            low = high
        while high - low >= self.shortest_wait:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if in_stock(middle) else (low, middle - 1)
        self.turns, before = [], sum(self.picks)
        for index, good in plans.items():
            self.take(index, good, self.due(index, low))
        return sum(self.picks) - before
