"""Check the groups and the rules of a dict shaped like the instance JSON."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from evenhand.model.errors import quote
from evenhand.model.limits import Group
from evenhand.model.name_order import name_order
from evenhand.model.rules import Quota, Rules
from evenhand.model.sizes import CREDIT_DECIMALS, MAX_COPIES, MAX_CREDITS, MAX_VALUES, NO_LIMIT
from evenhand.readers.fields import Fields

BOUNDS = ("min_goods", "min_credits", "max_credits")
TOP_RULES = (*BOUNDS, "credits", "quotas")
AGENT_RULES = (*BOUNDS, "required", "avoid")
_QUOTA_FIELDS = ("name", "goods", "agents", "each", "min", "max", "or_none")
_PARTS = 10**CREDIT_DECIMALS

Named = TypeVar("Named", Group, Quota)


class RuleFields(Fields):
    def __init__(self) -> None:
        super().__init__()
        self.goods: dict[str, int] = {}
        self.stated = 0

    def count_values(self, more: int, place: str) -> None:
        self.stated += more
        if self.stated > MAX_VALUES:
            template = "the input is past the limit of {most:,} values. Leave out zeros."
            self.say(place, template, most=MAX_VALUES)
            self.finish()

    def good(self, name: object, place: str) -> int:
        return self._index(name, place, self.goods, "good")

    def _index(self, name: object, place: str, known: Mapping[str, int], kind: str) -> int:
        if isinstance(name, str) and name in known:
            return known[name]
        what = "an agent" if kind == "agent" else "a good"
        template = 'is not {what}. Correct it, or add it to "{field}s".{hint}'
        self.reject(place, name, template, what=what, field=kind, hint=self.hint(name, known))
        return -1

    def good_set(self, given: object, place: str) -> frozenset[int]:
        return self._set(given, place, self.goods, "good")

    def _set(self, given: Any, place: str, known: Mapping[str, int], kind: str) -> frozenset[int]:
        names = list(given) if isinstance(given, set | frozenset) else given
        names = self.sequence(names, place, f"names of {kind}s")
        self.count_values(len(names), place)
        found: set[int] = set()
        for name in names:
            if (index := self._index(name, place, known, kind)) in found and index >= 0:
                self.reject(place, name, "is listed twice. List it once.")
            found.add(index)
        return frozenset(found)

    def groups(self, given: object) -> list[Group]:
        groups = []
        for position, entry in enumerate(self.sequence(given, "groups", "groups"), 1):
            place = f"group {position}"
            group = self.record(entry, place, ("name", "goods", "min", "max"), required=("goods",))
            goods = self.good_set(group.get("goods", ()), f"{place}, goods")
            least, most = self._range(group, place, group is entry)
            groups.append((group, (sorted(goods), most, least), Group("", goods, most, least)))
        return self._named("group", groups)

    def _range(self, given: Mapping[str, Any], place: str, is_record: bool) -> tuple[int, int]:
        if is_record and "min" not in given and "max" not in given:
            self.reject(place, "max", 'is missing. Add it, or "min", or both.')
        least = self.whole(given.get("min", 0), f"{place}, min", MAX_COPIES)
        return least, self.whole(given.get("max", NO_LIMIT), f"{place}, max", NO_LIMIT)

    def _named(self, kind: str, found: list[tuple[Mapping[str, Any], Any, Named]]) -> list[Named]:
        """Sorted by name. Those without one are numbered by content, so order cannot matter."""
        named: dict[str, Named] = {}
        for position, (given, _, rule) in enumerate(found, 1):
            place = f"{kind} {position}"
            if "name" in given and self.name(name := given["name"], f"{place}, name"):
                if name in named:
                    self.reject(place, name, "is used twice. Rename one {what}.", what=kind)
                named[name] = replace(rule, name=name)
        free = (name for n in itertools.count(1) if (name := f"{kind} {n}") not in named)
        unnamed = sorted((e for e in found if "name" not in e[0]), key=lambda entry: entry[1])
        for (_, _, rule), name in zip(unnamed, free, strict=False):
            named[name] = replace(rule, name=name)
        return [named[name] for name in sorted(named, key=name_order)]

    def _quotas(self, given: object, agents: Iterable[str]) -> list[Quota]:
        entries, quotas = self.sequence(given, "quotas", "quotas"), []
        known = {name: index for index, name in enumerate(agents)} if entries else {}
        for position, entry in enumerate(entries, 1):
            place = f"quota {position}"
            quota = self.record(entry, place, _QUOTA_FIELDS)
            scope: list[frozenset[int] | None] = []
            for kind, names in (("good", self.goods), ("agent", known)):
                listed = quota.get(f"{kind}s")
                members = (
                    None if listed is None else self._set(listed, f"{place}, {kind}s", names, kind)
                )
                scope.append(None if members and len(members) == len(names) else members)
            each, or_none = (self._flag(quota, key, place) for key in ("each", "or_none"))
            least, most = self._range(quota, place, quota is entry)
            fields = each, least, most, or_none and least > 0
            content = [[-1] if members is None else sorted(members) for members in scope], fields
            quotas.append((quota, content, Quota("", scope[0], scope[1], *fields)))
        return self._named("quota", quotas)

    def _flag(self, owner: Mapping[str, Any], key: str, place: str) -> bool:
        if not isinstance(given := owner.get(key, False), bool | np.bool_):
            self.reject(f"{place}, {key}", given, "is not true or false. Write one of them.")
            return False
        return bool(given)

    def _credits(self, given: object, place: str) -> int:
        """A number of credits, in the finest parts."""
        number = self.number(given, place)
        parts = Decimal(f"{number:.15g}") * _PARTS
        if number > MAX_CREDITS:
            self.reject(place, given, "is past the limit of {most:,}. Lower it.", most=MAX_CREDITS)
        elif parts % 1:
            self.reject(place, given, "has over {most} decimals. Round it.", most=CREDIT_DECIMALS)
        else:
            return int(parts)
        return 0

    def _bounds(self, owner: Mapping[str, Any], place: str, defaults: list[int]) -> list[int]:
        bounds = list(defaults)
        for position, key in enumerate(BOUNDS):
            if (given := owner.get(key)) is not None:
                here = place + key
                bounds[position] = (
                    self._credits(given, here) if position else self.whole(given, here, MAX_COPIES)
                )
        return bounds

    def _required(self, given: object, place: str) -> dict[int, int]:
        if not isinstance(given, Mapping):
            return dict.fromkeys(sorted(self.good_set(given, place)), 1)
        counts = {
            self.good(name, place): self.whole(count, f"{place}, {quote(name)}", MAX_COPIES)
            for name, count in given.items()
        }
        return {good: count for good, count in sorted(counts.items()) if count}

    def rules(
        self, top: Mapping[str, Any], agents: Mapping[str, Any], groups: Iterable[Group]
    ) -> Rules:
        defaults = self._bounds(top, "", [0, 0, NO_LIMIT])
        bounds = np.repeat(np.array(defaults, np.int64)[:, None], len(agents), axis=1)
        required, avoid, keys = {}, {}, frozenset(AGENT_RULES)
        for index, (name, agent) in enumerate(agents.items()):
            if (type(agent) is dict or isinstance(agent, Mapping)) and not keys.isdisjoint(agent):
                place = f"agent {quote(name)}, "
                bounds[:, index] = self._bounds(agent, place, defaults)
                if counts := self._required(agent.get("required", ()), f"{place}required"):
                    required[index] = counts
                if goods := self.good_set(agent.get("avoid", ()), f"{place}avoid"):
                    avoid[index] = goods
        credits = np.full(len(self.goods), _PARTS, np.int64)
        for name, size in self.mapping(top.get("credits", {}), "credits", "goods to sizes").items():
            parts = self._credits(size, f"credits of {quote(name)}")
            if (good := self.good(name, "credits")) >= 0:
                credits[good] = parts
        min_goods, least, most = bounds
        capped = most < NO_LIMIT
        unit = int(np.gcd.reduce(np.concatenate([[_PARTS], credits, least, most[capped]])))
        return Rules(
            min_goods,
            required,
            avoid,
            tuple(group for group in groups if group.min),
            tuple(self._quotas(top.get("quotas", ()), agents)),
            credits // unit,
            least // unit,
            np.where(capped, most // unit, NO_LIMIT),
            _PARTS // unit,
        )
