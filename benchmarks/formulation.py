"""An instance as a plain integer program, for the peers that solve one.

There is a variable for each participant and each good that they may hold. Values must be whole
numbers and add up. Shares are ignored. This imports nothing of evenhand.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

Data = dict[str, Any]
Bundles = dict[str, dict[str, int]]
Terms = dict[int, int]
"""Variables, by index, and their coefficients."""


class Rule(NamedTuple):
    """least <= Σ terms <= most; or, with `or_none`, Σ terms = 0."""

    terms: Terms
    least: int
    most: int
    or_none: bool


class Valuation(NamedTuple):
    """One participant's value as Σ terms, which no bundle takes past `top`."""

    terms: Terms
    top: int
    entitlement: float


def chords(top: int) -> Iterator[tuple[float, float]]:
    """The slope and intercept of each line whose minimum is log(x) at x = 1, 2, ..., `top`."""
    for point in range(1, max(top, 2)):
        slope = math.log1p(1 / point)
        yield slope, math.log(point) - slope * point


class Formulation:
    """The variables, rules and valuations of an instance that is shaped like the instance JSON."""

    def __init__(self, data: Data) -> None:
        self._data, self._goods = data, data["goods"]
        self._agents = {name: data | agent for name, agent in data["agents"].items()}
        self.upper_bounds: list[int] = []
        self._variables: dict[str, dict[str, int]] = {name: {} for name in self._agents}
        for name, agent in self._agents.items():
            forbidden = set(agent.get("forbidden", ()))
            for good, copies in self._goods.items():
                if good not in forbidden:
                    self._variables[name][good] = len(self.upper_bounds)
                    self.upper_bounds.append(min(copies, agent.get("max_copies", copies)))

    def rules(self) -> Iterator[Rule]:
        goods = self._goods
        for good, copies in goods.items():
            yield self._rule(self._total(self._agents, [good]), 0, copies)
        for name, agent in self._agents.items():
            load = self._total([name], goods)
            yield self._rule(load, agent.get("min_goods", 0), agent.get("max_goods"))
            if "min_credits" in agent or "max_credits" in agent:
                yield self._credits(name)
            for group in self._data.get("groups", ()):
                terms = self._total([name], group["goods"])
                yield self._rule(terms, group.get("min", 0), group.get("max"))
        for quota in self._data.get("quotas", ()):
            listed, or_none = quota.get("goods", goods), quota.get("or_none", False)
            for counted in [[good] for good in listed] if quota.get("each") else [listed]:
                terms = self._total(quota.get("agents", self._agents), counted)
                most = quota.get("max", sum(goods[good] for good in counted))
                yield self._rule(terms, quota.get("min", 0), most, or_none)

    def valuations(self) -> Iterator[Valuation]:
        """Those of the participants who value something that they may hold."""
        for name, agent in self._agents.items():
            variables, values = self._variables[name], agent["values"]
            terms = {variables[good]: values[good] for good in variables if values.get(good)}
            copies = [worth for at, worth in terms.items() for _ in range(self.upper_bounds[at])]
            if top := sum(sorted(copies, reverse=True)[: agent.get("max_goods")]):
                yield Valuation(terms, top, agent.get("entitlement", 1))

    def bundles(self, solution: list[float]) -> Bundles:
        return {
            name: {good: count for good, at in variables.items() if (count := round(solution[at]))}
            for name, variables in self._variables.items()
        }

    def _total(self, agents: Iterable[str], goods: Iterable[str]) -> Terms:
        held = (self._variables[name] for name in agents)
        return {variables[good]: 1 for variables in held for good in goods if good in variables}

    def _rule(self, terms: Terms, least: int, most: int | None, or_none: bool = False) -> Rule:
        if most is None:
            most = sum(size * self.upper_bounds[at] for at, size in terms.items())
        return Rule(terms, least, most, or_none)

    def _credits(self, name: str) -> Rule:
        """A participant's bounds on credits, scaled to whole numbers."""
        agent, stated = self._agents[name], self._data.get("credits", {})
        sizes = {
            at: Fraction(str(stated.get(good, 1))) for good, at in self._variables[name].items()
        }
        scale = math.lcm(*(size.denominator for size in sizes.values()))
        least, most = math.ceil(Fraction(str(agent.get("min_credits", 0))) * scale), None
        if "max_credits" in agent:
            most = math.floor(Fraction(str(agent["max_credits"])) * scale)
        return self._rule({at: int(size * scale) for at, size in sizes.items()}, least, most)
