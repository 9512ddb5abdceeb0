"""A clash of rules in words, with its numbers."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evenhand.model.errors import ClashError, Problem, quote
from evenhand.model.instance import Instance, name_order
from evenhand.model.rows import Breach, Rule
from evenhand.model.wording import number, plural

SHOWN = 4


@dataclass(frozen=True)
class Clash:
    """The minimums of `floors` and the maximums of `ceilings` cannot hold together."""

    floors: list[Rule]
    ceilings: list[Rule]
    forbidden: bool
    max_copies: bool
    """These two say whether the clash rests on that limit too."""


def clash_error(instance: Instance, clash: Clash, changes: list[Breach], least: bool) -> ClashError:
    """`changes` are the breaches of an allocation: moving each rule to its total would do."""
    clauses = [_clause(instance, rules, "max") for rules in _families(clash.ceilings)]
    clauses += [_clause(instance, rules, "min") for rules in _families(clash.floors)]
    if clash.forbidden and _may_take_nothing_else(instance, clash):
        clauses[-1] += " and may take nothing else"
    else:
        clauses += _limits(instance, clash)
    if len(clauses) > 2 * SHOWN:
        clauses = [
            *clauses[:SHOWN],
            f"{len(clauses) - 2 * SHOWN:,} more rules bind",
            *clauses[-SHOWN:],
        ]
    listed = ", and ".join(clauses) if len(clauses) < 3 else "; ".join(clauses)
    problems = [Problem("", f"The rules cannot all hold: {listed}.")]
    if changes:
        opening = "The least change that would do" if least else "A change that would do"
        fix = {"changes": [_fields(change) for change in changes]}
        problems.append(Problem("", f"{opening}: {'; '.join(_changes(changes))}.", fix=fix))
    if (instance.max_goods == 1).all() and all(
        rule.kind == "quota" and rule.good and not rule.or_none for rule in clash.floors
    ):
        remedy = 'If a good may stay empty instead, add --may-close ("or_none" in JSON).'
        problems.append(Problem("", remedy, fix={"may_close": True}))
    remedy = "--best-effort gives the allocation that falls least short."
    return ClashError(*problems, Problem("", remedy, fix={"best_effort": True}))


def _families(rules: list[Rule]) -> Iterator[list[Rule]]:
    families: dict[tuple[str, str | None], list[Rule]] = {}
    for rule in rules:
        families.setdefault((rule.kind, rule.name), []).append(rule)
    return iter(families.values())


def _listed(items: Iterable[str], count: int, most: int = SHOWN, rest: str = "more") -> str:
    shown = list(itertools.islice(items, most if count > most + 1 else count))
    if count > len(shown):
        shown.append(f"{count - len(shown):,} {rest}")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _names(names: Iterable[str | None], everyone: Sequence[str], what: str) -> str:
    ordered = sorted(filter(None, names), key=name_order)
    if len(ordered) == len(everyone) > SHOWN:
        return f"the {plural(len(ordered), what)}"
    listed = _listed(map(quote, ordered), len(ordered))
    return f"{plural(len(ordered), what)} ({listed})" if len(ordered) > SHOWN + 1 else listed


def _amount(count: float, what: str) -> str:
    return f"{number(count)} {what}{'' if count == 1 else 's'}"


def _clause(instance: Instance, rules: list[Rule], side: str) -> str:
    """What some rows of one rule ask for, or allow, together."""
    first, total = rules[0], sum(getattr(rule, side) for rule in rules)
    in_all = " in all" * (len(rules) > 1)
    goods = _names((rule.good for rule in rules), instance.goods, "good")
    if first.kind == "supply":
        return f"{goods} {'have' if in_all else 'has'} {_amount(total, 'place')}"
    if first.kind == "quota":
        verb = "needs to fill at least" if side == "min" else "allows at most"
        where = f" in {goods}" if goods else ""
        if side == "min" and first.or_none:
            where = f" in each of {goods}" if in_all else where
            asked = f"{_amount(first.min, 'place')} or none{where}"
        else:
            asked = f"{_amount(total, 'place')}{where}{' together' * bool(in_all)}"
        return f"the quota {quote(first.name)} {verb} {asked}"
    if first.kind == "pair":
        return _listed((_pair(rule, side) for rule in rules), len(rules), rest="more such rules")
    who = _names((rule.agent for rule in rules), instance.agents, "participant")
    amount = _amount(total, "credit" if first.kind == "credits" else "good")
    group = f" from the group {quote(first.name)}" if first.kind == "group" else ""
    verb = "must get at least" if side == "min" else "may get at most"
    return f"{who} {verb} {amount}{in_all}{group}"


def _pair(rule: Rule, side: str) -> str:
    who, good, count = quote(rule.agent), quote(rule.good), getattr(rule, side)
    if not count:
        return f"{good} is forbidden to {who}"
    copies = plural(count, "copy", "copies")
    if side == "max":
        return f"{who} may hold at most {copies} of a good"
    return f"{who} must get {good if count == 1 else f'{copies} of {good}'}"


def _may_take_nothing_else(instance: Instance, clash: Clash) -> bool:
    kinds = {rule.kind for rule in clash.floors}, {rule.kind for rule in clash.ceilings}
    others = set(range(len(instance.goods)))
    others -= {instance.good_index[rule.good] for rule in clash.ceilings if rule.good}
    agents = (instance.agent_index[rule.agent or ""] for rule in clash.floors)
    return kinds == ({"goods"}, {"supply"}) and all(
        others <= instance.forbidden.get(agent, frozenset()) for agent in agents
    )


def _limits(instance: Instance, clash: Clash) -> Iterator[str]:
    """What the clash rests on that is no row: who may take what at all, and how often."""
    rule = clash.floors[0]
    if rule.kind == "credits" and clash.ceilings == [rule] and rule.min <= (rule.max or 0):
        yield "no goods that they may take add up to that"
    if not (clash.forbidden or clash.max_copies or not clash.ceilings):
        return
    book, (agents, goods) = instance.rulebook, map(len, (instance.agents, instance.goods))
    if len(clash.floors) == 1 and bool(rule.agent) != bool(rule.good):
        pairs = (
            (np.full(goods, instance.agent_index[rule.agent]), np.arange(goods))
            if rule.agent
            else (np.arange(agents), np.full(agents, instance.good_index[rule.good or ""]))
        )
        entry, key, _ = book.touching(*pairs)
        count = int(np.count_nonzero(~book.forbidden.has(*pairs)[entry[key == rule.key]]))
        few = f"only {plural(count, 'good' if rule.agent else 'participant')}" if count else "none"
        yield f"{few} can count towards that" + ", as the rest are forbidden" * clash.forbidden
    elif clash.forbidden:
        yield "what is forbidden leaves no other way"
    if clash.max_copies:
        most = instance.max_copies
        same = most.min() == most.max()
        copies = plural(int(most[0]), "copy", "copies") if same else "their max_copies"
        yield f"nobody may hold more than {copies} of a good"


def _changes(changes: list[Breach]) -> Iterator[str]:
    """A clause for each side of each rule that changes."""
    families: dict[tuple[bool, str, str], list[Breach]] = {}
    for change in sorted(
        changes, key=lambda own: name_order(own.rule.agent or own.rule.good or "")
    ):
        rule = change.rule
        families.setdefault((change.is_shortfall, rule.kind, rule.name or ""), []).append(change)
    for (lower, kind, name), own in sorted(families.items())[: 2 * SHOWN]:
        side, fields = "min" if lower else "max", [_fields(change) for change in own]
        what = {
            "supply": "the places",
            "pair": "the required copies",
            "quota": f"the {side} of the quota {quote(name)}",
            "group": f"the {side} of the group {quote(name)}",
        }.get(kind, f"{side}_{kind}")
        steps = [f"from {number(entry['from'])} to {number(entry['to'])}" for entry in fields]
        whose = [" and ".join(quote(e[k]) for k in ("agent", "good") if k in e) for e in fields]
        if len(set(steps)) == 1:
            how = f"{steps[0]} for {_listed(whose, len(own))}" if whose[0] else steps[0]
        else:
            total = number(sum(abs(entry["to"] - entry["from"]) for entry in fields))
            each = map("{} {}".format, whose, steps)
            how = f"by {total} in all, as in {_listed(each, len(own), 2 * SHOWN)}"
        yield f"{'lower' if lower else 'raise'} {what} {how}"
    if len(families) > 2 * SHOWN:
        yield f"and change {plural(len(families) - 2 * SHOWN, 'more rule')}"


def _fields(breach: Breach) -> dict[str, Any]:
    rule, side = breach.rule, "min" if breach.is_shortfall else "max"
    names = {"supply": "copies", "pair": "required", "quota": "quota", "group": "group"}
    where = {key: own for key in ("name", "agent", "good") if (own := getattr(rule, key))}
    numbers = {"side": side, "from": getattr(rule, side), "to": breach.total}
    return {"rule": names.get(rule.kind, f"{side}_{rule.kind}"), **where, **numbers}
