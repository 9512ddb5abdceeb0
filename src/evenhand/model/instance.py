"""An instance: the goods, the agents and their limits, as arrays."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

import numpy as np

from evenhand.model import canonical, twins
from evenhand.model.agent import Agent
from evenhand.model.arrays import (
    Flags,
    Floats,
    Ints,
    counts,
    locate,
    members,
    offsets,
    totals,
)
from evenhand.model.bundles import Counts, flatten
from evenhand.model.errors import quote
from evenhand.model.limits import Group, Groups, Limits
from evenhand.model.rows import Rulebook
from evenhand.model.rules import Rules
from evenhand.model.runs import Runs, pair_keys
from evenhand.model.sizes import NO_LIMIT
from evenhand.model.valuations.base import Valuation
from evenhand.model.valuations.function import Function
from evenhand.model.valuations.separable import Separable
from evenhand.model.vocabulary import GENERAL, Vocabulary

INSTANCE_FORMAT = canonical.INSTANCE_FORMAT

_DIGITS = re.compile(r"([0-9]+)")


def name_order(name: str) -> tuple[str, str]:
    """The sort key of names: "Room 9" comes before "Room 10". Digests depend on it."""
    return _padded(name), name


def in_name_order(names: Sequence[str]) -> list[int]:
    """The positions of `names` in `name_order`. No name may hold half of a character."""
    keys = list(zip(_padded("\ud800".join(names)).split("\ud800"), names, strict=False))
    return sorted(range(len(names)), key=keys.__getitem__)


def _padded(text: str) -> str:
    parts = _DIGITS.split(text)
    parts[1::2] = [digits.zfill(20) for digits in parts[1::2]]
    return "".join(parts)


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A division problem, as `evenhand.load` returns it.

    `agents`, `goods`, `notes`, `warnings`, `digest` and `to_dict` are public; the rest may
    change. Agents and goods are indices into `agents` and `goods`, which `load` sorts by name so
    that the input's order cannot matter.
    """

    agents: tuple[str, ...]
    goods: tuple[str, ...]
    copies: Ints
    stated: Runs
    """The `values` of the separable agents, whatever the supply and the limits."""
    others: Mapping[int, Valuation]
    """The valuations of all other agents."""
    entitlements: Sequence[int | Fraction]
    """As stated, not normalised."""
    max_value: Floats
    max_goods: Ints
    max_copies: Ints
    forbidden: Mapping[int, frozenset[int]]
    groups: Groups
    rules: Rules
    notes: tuple[str, ...] = ()
    """The choices made in reading the input that could change the outcome."""
    warnings: tuple[str, ...] = ()
    """The signs that the input may mean something other than what was read."""
    details: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The table's other columns, such as a class: {header: {agent's name: text}}."""
    vocabulary: Vocabulary = GENERAL
    """The words of the job, for messages and reports."""
    _agents: dict[int, Agent] = field(default_factory=dict, init=False)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.agents)} agents, {len(self.goods)} goods>"

    @cached_property
    def agent_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.agents)}

    @cached_property
    def good_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.goods)}

    @cached_property
    def weights(self) -> list[int]:
        """Whole numbers in the proportions of the entitlements."""
        if set(map(type, self.entitlements)) == {int}:
            return list(cast(Sequence[int], self.entitlements))
        scale = math.lcm(*{stated.denominator for stated in self.entitlements})
        return [int(stated * scale) for stated in self.entitlements]

    @cached_property
    def total_weight(self) -> int:
        return sum(self.weights)

    @cached_property
    def fractions(self) -> Floats:
        """The normalised entitlements, rounded. `agent(i).entitlement` is exact."""
        if self.total_weight < 2**53:
            return cast(Floats, np.array(self.weights, float) / self.total_weight)
        return np.array([weight / self.total_weight for weight in self.weights])

    @cached_property
    def equal_entitlements(self) -> bool:
        return len(set(self.weights)) == 1

    @cached_property
    def separable(self) -> Flags:
        """Marks the agents with `values`."""
        marks = np.ones(len(self.agents), bool)
        marks[list(self.others)] = False
        return marks

    @property
    def has_functions(self) -> bool:
        return any(isinstance(valuation, Function) for valuation in self.others.values())

    @cached_property
    def runs(self) -> Runs:
        """The runs that each agent can use, given the supply and each limit by itself.

        For a separable agent these are the values; for any other, the valuation's envelope.
        """
        runs = self.stated
        extra = [(i, *run) for i, valuation in self.others.items() for run in valuation.envelope()]
        if extra:
            own = runs.agent, runs.good, runs.worth, runs.count
            joined: Any = map(np.concatenate, zip(own, zip(*extra, strict=True), strict=True))
            runs = Runs.sorted(len(self.agents), *joined)
        most = self.rulebook.most(runs.agent, runs.good) * (self.max_value > 0)[runs.agent]
        most[self.rulebook.avoided.has(runs.agent, runs.good)] = 0
        return runs.resized(np.minimum(runs.count, most - runs.before))

    @cached_property
    def all_groups(self) -> list[Group]:
        """Those with a maximum and those with a minimum, by name."""
        return sorted({*self.groups.all, *self.rules.groups}, key=lambda own: name_order(own.name))

    @cached_property
    def rulebook(self) -> Rulebook:
        return Rulebook(self)

    @cached_property
    def units(self) -> Floats:
        """Per agent, the worth of the best single copy that they may hold; 1 if none has any."""
        best = np.zeros(len(self.agents))
        np.maximum.at(best, self.runs.agent, self.runs.worth)
        return np.where(best > 0, np.minimum(best, self.max_value), 1.0)

    @cached_property
    def binding_rule(self) -> str | None:
        """The name of a rule that shares ignore and that can bind; None if there is none."""
        rules = self.rules
        for quota in rules.quotas:
            stock = self.copies if quota.goods is None else self.copies[list(quota.goods)]
            most = stock.max(initial=0) if quota.each else stock.sum()
            if quota.min > quota.or_none or quota.max < most:
                return f"the quota {quote(quota.name)}"
        if rules.groups:
            return f"the min of the group {quote(rules.groups[0].name)}"
        found = {
            "min_goods": rules.min_goods.any(),
            "required": rules.required,
            "min_credits": rules.min_credits.any(),
            "max_credits": self._credits_bind(),
        }
        return next((name for name, binds in found.items() if binds), None)

    def _credits_bind(self) -> bool:
        most = self.rules.max_credits
        if not (capped := most < NO_LIMIT).any():
            return False
        cells = self.runs.cells
        sizes = cells.most * (1.0 * self.rules.credits)[cells.good]
        return bool(((totals(cells.agent, sizes, len(most)) > most) & capped).any())

    for_shares = cached_property(twins.for_shares)
    in_units = cached_property(twins.in_units)
    with_runs = twins.with_runs
    widened = twins.widened
    reordered = twins.reordered

    def limits(self, index: int) -> Limits:
        return Limits(
            int(self.max_goods[index]),
            int(self.max_copies[index]),
            self.forbidden.get(index, frozenset()),
            self.groups,
            self.rules.credits,
            int(self.rules.max_credits[index]),
        )

    def agent(self, index: int) -> Agent:
        """One agent as an object. Work on all agents of a large instance uses `runs` instead."""
        if index not in self._agents:
            runs = self.runs.of(index)
            usable: dict[int, int] = {}
            for good, _, count in runs:
                usable[good] = usable.get(good, 0) + count
            self._agents[index] = Agent(
                self.agents[index],
                Fraction(self.weights[index], self.total_weight),
                self.others.get(index) or Separable(runs),
                self.limits(index),
                float(self.max_value[index]),
                usable,
            )
        return self._agents[index]

    def held(self, bundles: Sequence[Counts]) -> Ints:
        """How many usable copies one bundle per agent holds in each cell of `runs`."""
        agents, goods, amounts = flatten(bundles)
        cells = self.runs.cells
        positions, found = locate(cells.keys, pair_keys(agents, goods))
        return np.minimum(counts(positions[found], amounts[found], len(cells)), cells.most)

    def values(self, bundles: Sequence[Counts]) -> Floats:
        """Each agent's value of their own bundle, which must be within their limits."""
        runs, (agents, goods, amounts) = self.runs, flatten(bundles)
        keys = pair_keys(agents, goods)
        order = np.argsort(keys, kind="stable")  # Sums must not depend on a bundle's order.
        at, found = locate(runs.cells.keys, keys[order])
        at, held = at[found], amounts[order][found]
        if not runs.single:
            which, at = members(offsets(runs.cell, len(runs.cells)), at)
            held = held[which] - runs.before[at]
        worths = runs.worth[at] * np.clip(held, 0, runs.count[at])
        values = totals(runs.agent[at], worths, len(self.agents))
        for index, valuation in self.others.items():
            avoided = self.rules.avoid.get(index, ())
            own = {good: n for good, n in bundles[index].items() if good not in avoided}
            values[index] = valuation.value(own)
        return np.minimum(values, self.max_value)

    def left_over(self, bundles: Sequence[Counts]) -> Ints:
        """The copies of each good that no bundle holds; negative where a good is oversold."""
        _, goods, amounts = flatten(bundles)
        return self.copies - counts(goods, amounts, len(self.goods))

    def named(self, bundle: Counts) -> dict[str, int]:
        """`bundle` with the goods' names, in the instance's order."""
        return {self.goods[good]: int(bundle[good]) for good in sorted(bundle) if bundle[good]}

    def indexed(self, named: Mapping[str, int]) -> dict[int, int]:
        """The inverse of `named`."""
        return {self.good_index[good]: count for good, count in named.items()}

    def to_dict(self) -> dict[str, Any]:
        """The instance JSON in canonical form: sorted, with zeros and defaults left out."""
        return canonical.to_dict(self)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the canonical instance. Stored results carry it, so it must never change."""
        return canonical.digest(self)
