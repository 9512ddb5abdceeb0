"""An instance: the goods, the agents and their limits, as arrays."""

import hashlib
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from evenhand.model.agent import Agent
from evenhand.model.arrays import Flags, Floats, Ints, counts, locate, totals
from evenhand.model.bundles import Counts, flatten
from evenhand.model.limits import Group, Groups, Limits
from evenhand.model.runs import Runs, pair_keys
from evenhand.model.sizes import NO_LIMIT
from evenhand.model.valuations.base import Valuation, plain
from evenhand.model.valuations.function import Function
from evenhand.model.valuations.separable import Separable

INSTANCE_FORMAT = "evenhand-instance/1"

_DIGITS = re.compile(r"[0-9]+")


def name_order(name: str) -> tuple[str, str]:
    """The sort key of names: "Room 9" comes before "Room 10". Digests depend on it."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(20), name), name


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A division problem, as `evenhand.load` returns it.

    `agents`, `goods`, `notes`, `digest` and `to_dict` are public; the rest may change. Agents
    and goods are indices into `agents` and `goods`, which `load` sorts by name so that the
    input's order cannot matter.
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
    notes: tuple[str, ...] = ()
    """The choices made in reading the input that could change the outcome."""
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
        scale = math.lcm(*{stated.denominator for stated in self.entitlements})
        return [int(stated * scale) for stated in self.entitlements]

    @cached_property
    def total_weight(self) -> int:
        return sum(self.weights)

    @cached_property
    def fractions(self) -> Floats:
        """The normalised entitlements, rounded. `agent(i).entitlement` is exact."""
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

        For a separable agent these are her values; for any other, her valuation's envelope.
        """
        runs = self.stated
        extra = [(i, *run) for i, valuation in self.others.items() for run in valuation.envelope()]
        if extra:
            own = runs.agent, runs.good, runs.worth, runs.count
            joined: Any = map(np.concatenate, zip(own, zip(*extra, strict=True), strict=True))
            runs = Runs.sorted(len(self.agents), *joined)
        of_good = self.copies.copy()
        np.minimum.at(of_good, self.groups.member_good, self.groups.max[self.groups.member_group])
        of_agent = np.minimum(self.max_goods, self.max_copies) * (self.max_value > 0)
        most = np.minimum(of_good[runs.good], of_agent[runs.agent])
        most[self._is_forbidden(runs.agent, runs.good)] = 0
        return runs.resized(np.minimum(runs.count, most - runs.before))

    def _is_forbidden(self, agents: Ints, goods: Ints) -> Flags:
        pairs = sorted((agent, good) for agent, own in self.forbidden.items() for good in own)
        keys = pair_keys(*np.array(pairs, np.int64).reshape(-1, 2).T)
        return locate(keys, pair_keys(agents, goods))[1]

    def limits(self, index: int) -> Limits:
        return Limits(
            int(self.max_goods[index]),
            int(self.max_copies[index]),
            self.forbidden.get(index, frozenset()),
            self.groups,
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
        """Each agent's value of her own bundle, which must be within her limits."""
        runs = self.runs
        values = totals(runs.agent, runs.worth * runs.filled(self.held(bundles)), len(self.agents))
        for index, valuation in self.others.items():
            values[index] = valuation.value(bundles[index])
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

    def reordered(self, agents: Sequence[int], goods: Sequence[int]) -> "Instance":
        """The same instance with its agents and goods listed in the given orders."""
        rows, agent_at, good_at = np.array(agents), np.argsort(agents), np.argsort(goods)
        index, stated = good_at.tolist(), self.stated

        def moved(own: frozenset[int]) -> frozenset[int]:
            return frozenset(index[good] for good in own)

        groups = [Group(group.name, moved(group.goods), group.max) for group in self.groups.all]
        others = {int(agent_at[i]): v.renumbered(index) for i, v in self.others.items()}
        return Instance(
            tuple(self.agents[i] for i in agents),
            tuple(self.goods[j] for j in goods),
            self.copies[np.array(goods, np.int64)],
            Runs.sorted(
                len(rows), agent_at[stated.agent], good_at[stated.good], stated.worth, stated.count
            ),
            dict(sorted(others.items())),
            [self.entitlements[i] for i in agents],
            self.max_value[rows],
            self.max_goods[rows],
            self.max_copies[rows],
            {int(agent_at[i]): moved(own) for i, own in self.forbidden.items()},
            Groups(groups, len(goods)),
            self.notes,
        )

    def to_dict(self) -> dict[str, Any]:
        """The instance JSON in canonical form: sorted, with zeros and defaults left out."""
        data: dict[str, Any] = {
            "format": INSTANCE_FORMAT,
            "goods": dict(zip(self.goods, self.copies.tolist(), strict=True)),
        }
        agents = [
            (self.others.get(i) or Separable(self.stated.of(i))).to_dict(self.goods)
            for i in range(len(self.agents))
        ]
        decimal = all(Fraction(repr(float(e))) == e for e in set(self.entitlements))
        for i, entitlement in enumerate(self.entitlements if decimal else self.weights):
            if entitlement != 1:
                agents[i]["entitlement"] = plain(float(entitlement)) if decimal else entitlement
        for i in np.flatnonzero(self.max_value < math.inf).tolist():
            agents[i]["max_value"] = plain(float(self.max_value[i]))
        for key, caps in (("max_goods", self.max_goods), ("max_copies", self.max_copies)):
            if caps.min() == caps.max() < NO_LIMIT:
                data[key] = int(caps[0])
            else:
                for i in np.flatnonzero(caps < NO_LIMIT).tolist():
                    agents[i][key] = int(caps[i])
        for i, own in self.forbidden.items():
            agents[i]["forbidden"] = [self.goods[good] for good in sorted(own)]
        if len(self.groups):
            data["groups"] = [
                {"name": g.name, "goods": [self.goods[j] for j in sorted(g.goods)], "max": g.max}
                for g in self.groups.all
            ]
        data["agents"] = dict(zip(self.agents, agents, strict=True))
        return data

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the canonical instance. Stored results carry it, so it must never change."""
        data = self.to_dict()
        for index, valuation in self.others.items():
            if isinstance(valuation, Function):
                data["agents"][self.agents[index]]["values"] = ["function", valuation.fingerprint()]
        text = json.dumps(data, sort_keys=True, separators=(",", ":"))
        return "sha256:" + hashlib.sha256(text.encode()).hexdigest()
