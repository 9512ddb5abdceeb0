"""Branch and bound for `values` and `roles`, guided by a knapsack table.

A bundle is chosen in stages: how many copies of one good, which good of a group that allows only
one, or which good for a role. The table holds, for each stage, the least cost of every value from
the later stages. Where the full table would be too large it rounds values up and leaves limits
out, so it never overstates a cost; the search itself counts exactly and honours every limit.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from evenhand.model.bundles import Bundle
from evenhand.shares.shops.base import Offer, Shop, Terms
from evenhand.shares.task import Steps, Task, clipped
from evenhand.shares.work import TooHard, Work
from evenhand.shares.worths import Roles

TABLE_UPDATES = 4_000_000
"""The cell updates that one table should stay within."""
LARGEST_TABLE = 30_000_000
REMEMBERED_NODES = 1_000_000

Stage = list[tuple[int, Steps]]
"""Goods with their runs. A bundle takes copies of at most one of them at this stage."""

Node = tuple[int, int, int, int, int, int, Any]
"""The least total cost, the stage, the value still needed, the cost so far, the packed room in
each limit, the table's offset for that room, and the choices so far as a linked list."""


class TableShop(Shop):
    def __init__(self, task: Task, work: Work) -> None:
        work.spend(3 * task.size)
        self.task = task
        self.limits = list(task.limits)
        if isinstance(task.joint, Roles):
            self.stages, settled = _role_stages(task.joint), set[int]()
            self.limits += [((good,), most) for good, most in enumerate(task.most)]
        else:
            self.stages, settled = _good_stages(task)
        self.pieces = sum(n.bit_length() for s in self.stages for _, runs in s for _, n in runs)
        self.trackable = [
            index
            for index, (goods, most) in sorted(enumerate(task.limits), key=lambda x: -len(x[1][0]))
            if index not in settled and most > 1
        ]
        """The limits that the table follows if it has the space, widest first."""

        # One integer packs the room in every limit. Each field has a guard bit above it, which
        # an overdraft clears.
        self.width = max([1, *task.most, *(most for _, most in self.limits)]).bit_length() + 1
        work.spend(task.size * len(self.limits) * self.width / 5000)
        self.guards = sum(1 << (self.width * (i + 1) - 1) for i in range(len(self.limits)))
        self.uses = [0] * len(task.runs)
        for index, (goods, _) in enumerate(self.limits):
            for good in goods:
                self.uses[good] |= 1 << (self.width * index)
        self.open_fields = [0]
        """Per stage, the fields that it or a later stage draws on."""
        for stage in reversed(self.stages):
            fields = self.open_fields[-1]
            for good, _ in stage:
                fields |= self.uses[good] * ((1 << self.width) - 1)
            self.open_fields.append(fields)
        self.open_fields.reverse()
        self.last_stage = {g: index for index, stage in enumerate(self.stages) for g, _ in stage}

    @property
    def order(self) -> Sequence[int]:
        return sorted(self.last_stage, key=self.last_stage.__getitem__)

    def offer(self, terms: Terms) -> "TableOffer":
        return TableOffer(self, terms)


def _good_stages(task: Task) -> tuple[list[Stage], set[int]]:
    """The stages of separable values, and the limits that they settle by themselves."""
    free = {good for good, most in enumerate(task.most) if most}
    stages, settled = [], set()
    for index, (goods, most) in sorted(enumerate(task.limits), key=lambda x: -len(x[1][0])):
        if most == 1 and len(own := [good for good in goods if good in free]) > 1:
            stages.append([(good, task.runs[good]) for good in own])
            free.difference_update(own)
            settled.add(index)
    stages += [[(good, task.runs[good])] for good in free]
    return sorted(stages, key=lambda stage: (-stage[0][1][0][0], stage[0][0])), settled


def _role_stages(roles: Roles) -> list[Stage]:
    stages: dict[int, Stage] = {}
    for good, fills in enumerate(roles.fills):
        for role, worth in fills:
            stages.setdefault(role, []).append((good, ((worth, 1),)))
    return sorted(stages.values(), key=lambda stage: -max(runs[0][0] for _, runs in stage))


class TableOffer(Offer):
    def __init__(self, shop: TableShop, terms: Terms) -> None:
        self._shop, self._terms = shop, terms
        task, prices = shop.task, terms.prices
        terms.work.spend(20 + task.size)
        self._stages: list[Stage] = []
        for stage in shop.stages:
            self._stages.append([])
            for good, runs in stage:
                most = min(terms.most[good], -(-terms.top // runs[-1][0]))
                if prices[good]:
                    most = min(most, terms.budget // prices[good])
                if most:
                    kept = runs if most == task.most[good] else clipped(runs, 0, most)
                    self._stages[-1].append((good, kept))
        rooms = [most for _, most in task.limits]
        rooms += terms.most if task.joint else ()
        self._room = shop.guards + sum(room << (shop.width * i) for i, room in enumerate(rooms))

        cells = max(256, TABLE_UPDATES // max(shop.pieces, 1))
        height = min(cells, max(512, 8 * shop.pieces**2))
        self._step = 1 if terms.top <= height else -(-terms.top // min(height, 4096))
        self._shift = max(0, terms.budget.bit_length() - 60)
        shape, self._tracked = [-(-terms.top // self._step) + 1], list[int]()
        self._strides = [0] * len(task.runs)
        for index in shop.trackable:
            goods, most = task.limits[index]
            if math.prod(shape) * (most + 1) <= cells:
                for good in goods:
                    self._strides[good] += math.prod(shape)
                shape.insert(0, most + 1)
                self._tracked.insert(0, index)
        self._start = math.prod(shape) - shape[-1]
        self._tables = self._fill(shape)

    def _fill(self, shape: list[int]) -> list[memoryview]:
        terms, cells = self._terms, math.prod(shape)
        if cells * len(self._stages) > LARGEST_TABLE:
            raise TooHard
        table = np.full(shape, (terms.budget >> self._shift) + 1, np.int64)
        table[..., 0] = 0
        tables = [table.reshape(-1).data]
        for stage in reversed(self._stages):
            if not stage:
                tables.append(tables[-1])
                continue
            later, table = table, table.copy()
            for good, runs in stage:
                own = self._shop.task.limits_of[good]
                pieces = [(worth, count) for worth, run in runs for count in _doubling(run)]
                terms.work.spend(len(pieces) * (8 + cells / 300))
                source = table if len(stage) == 1 else later
                for worth, count in pieces:
                    price = terms.prices[good] * count >> self._shift
                    rise = min(-(-worth * count // self._step), shape[-1])
                    if self._tracked:
                        drops = [count if index in own else 0 for index in self._tracked]
                        before = source[tuple(slice(-drop or None) for drop in drops)]
                        after = table[tuple(slice(drop, None) for drop in drops)]
                    else:
                        before, after = source, table
                    high, low = after[..., rise:], after[..., :rise]
                    np.minimum(high, before[..., : shape[-1] - rise] + price, out=high)
                    np.minimum(low, price, out=low)
            tables.append(table.reshape(-1).data)
        return tables[::-1]

    def least_cost(self, need: int) -> int:
        return int(self._tables[0][self._start - (-need // self._step)]) << self._shift

    def find(self, need: int, count: int = 1) -> list[Bundle]:
        if self.least_cost(need) > self._terms.budget:
            return []
        # Bundles that begin at different stages differ enough to be worth having together.
        roots = []
        for stage in range(len(self._stages) if count > 1 else 1):
            root = (0, stage, need, 0, self._room, self._start, None)
            if children := self._children(root, may_skip=count == 1):
                roots.append(children)
        roots.sort(key=lambda children: children[-1][0])
        seen: dict[tuple[int, int, int], int] = {}
        firsts = (next(self._walk(children, seen, None), None) for children in roots)
        return list(itertools.islice(filter(None, firsts), count))

    def containing(self, need: int, good: int) -> Iterator[Bundle]:
        return self._walk([(0, 0, need, 0, self._room, self._start, None)], None, good)

    def _walk(
        self, stack: list[Node], seen: dict[tuple[int, int, int], int] | None, wanted: int | None
    ) -> Iterator[Bundle]:
        """The bundles below the nodes of `stack`. With `seen`, only the first is sure to come."""
        fields = self._shop.open_fields
        last = -1 if wanted is None else self._shop.last_stage[wanted]
        while stack:
            node = _, stage, need, spent, room, _, chosen = stack.pop()
            if stage == last + 1 and wanted is not None and wanted not in _bundle(chosen):
                continue
            if need <= 0:
                yield _bundle(chosen)
                continue
            if seen is not None:
                key = stage, need, room & fields[stage]
                if seen.get(key, spent + 1) <= spent:
                    continue
                if len(seen) < REMEMBERED_NODES:
                    seen[key] = spent
            stack += self._children(node, may_skip=True)

    def _children(self, node: Node, may_skip: bool) -> list[Node]:
        """The choices at a node's stage that the table does not rule out, the best last."""
        _, stage, need, spent, room, at, chosen = node
        if stage == len(self._stages):
            return []
        terms, step, shift, guards = self._terms, self._step, self._shift, self._shop.guards
        budget, table, children = terms.budget, self._tables[stage + 1], list[Node]()
        if may_skip and (least := spent + (table[at - (-need // step)] << shift)) <= budget:
            children.append((least, stage + 1, need, spent, room, at, chosen))
        terms.work.spend(4)
        for good, runs in self._stages[stage]:
            price, use, stride = terms.prices[good], self._shop.uses[good], self._strides[good]
            taken, short, paid, free = 0, need, spent, room
            for worth, count in runs:
                count = min(count, -(-short // worth))
                terms.work.spend(count)
                for _ in range(count):
                    taken, short, paid, free = taken + 1, short - worth, paid + price, free - use
                    if paid > budget or free & guards != guards:
                        short = 0
                        break
                    offset = at - taken * stride
                    least = paid + (table[offset - (-short // step)] << shift if short > 0 else 0)
                    if least <= budget:
                        link = good, taken, chosen
                        children.append((least, stage + 1, short, paid, free, offset, link))
                if short <= 0:
                    break
        if len(children) > 1:
            children.sort(key=lambda child: -child[0])
        return children


def _doubling(count: int) -> list[int]:
    """1, 2, 4, ... and a rest, whose subsets add up to every number up to `count`."""
    sizes = [1 << power for power in range(count.bit_length() - 1)]
    return [*sizes, count - sum(sizes)]


def _bundle(chosen: Any) -> Bundle:
    bundle: Bundle = {}
    while chosen:
        good, count, chosen = chosen
        bundle[good] = bundle.get(good, 0) + count
    return bundle
