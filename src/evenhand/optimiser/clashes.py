"""Why rules clash: a small set of them that cannot hold together, and the least change.

Where even fractions cannot keep the rules, the prices of the program name the set (Farkas's lemma;
Hall's condition is a special case). Otherwise rules are deleted for as long as the rest clash.
"""

from dataclasses import replace

import numpy as np

from evenhand.checks.clash_message import Clash, clash_error
from evenhand.clock import Clock
from evenhand.model.arrays import Floats, Ints
from evenhand.model.errors import ClashError
from evenhand.model.instance import Instance
from evenhand.model.name_order import name_order
from evenhand.model.rows import Breach
from evenhand.model.rulebook import CREDITS, LOAD
from evenhand.model.sizes import NO_LIMIT
from evenhand.optimiser.diving import TOLERANCE, maximise
from evenhand.optimiser.lawful import Lawful
from evenhand.optimiser.rule_program import RuleProgram, joined, uniform

SINGLY = 8  # Rows of one rule. Naming 83 of 90 people, for a solve each, helps nobody.
NODES = 500  # Per trial. One that stays open only leaves the set larger.
_SHORT = -10 * TOLERANCE


def check_rules(instance: Instance, clock: Clock) -> None:
    """Raise `ClashError` if the rules are shown to clash before the clock expires."""
    if len(instance.rulebook.floors):
        lawful = Lawful(instance, [{} for _ in instance.agents], None, clock)
        lawful.settle(uniform(lawful.model.pair[:0]), best_effort=False)
        if lawful.clashes:
            raise explained(lawful.model)


def explained(model: RuleProgram) -> ClashError:
    """The error for rules that `model` has shown to clash."""
    instance, clock = model.instance, model.clock
    clock.progress("Finding the rules that clash")
    floors, ceilings = _clashing(model)
    crossed = len(floors) == 1 and np.array_equal(floors, ceilings)

    def matters(without: Instance) -> bool:
        return not crossed and not _Loose(without, clock, floors, ceilings).clashes()

    unlimited = np.full(len(instance.agents), NO_LIMIT, np.int64)
    clash = Clash(
        list(instance.rulebook.describe(floors)),
        list(instance.rulebook.describe(ceilings)),
        bool(instance.forbidden) and matters(replace(instance, forbidden={})),
        int(instance.max_copies.min()) < NO_LIMIT
        and matters(replace(instance, max_copies=unlimited)),
    )
    return clash_error(instance, clash, *_Elastic(model).least_change(floors, ceilings))


class _Loose(RuleProgram):
    """Some minimums and maximums alone, each eased by `margin`.

    Only `forbidden` and `max_copies` limit a pair by itself, so every other reason has a row.
    """

    def __init__(
        self,
        instance: Instance,
        clock: Clock,
        floors: Ints,
        ceilings: Ints | None,
        margin: float = 0,
    ) -> None:
        self._chosen, self._ceilings, self._margin = floors, ceilings, margin
        book, credits = instance.rulebook, instance.rules.credits
        # Copies that no minimum needs can be taken away, which leaves at most this many.
        smallest = credits[credits > 0].min(initial=NO_LIMIT)
        sizes = np.where(book.slots(floors) == CREDITS, smallest, 1)
        self._needed = int(np.ceil(book.bounds(floors)[1] / sizes).sum())
        super().__init__(instance, clock, cells=False)

    def _floors(self) -> Ints:
        return self._chosen

    def _bounds(self, keys: Ints) -> tuple[Floats, Floats]:
        lower, upper = super()._bounds(keys)
        if self._ceilings is not None:
            upper[~np.isin(keys, self._ceilings)] = np.inf
        return lower - self._margin, upper + self._margin

    def _most(self, agents: Ints, goods: Ints) -> Ints:
        most: Ints = np.minimum(self.instance.max_copies[agents], self._needed + 1)
        return most * ~self.book.forbidden.has(agents, goods)

    def _upper(self, agents: Ints, most: Ints) -> Floats:
        return most.astype(float)

    def _largest_total(self) -> Floats:
        return np.full(len(self.floors), self._needed + 1.0)

    def clashes(self) -> bool:
        """Whether these rules are shown to clash."""
        return maximise(self, uniform(self.short, -1), NODES).bound < _SHORT


def _clashing(model: RuleProgram) -> tuple[Ints, Ints]:
    """The keys of the minimums and of the maximums in a small clash."""
    instance, book, clock = model.instance, model.book, model.clock
    _, lower, upper, or_none = book.bounds(model.floors)
    if crossed := list(book.describe(model.floors[(lower > upper) & ~or_none])):
        first = np.array([min(crossed, key=lambda rule: name_order(rule.agent or "")).key])
        return first, first
    # Easing every row a little makes each price cost something, so that few rows get one.
    margin = max(1e-2 / len(model.keys), 1e-6)
    eased = _Loose(instance, clock, model.floors, None, margin)
    eased.add_pairs(model.agent, model.good)
    eased.program.set_objective(uniform(eased.short, -1))
    root = eased.relax(0.0)
    if root.status == "optimal" and root.objective < _SHORT:
        prices = root.duals[eased.row]
        ceilings = eased.keys[prices > TOLERANCE]
        closed = np.intersect1d(ceilings, model.floors[lower > upper])
        floors = np.union1d(eased.keys[prices < -TOLERANCE], closed)
        for own in (_smallest_part(eased, floors, ceilings), (floors, ceilings)):
            if _Loose(instance, clock, *own).clashes():
                return own
    eased.add_all_pairs()
    return _filtered(instance, clock, model.floors, eased.keys[book.bounds(eased.keys)[2] < np.inf])


def _smallest_part(model: RuleProgram, floors: Ints, ceilings: Ints) -> tuple[Ints, Ints]:
    """Of several separate clashes, the one with the fewest rows."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    keys = np.union1d(floors, ceilings)
    entry, key, _ = model.book.touching(model.agent, model.good)
    counted = np.bincount(entry[np.isin(key, floors)], None, len(model.pair)) > 0
    at = np.isin(key, keys) & counted[entry] & (model.most[entry] > 0)
    ends, nodes = (np.searchsorted(keys, key[at]), len(keys) + entry[at]), len(keys) + len(counted)
    graph = coo_array((np.ones(at.sum()), ends), (nodes, nodes))
    part = connected_components(graph, directed=False)[1][: len(keys)]
    with_floor = np.unique(part[np.isin(keys, floors)])
    kept = keys[part == with_floor[np.bincount(part)[with_floor].argmin()]]
    return np.intersect1d(floors, kept), np.intersect1d(ceilings, kept)


def _filtered(instance: Instance, clock: Clock, floors: Ints, ceilings: Ints) -> tuple[Ints, Ints]:
    """Chinneck's deletion filter: each rule is left out whole, by halves, and by smaller parts."""
    keys = np.append(ceilings, floors)
    is_floor, kept = np.arange(len(keys)) >= len(ceilings), np.ones(len(keys), bool)
    families: dict[object, list[int]] = {}
    for position, rule in enumerate(instance.rulebook.describe(keys)):
        families.setdefault((is_floor[position], rule.kind, rule.name), []).append(position)

    def without(lot: Ints) -> bool:
        kept[lot] = False
        sides = keys[kept & is_floor], keys[kept & ~is_floor]
        clashes = (
            len(sides[0]) > 0 and not clock.expired() and _Loose(instance, clock, *sides).clashes()
        )
        kept[lot] = not clashes
        return clashes

    waiting = [np.array(rows, np.int64) for rows in families.values()]
    waiting = [rows for rows in waiting if not without(rows)]
    for rows in waiting:
        while len(rows := rows[kept[rows]]) > 1:
            lots = np.array_split(rows, len(rows) if len(rows) <= SINGLY else 3)
            if not sum(map(without, lots)) or len(rows) <= SINGLY:
                break
    return keys[kept & is_floor], keys[kept & ~is_floor]


class _Elastic(_Loose):
    """All the rules, with a column by which each maximum may be passed."""

    def __init__(self, model: RuleProgram) -> None:
        self._stretched = self._stretch = np.zeros(0, np.int64)
        self._stretching = True
        super().__init__(model.instance, model.clock, model.floors, None)
        self.add_pairs(model.agent, model.good)
        self._add_stretch(self.floors, self.row[np.searchsorted(self.keys, self.floors)])

    def _add_stretch(self, keys: Ints, rows: Ints) -> None:
        _, lower, upper, or_none = self.book.bounds(keys)
        # Where a row sums into a column, passing its maximum would hide copies from its minimum.
        at = (lower <= upper) & (upper < np.inf) & ~or_none & ~self.book.is_pair(keys)
        entries = np.arange(at.sum()), rows[at], -1
        columns = self.program.add_columns(-np.ones(at.sum()), np.inf, entries=entries)
        self._stretched = np.append(self._stretched, keys[at])
        self._stretch = np.append(self._stretch, columns)

    def _add_ceilings(self, keys: Ints) -> Ints:
        rows = super()._add_ceilings(keys)
        if self._stretching:
            self._add_stretch(keys, rows)
        return rows

    def least_change(self, floors: Ints, ceilings: Ints) -> tuple[list[Breach], bool]:
        """Changes to the numbers after which all rules can hold, and whether no less would do."""
        least = maximise(self, uniform(np.append(self.short, self._stretch), -1), NODES)
        if least.values is None:
            return [], False
        self._stretching = False
        self.hold(uniform(np.append(self.short, self._stretch), -1), least.objective - 1e-7)
        # Among equal changes, raise the maximums that clash, and each by about as much.
        # One good each is the nature of a job, and a good with no places was closed on purpose.
        fixed = self.book.bounds(ceilings)[2] <= (self.book.slots(ceilings) == LOAD)
        raised = self._stretch[np.isin(self._stretched, ceilings[~fixed])]
        each = np.arange(len(raised))
        even = self.program.add_columns(
            0 * each, np.ceil(-least.objective / max(len(each), 1) - 1e-6)
        )
        self.program.add_differences(len(each), (each, even), (each, raised))
        lowered = self.short[np.isin(self.floors, floors)]
        liked = maximise(
            self,
            joined(uniform(raised, 2), uniform(even), uniform(lowered), uniform(self.short, 0.1)),
            0,
        )
        bundles = self.bundles(least.values if liked.values is None else liked.values)

        return self.book.breaches(bundles), least.proven
