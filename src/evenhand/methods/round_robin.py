"""A picking sequence: the next pick goes to whoever has had the fewest for her entitlement."""

import heapq
import math

from evenhand.methods.division import Division, Task
from evenhand.methods.picking import Picker
from evenhand.shares.bounds import quick_bounds


def round_robin(task: Task) -> Division:
    """Each picks the copy that adds most within her limits, and stops when none adds anything."""
    instance = task.instance
    sequence = _Sequence(Picker(instance, [{} for _ in instance.agents]), instance.weights)
    task.clock.progress("Taking turns")
    while sequence.turns and not task.clock.expired():
        # Skipping costs as much as a pick by everyone, so it waits for that many where it fails.
        agents = len(sequence.turns)
        for _ in range(1 if sequence.skip_ahead() > agents else 4 * agents):
            if sequence.turns:
                sequence.pick()
    return Division(sequence.picker.bundles, quick_bounds(instance))


class _Sequence:
    """An agent's picks come at the times 0, her period, twice her period, and so on."""

    def __init__(self, picker: Picker, weights: list[int]) -> None:
        self.picker = picker
        cycle = math.lcm(*set(weights))
        self.periods = [cycle // weight for weight in weights]
        self.turns = [(0, index) for index in range(len(weights))]

    def pick(self) -> None:
        time, index = heapq.heappop(self.turns)
        if choice := self.picker.favourite(index):
            self.picker.take(index, choice[0], 1)
            heapq.heappush(self.turns, (time + self.periods[index], index))

    def skip_ahead(self) -> int:
        """Make at once all the picks that come before anyone's favourite can change; count them."""
        picker, periods = self.picker, self.periods
        plans, ends = [], []
        for time, index in self.turns:
            if choice := picker.favourite(index):
                (good, gain), agent = choice, picker.instance.agent(index)
                steady = agent.valuation.steady(picker.bundles[index], good)
                headroom = (agent.max_value - picker.values[index]) / gain
                repeats = max(1, int(min(steady, picker.room(index, good), headroom)))
                plans.append((time, index, good))
                ends.append(time + repeats * periods[index])

        def picks(time: int, index: int, until: int) -> int:
            return max(0, -((time - until) // periods[index]))

        def in_stock(until: int) -> bool:
            wanted: dict[int, int] = {}
            for time, index, good in plans:
                wanted[good] = wanted.get(good, 0) + picks(time, index, until)
            return all(count <= picker.stock[good] for good, count in wanted.items())

        low, high = min(plans, default=(0,))[0], min(ends, default=0)
        if plans and in_stock(high):
            low = high
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if in_stock(middle) else (low, middle - 1)
        self.turns = []
        for time, index, good in plans:
            if count := picks(time, index, low):
                picker.take(index, good, count)
            self.turns.append((time + count * periods[index], index))
        heapq.heapify(self.turns)
        return sum(picks(time, index, low) for time, index, _ in plans)
