"""Tell whether headings name time slots, and what to call those."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

SESSION = "Session {}"
"""The name of a slot that no heading names. It is part of the digest."""
HEADING = re.compile(" [-–] |: | / ")
"""What stands between a time slot and a good in one header."""
_TIME = re.compile(
    r"\b(mornings?|afternoons?|evenings?|nights?|noon|lunch(time)?|early|late|am|pm|slots?|timeslot"
    r"|sessions?|periods?|blocks?|rounds?|rotations?|weeks?|days?|terms?|semesters?|trimester"
    r"|quarter|autumn|fall|winter|spring|summer|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)"
    r"(days?)?|vormittag|nachmittag|matin|après-midi)(\b|\d)|\d[:.h]\d\d\b|\d ?[ap]m\b",
    re.IGNORECASE,
)


def shared_start(headers: Sequence[Sequence[str]]) -> int:
    """How many leading parts all these headers share, leaving each its last."""
    levels = enumerate(zip(*(parts[:-1] for parts in headers), strict=False))
    longest = min(map(len, headers), default=1) - 1
    return next((level for level, texts in levels if len(set(texts)) > 1), max(longest, 0))


def occurrences(entries: Iterable[object]) -> Iterator[int]:
    """For each entry, 1 where it stands for the first time, 2 for the second, and so on."""
    so_far: Counter[object] = Counter()
    for entry in entries:
        so_far[entry] += 1
        yield so_far[entry]


def is_time(label: str) -> bool:
    return _TIME.search(label[:300].replace("_", " ")) is not None


def slot_names(labels: Iterable[str]) -> dict[str, str]:
    """Each label without the words that all share, unless what is left says too little."""
    parts = {label: label.split() or [""] for label in labels}
    start = shared_start(list(parts.values()))
    end = shared_start([texts[start:][::-1] for texts in parts.values()])
    for first, last in (start, end), (max(start - 1, 0), end), (start, max(end - 1, 0)):
        names = {
            label: " ".join(texts[first : len(texts) - last]).strip(" -–—:,.?()[]")
            for label, texts in parts.items()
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
