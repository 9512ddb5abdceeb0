"""Time slots that are ranked or rated separately. Nobody can be in two places in one slot."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from evenhand.readers.draft import Catalog, Draft
from evenhand.readers.names import key_of, some
from evenhand.readers.tables.header import shared_start

_TIME = re.compile(
    r"\b(mornings?|afternoons?|evenings?|nights?|noon|lunch(time)?|early|late|am|pm|slots?|timeslot"
    r"|sessions?|periods?|blocks?|rounds?|rotations?|weeks?|days?|terms?|semesters?|trimester"
    r"|quarter|autumn|fall|winter|spring|summer|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)"
    r"(days?)?|vormittag|nachmittag|matin|après-midi)(\b|\d)|\d[:.h]\d\d\b|\d ?[ap]m\b",
    re.IGNORECASE,
)


def is_time(label: str) -> bool:
    return _TIME.search(label[:300].replace("_", " ")) is not None


def slot_names(labels: Iterable[str]) -> dict[str, str]:
    """Each label without the words that all share, unless what is left says too little."""
    parts = {label: label.split() or [""] for label in labels}
    start = shared_start(list(parts.values()))
    end = shared_start([own[start:][::-1] for own in parts.values()])
    for first, last in (start, end), (max(start - 1, 0), end), (start, max(end - 1, 0)):
        names = {
            label: " ".join(own[first : len(own) - last]).strip(" -–—:,.?()[]")
            for label, own in parts.items()
        }
        if all(map(is_time, names.values())) and len(set(names.values())) == len(names):
            return names
    return {label: label for label in parts}


def are_times(labels: Sequence[str]) -> bool:
    """Whether several labels differ in the time that they name."""
    names = slot_names(labels)
    spoken = [[match[0].lower() for match in _TIME.finditer(label[:300])] for label in names]
    short = all(len(name.split()) <= 4 for name in names.values())
    return len(names) > 1 and all(spoken) and (short or len(set(map(tuple, spoken))) > 1)


class Slots:
    """The goods of each slot. An activity that several slots offer is a good in each of them."""

    def __init__(self, offers: Iterable[tuple[str, str]], catalog: Catalog) -> None:
        offered = dict.fromkeys(offers)
        spelt = {key_of(activity): activity for _, activity in reversed(offered)}
        uses = Counter(key for _, key in {(slot, key_of(activity)) for slot, activity in offered})
        self.goods: dict[tuple[str, str], str] = {}
        self.activities: dict[str, str] = {}
        for slot, activity in offered:
            good, key = f"{spelt[key_of(activity)]} ({slot})", key_of(activity)
            if uses[key] > 1 or catalog.find(good):
                self.activities[good := catalog.spelling(good)] = spelt[key]
            self.goods[slot, activity] = good if good in self.activities else activity

    def apply(self, draft: Draft, max_copies: int | None) -> None:
        slots: dict[str, dict[str, None]] = {}
        for (slot, _), good in self.goods.items():
            slots.setdefault(slot, {})[good] = None
        groups = [{"name": slot, "goods": list(goods), "max": 1} for slot, goods in slots.items()]
        draft.notes.append(f"Nobody gets two goods in one time slot: {some(list(slots))}.")
        repeated: dict[str, list[str]] = {}
        for good, activity in self.activities.items():
            repeated.setdefault(activity, []).append(good)
        most = 1 if max_copies is None else max_copies
        repeated = {name: goods for name, goods in repeated.items() if len(goods) > most}
        for name, goods in repeated.items():
            groups.append({"name": f"{name}, in any slot", "goods": goods, "max": most})
        if repeated:
            draft.notes.append(
                f"Several slots offer {some(list(repeated), 4)}, each with places of its own. "
                f"Nobody gets the same one {'twice' if most == 1 else f'over {most:,} times'}. "
                "--max-copies N allows more."
            )
        draft.rest["groups"], draft.listed_as, draft.one_copy = groups, self.activities, True
        draft.sessions = len(slots)
