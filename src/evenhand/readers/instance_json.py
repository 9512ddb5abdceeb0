"""Check a dict shaped like the instance JSON, and build the instance."""

import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from evenhand.model.canonical import INSTANCE_FORMAT
from evenhand.model.errors import InputError, quote
from evenhand.model.instance import Instance
from evenhand.model.limits import Groups
from evenhand.model.name_order import in_name_order
from evenhand.model.runs import Runs
from evenhand.model.sizes import (
    LARGEST_NUMBER,
    MAX_AGENTS,
    MAX_COPIES,
    MAX_GOODS,
    NO_LIMIT,
    SMALLEST_NUMBER,
)
from evenhand.model.valuations.assignment import Assignment
from evenhand.model.valuations.base import Valuation
from evenhand.model.valuations.coverage import Coverage
from evenhand.model.valuations.function import Function
from evenhand.readers.ordinary import read_ordinary
from evenhand.readers.rules_json import AGENT_RULES, TOP_RULES, RuleFields

CAPS = ("max_goods", "max_copies")
TOP_FIELDS = ("format", "goods", "agents", "groups", *CAPS, *TOP_RULES)
VALUATIONS = ("values", "needs", "roles")
AGENT_FIELDS = (*VALUATIONS, "entitlement", "max_value", "forbidden", *CAPS, *AGENT_RULES)
_LISTS = (list, tuple, np.ndarray)


def from_dict(data: object, notes: Sequence[str] = ()) -> Instance:
    """The instance that `data` describes. Raises one `InputError` with all of its faults."""
    return _Reader().read(data, tuple(notes))


def _are_names(texts: list[str]) -> bool:
    """`Fields.name` for many texts at once."""
    return all(map(str.strip, texts)) and not re.search("[\ud800-\udfff]", "".join(texts))


class _Reader(RuleFields):
    def __init__(self) -> None:
        super().__init__()
        self.runs: list[float] = []
        """The good, worth and count of each run in turn."""

    def read(self, data: object, notes: tuple[str, ...]) -> Instance:
        top = self.record(data, "the instance", TOP_FIELDS, required=("goods", "agents"))
        if top.get("format", INSTANCE_FORMAT) != INSTANCE_FORMAT:
            template = (
                "is not {known:q}. Give an instance file, or upgrade evenhand if the file is newer."
            )
            self.reject("format", top["format"], template, known=INSTANCE_FORMAT)
        if "goods" not in top or "agents" not in top:
            raise InputError(*self.problems)
        stock = self.by_name(top["goods"], "goods", "copies", MAX_GOODS)
        agents = self.by_name(top["agents"], "agents", "participants", MAX_AGENTS)
        if not agents and isinstance(top["agents"], Mapping):
            self.say("agents", "there are none. List at least one {participant}.")
        self.goods = {name: index for index, name in enumerate(stock)}
        copies = [self.whole(n, f"good {quote(g)}, copies", MAX_COPIES) for g, n in stock.items()]
        defaults = {key: self.cap(top, key, "", NO_LIMIT) for key in CAPS}
        groups = self.groups(top.get("groups", ()))

        names, records = tuple(agents), list(agents.values())
        wholes, apart = defaults | {"entitlement": 1}, ("forbidden", *AGENT_RULES)
        ordinary = read_ordinary(records, self.goods, wholes, apart)
        self.count_values(ordinary.stated, "agents")
        others: dict[int, Valuation] = {}
        forbidden: dict[int, frozenset[int]] = {}
        caps, entitlements = ordinary.wholes, ordinary.wholes["entitlement"].tolist()
        max_value, run_ends = np.full(len(names), math.inf), [0]
        rest = np.flatnonzero(~ordinary.marks)
        for index in rest.tolist():
            name, given = names[index], records[index]
            place = f"agent {quote(name)}"
            agent = (
                {"values": given} if callable(given) else self.record(given, place, AGENT_FIELDS)
            )
            if (agent or agent is given) and (valuation := self.valuation(agent, name, place)):
                others[index] = valuation
            run_ends.append(len(self.runs) // 3)
            entitlements[index] = self.entitlement(agent.get("entitlement", 1), place)
            if (limit := agent.get("max_value")) is not None:
                max_value[index] = self.number(limit, f"{place}, max_value")
            for key in CAPS:
                caps[key][index] = self.cap(agent, key, f"{place}, ", defaults[key])
        for index, agent in enumerate(records):
            if isinstance(agent, (dict, Mapping)) and "forbidden" in agent:
                place = f"agent {quote(names[index])}, forbidden"
                if barred := self.good_set(agent["forbidden"], place):
                    forbidden[index] = barred
        rules = self.rules(top, agents, groups)
        self.finish()

        for valuation in others.values():
            if isinstance(valuation, Function):
                valuation.spot_check(copies)
        unlimited = np.broadcast_to(np.int64(NO_LIMIT), len(ordinary.agent))
        columns: Any = ordinary.agent, ordinary.good, ordinary.worth, unlimited
        if self.runs:
            more = np.repeat(rest, np.diff(run_ends)), *(self.runs[k::3] for k in range(3))
            columns = (
                np.concatenate([column, np.array(added, column.dtype)])
                for column, added in zip(columns, more, strict=True)
            )
        runs = Runs.sorted(len(names), *columns)
        return Instance(
            names,
            tuple(stock),
            np.array(copies, np.int64),
            runs,
            others,
            entitlements,
            max_value,
            caps["max_goods"],
            caps["max_copies"],
            forbidden,
            Groups([g for g in groups if g.max < NO_LIMIT or not g.min], len(stock)),
            rules,
            notes,
        )

    def by_name(self, given: object, place: str, what: str, most: int) -> dict[str, Any]:
        """A mapping keyed by names, sorted by them."""
        entries = self.mapping(given, place, f"names to {what}")
        if len(entries) > most:
            template = "{count:,} is past the limit of {most:,}. Split the problem."
            self.say(place, template, count=len(entries), most=most)
            self.finish()
        names, stated = list(entries), list(entries.values())
        if set(map(type, names)) == {str} and _are_names(names):
            # Fresh copies: the parsed names lie scattered, and would pin all of the parse's memory.
            names = "\ud800".join(names).split("\ud800")
        else:
            names = [name for name in entries if self.name(name, place)]
            stated = [entries[name] for name in names]
        return {names[i]: stated[i] for i in in_name_order(names)}

    def cap(self, owner: Mapping[str, Any], key: str, place: str, default: int) -> int:
        given = owner.get(key)
        return default if given is None else self.whole(given, place + key, NO_LIMIT)

    def entitlement(self, given: Any, place: str) -> int | Fraction:
        if type(given) is int and 0 < given <= LARGEST_NUMBER:
            return given
        faults = len(self.problems)
        if self.number(given, f"{place}, entitlement") > 0:
            return Fraction(str(given))  # The decimal as written, not its nearest float.
        if len(self.problems) == faults:
            self.reject(
                f"{place}, entitlement",
                0,
                "is not positive. Raise it, or remove the {participant}.",
            )
        return 1

    def valuation(self, agent: Mapping[str, Any], name: str, place: str) -> Valuation | None:
        """The valuation; or None for `values`, which go straight into the table of runs."""
        kinds = [kind for kind in VALUATIONS if kind in agent]
        if len(kinds) != 1:
            found = " and ".join(map(quote, kinds)) or "no valuation"
            template = 'has {found}. Give exactly one of "values", "needs" and "roles".'
            self.say(place, template, found=found)
        elif "needs" in agent:
            return self.needs(agent["needs"], place)
        elif "roles" in agent:
            return self.roles(agent["roles"], place)
        elif callable(agent["values"]):
            return Function(agent["values"], tuple(self.goods), name)
        else:
            self.values(self.mapping(agent["values"], f"{place}, values", "goods to values"), place)
        return None

    def values(self, values: Mapping[Any, Any], place: str) -> None:
        self.count_values(len(values), place)
        for name, given in values.items():
            good = self.goods.get(name)
            if good is None:
                good = self.good(name, f"{place}, values")
            if type(given) in (int, float) and SMALLEST_NUMBER <= given <= LARGEST_NUMBER:
                self.runs += good, given, NO_LIMIT
            else:
                for worth, count in self.steps(given, f"{place}, value of {quote(name)}"):
                    self.runs += good, worth, count

    def steps(self, given: object, place: str) -> list[tuple[float, int]]:
        """A value as runs of (worth, count), with equal neighbours merged and zeros left out."""
        if not isinstance(given, _LISTS):
            return [(worth, NO_LIMIT)] if (worth := self.number(given, place)) else []
        self.count_values(len(given) - 1, place)
        steps: list[tuple[float, int]] = []
        faults = len(self.problems)
        for entry in given:
            if not isinstance(entry, _LISTS):
                worth, count = self.number(entry, place), 1
            elif len(entry) == 2:
                worth = self.number(entry[0], place)
                count = self.whole(entry[1], f"{place}, count of a run", MAX_COPIES)
            else:
                self.reject(place, entry, "is not a run. Write [worth, count].")
                continue
            last = steps[-1][0] if steps else math.inf
            if worth > last and len(self.problems) == faults:
                template = (
                    "rises from {low:g} to {high:g}. "
                    "List the worth of each further {copy}, highest first."
                )
                self.reject(place, given, template, low=last, high=worth)
            if worth == last:
                count = min(count + steps.pop()[1], MAX_COPIES)
            if count:
                steps.append((worth, count))
        return [step for step in steps if step[0]]

    def needs(self, given: object, place: str) -> Coverage:
        needs = []
        for position, entry in enumerate(self.sequence(given, f"{place}, needs", "needs"), 1):
            here = f"{place}, need {position}"
            need = self.record(entry, here, ("value", "goods"), required=("value", "goods"))
            worth = self.number(need.get("value", 0), f"{here}, value")
            needs.append((worth, self.good_set(need.get("goods", ()), f"{here}, goods")))
        return Coverage((worth, goods) for worth, goods in needs if worth and goods)

    def roles(self, given: object, place: str) -> Assignment:
        roles = []
        for position, entry in enumerate(self.sequence(given, f"{place}, roles", "roles"), 1):
            here = f"{place}, role {position}"
            worths = self.mapping(entry, here, "goods to values")
            self.count_values(len(worths), here)
            role = {
                self.good(name, here): self.number(worth, f"{here}, value of {quote(name)}")
                for name, worth in worths.items()
            }
            roles.append({good: worth for good, worth in role.items() if worth})
        return Assignment(role for role in roles if role)
