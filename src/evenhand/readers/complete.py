"""Complete a draft to an instance, from the table of goods and the options."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from evenhand.model.errors import SHOWN_PROBLEMS, InputError, Problem, quote, suggest
from evenhand.model.instance import Instance
from evenhand.model.wording import plural
from evenhand.readers.advice import Caution, flag
from evenhand.readers.draft import Catalog, Draft
from evenhand.readers.fields import MOST_PROBLEMS
from evenhand.readers.instance_json import from_dict
from evenhand.readers.loads import even_loads, with_loads, with_only_asked
from evenhand.readers.meaning import explain
from evenhand.readers.names import some
from evenhand.readers.options import BOUNDS, Options


def complete(
    draft: Draft, options: Options, defaults: Mapping[str, Any]
) -> tuple[Instance, tuple[int, int] | None]:
    """Fill in what the input leaves out, from the options and then from a job's `defaults`.

    Gives the even loads too, if they were worked out.
    """
    _default_supply(draft, options, defaults)
    _fill_copies(draft, options)
    for bound in BOUNDS:
        _fill_bound(draft, bound, getattr(options, bound))
    if options.fill is None and not any(map(_is_minimum, _quotas(draft))):
        _default_minimums(draft, defaults.get("fill"))
    _state_minimums(draft, options)
    _state_credits(draft)
    one_copy = draft.one_copy or defaults.get("max_copies") == 1
    one_copy = one_copy and draft.rest.get("max_copies") is None
    _default_bounds(draft, defaults)
    if one_copy:
        draft.rest["max_copies"] = 1
    instance = from_dict({**draft.rest, "goods": draft.goods, "agents": draft.agents})
    if instance.copies.max(initial=0) > 1:
        if one_copy:
            draft.notes.append("Nobody gets two copies of a good. --max-copies N allows more.")
        elif draft.rest.get("max_copies") is None and _may_take_several(instance):
            note = (
                "One participant may take several copies of a good. --max-copies 1 prevents that."
            )
            fills = isinstance(options.fill, int) or draft.minimums
            draft.notes.append(Caution(note, max_copies=1) if fills else note)
    loads = None
    is_bounded = options.min_goods is not None or options.max_goods is not None
    if _ticked(options.even_loads, defaults.get("even_loads") and not is_bounded):
        loads = even_loads(instance)
        instance = with_loads(instance, *loads)
    if _ticked(options.only_asked, defaults.get("only_asked")):
        instance = with_only_asked(instance)
        draft.notes.append("Nobody gets a good that they did not ask for.")
    explain(draft, instance)
    return replace(instance, notes=tuple(draft.notes), details=draft.details), loads


def _ticked(option: bool | None, default: object) -> bool:
    return bool(default) if option is None else option


def _default_supply(draft: Draft, options: Options, defaults: Mapping[str, Any]) -> None:
    """Give a job's copies to the goods of which neither the supply nor a minimum is stated."""
    if "copies" not in defaults or options.copies is not None:
        return
    if isinstance(options.fill, int) and options.fill > 0:
        return
    unstated = [good for good, copies in draft.goods.items() if copies is None]
    unstated = [good for good in unstated if not draft.minimums.get(good)]
    draft.goods.update(dict.fromkeys(unstated, defaults["copies"]))
    if unstated:
        which = "Each good has" if len(unstated) == len(draft.goods) else f"{some(unstated)}:"
        copies = plural(defaults["copies"], "copy", "copies")
        draft.notes.append(f"{which} {copies}. --goods FILE or --copies N changes that.")


def _default_minimums(draft: Draft, fill: int | str | None) -> None:
    for good, copies in draft.goods.items() if fill else ():
        if isinstance(copies, int):
            draft.minimums.setdefault(good, min(fill, copies) if isinstance(fill, int) else copies)


def _default_bounds(draft: Draft, defaults: Mapping[str, Any]) -> None:
    """Give everyone a job's bounds, or the nearest that agree with those stated for them."""
    if draft.rest.get("max_copies") is None and "max_copies" in defaults:
        draft.rest["max_copies"] = defaults["max_copies"]
    sizes = {
        bound: defaults[bound] * draft.sessions
        for bound in ("min_goods", "max_goods")
        if bound in defaults and draft.rest.get(bound) is None
    }
    for name, agent in draft.agents.items() if sizes else ():
        if not isinstance(agent, Mapping):
            agent = {"values": agent}
        stated = {**draft.rest, **agent}
        least, most = stated.get("min_goods"), stated.get("max_goods")
        added = {bound: size for bound, size in sizes.items() if stated.get(bound) is None}
        if "min_goods" in added and isinstance(most, int):
            added["min_goods"] = min(added["min_goods"], most)
        if "max_goods" in added and isinstance(least, int):
            added["max_goods"] = max(added["max_goods"], least)
        draft.agents[name] = {**agent, **added}


def _may_take_several(instance: Instance) -> bool:
    return bool(((instance.max_copies > 1) & (instance.max_goods > 1)).any())


def merge(draft: Draft, catalog: Catalog, options: Options) -> None:
    """Add what the table of goods says, and raise the faults found so far."""
    if catalog.place:
        own = _merge_copies(draft, catalog, options)
        for key, entries in ("groups", catalog.groups), ("quotas", catalog.quotas):
            _extend(
                draft,
                key,
                [{**e, "goods": [g for n in e["goods"] for g in own[n]]} for e in entries],
            )
        draft.minimums = {
            g: n for k, n in catalog.minimums.items() for g in own[k]
        } | draft.minimums
        draft.credits = {g: n for k, n in catalog.credits.items() for g in own[k]} | draft.credits
    if draft.problems:
        raise InputError(*draft.problems[:MOST_PROBLEMS])


def _merge_copies(draft: Draft, catalog: Catalog, options: Options) -> dict[str, list[str]]:
    """Returns the goods that each listed name stands for."""
    listed = {g: catalog.find(g) or catalog.find(draft.listed_as.get(g, g)) for g in draft.goods}
    own: dict[str, list[str]] = {name: [] for name in catalog.copies}
    for good, name in listed.items():
        if name is not None:
            own[name].append(good)
    unused = [name for name, goods in own.items() if not goods]
    # A list may be partial only if nothing in it could be a misspelling of what it lacks.
    counts = any(copies is not None for copies in catalog.copies.values())
    rules = catalog.groups or catalog.quotas or catalog.credits or catalog.minimums
    supplied = options.copies is not None or isinstance(options.fill, int)
    partial = not unused and (supplied or (rules and not counts))
    for good, name in listed.items():
        stated, copies = draft.goods[good], None if name is None else catalog.copies[name]
        if name is None and not partial and (stated is None or unused):
            hint = suggest(good, catalog.copies) if len(draft.problems) < SHOWN_PROBLEMS else ""
            message = (
                f"{quote(good)} is not a good in {catalog.place}. Correct it, or add it there."
            )
            message += hint or " If it is cancelled, list it with 0 copies."
        elif stated is not None and copies is not None and stated != copies:
            message = (
                f"{quote(good)} has {quote(stated)} copies here but {quote(copies)} in "
                f"{catalog.place}. Correct one of them."
            )
        else:
            draft.goods[good] = copies if stated is None else stated
            continue
        where = draft.first_use.get(good, Problem(draft.place, ""))
        draft.problems.append(replace(where, message=message))
    if unused and listed:
        draft.notes.append(f"Only {catalog.place} names {some(unused)}, so nobody values them.")
    draft.goods.update({name: catalog.copies[name] for name in unused})
    return own | {name: [name] for name in unused}


def _extend(draft: Draft, key: str, added: list[dict[str, Any]]) -> None:
    """Add groups or quotas to those stated, under names that are still free."""
    stated = draft.rest.get(key, [])
    if not added or not isinstance(stated, list | tuple):
        return
    taken = {str(entry.get("name")) for entry in stated if isinstance(entry, Mapping)}
    for entry in added:
        while entry["name"] in taken:
            entry["name"] += " (added)"
        taken.add(entry["name"])
    draft.rest[key] = [*stated, *added]


def _fill_copies(draft: Draft, options: Options) -> None:
    copies = options.copies
    unstated = [good for good, stated in draft.goods.items() if stated is None]
    others = len(draft.goods) - len(unstated)
    if copies is not None:
        draft.goods.update(dict.fromkeys(unstated, copies))
        if others:
            draft.notes.append(_outranked("--copies", others, len(unstated), "good"))
        return
    fill = options.fill if isinstance(options.fill, int) else 0
    least = {good: draft.minimums.get(good, fill) for good in unstated}
    draft.goods.update({good: count or 1 for good, count in least.items()})
    if single := [good for good, count in least.items() if not count]:
        which = (
            "Each good has" if len(single) == len(draft.goods) else f"Of {some(single)} there is"
        )
        draft.notes.append(f"{which} one copy. --goods FILE or --copies N gives more.")
    if len(single) < len(unstated):
        draft.notes.append(
            f"No supply is stated for {plural(len(unstated) - len(single), 'good')} with a "
            "minimum, so the minimum is the supply too. --goods FILE or --copies N gives more."
        )


def _fill_bound(draft: Draft, bound: str, given: float | None) -> None:
    if given is None:
        return
    if draft.rest.get(bound) is None:
        draft.rest[bound] = given
        stated = _stating(draft, bound)
    else:
        stated = len(draft.agents)
    if stated:
        left = len(draft.agents) - stated
        draft.notes.append(_outranked(flag(bound), stated, left, "participant"))


def _stating(draft: Draft, bound: str) -> int:
    own = (agent.get(bound) for agent in draft.agents.values() if isinstance(agent, Mapping))
    return sum(limit is not None for limit in own)


def _outranked(option: str, stated: int, left: int, what: str) -> str:
    if not left:
        return f"{option} has no effect: the input states this for every {what}, and that holds."
    return (
        f"{option} applies to {plural(left, what)}. For the other {stated:,} "
        "the input states a number, and that holds."
    )


def _state_minimums(draft: Draft, options: Options) -> None:
    """One quota for the goods that share a minimum."""
    fill, stated = options.fill, draft.minimums
    if isinstance(fill, int) and stated:
        draft.notes.append(
            _outranked("--fill", len(stated), len(draft.goods) - len(stated), "good")
        )
    by_minimum: dict[int, list[str]] = {}
    closed: list[str] = []
    for good, copies in draft.goods.items():
        least: Any = copies if fill == "all" else stated.get(good, fill)
        if least and all(isinstance(count, Real) for count in (least, copies)):
            (by_minimum.setdefault(least, []) if copies else closed).append(good)
    if closed:
        draft.notes.append(f"There are no copies of {some(closed)}, so no minimum holds there.")
    quotas = [
        {"name": f"minimum of {least}", "goods": goods, "each": True, "min": least}
        for least, goods in by_minimum.items()
    ]
    _extend(draft, "quotas", quotas)
    if options.may_close:
        _let_close(draft)
    if by_minimum:
        low, high, count = min(by_minimum), max(by_minimum), sum(map(len, by_minimum.values()))
        which = "One good" if count == 1 else f"Each of {count:,} goods"
        which = "Each good" if count == len(draft.goods) else which
        amount = f"at least {plural(low, 'copy', 'copies')}"
        if low < high:
            amount = f"at least its minimum, of {low:,} to {high:,} copies"
        otherwise = ", or none" if options.may_close else ""
        draft.notes.append(
            f"{which} gives out {'every copy' if fill == 'all' else amount}{otherwise}."
        )


def _quotas(draft: Draft) -> Sequence[Any]:
    """The quotas stated so far. A malformed list is left for `from_dict` to refuse."""
    quotas = draft.rest.get("quotas")
    return quotas if isinstance(quotas, list | tuple) else ()


def _is_minimum(quota: Any) -> bool:
    """Whether a quota makes each of its goods give out some copies, to anyone."""
    each = isinstance(quota, Mapping) and quota.get("each") and quota.get("agents") is None
    return bool(each and quota.get("min"))


def _let_close(draft: Draft) -> None:
    quotas = _quotas(draft)
    if any(map(_is_minimum, quotas)):
        draft.rest["quotas"] = [{**q, "or_none": True} if _is_minimum(q) else q for q in quotas]
    else:
        draft.notes.append("--may-close has no effect: no good has a minimum.")


def _state_credits(draft: Draft) -> None:
    """Credits that bound nobody change nothing, so they stay out of the instance and its digest."""
    bounded = any(
        draft.rest.get(bound) is not None or _stating(draft, bound)
        for bound in (("min_credits", "max_credits") if draft.credits or draft.is_table else ())
    )
    stated = draft.rest.get("credits", {})
    if draft.credits and not bounded:
        draft.notes.append(
            Caution(
                "The goods' credits are not applied, since nobody has a limit on them. Give one "
                'with --max-credits N or --min-credits N, or in a column "max_credits".'
            )
        )
    elif draft.credits and isinstance(stated, Mapping):
        draft.rest["credits"] = {**draft.credits, **stated}
        if blank := [good for good in draft.goods if good not in draft.rest["credits"]]:
            draft.notes.append(f"No credits are stated for {some(blank)}, so each counts as 1.")
    elif bounded and not stated:
        draft.notes.append(
            Caution(
                "There is a limit on credits, but no good has any stated, so each counts as 1. "
                'Give them in a column "credits" of --goods FILE.'
            )
        )
