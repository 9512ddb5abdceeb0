"""Numbers and verdicts in the words that the terminal, the report and the page share."""

import itertools
import math
from collections.abc import Iterable, Mapping


def percent(ratio: float) -> str:
    """A ratio as a percentage, rounded down so that it never overstates.

    The nudge is far below the tolerance of `verify`; it keeps 0.29 from becoming 28%.
    """
    tenths = math.floor(ratio * 1000 * (1 + 1e-12))
    return f"{tenths // 10:,}%" if tenths >= 1000 or tenths % 10 == 0 else f"{tenths / 10}%"


def number(value: float) -> str:
    """A value for reading: whole numbers in full, others to at least six digits."""
    if 1000 <= abs(value) < 1e15:
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value:.6g}"


def plural(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def joined(items: Iterable[str], count: int, most: int | None) -> str:
    """The first `most` of `count` items, and how many more there are."""
    shown = list(itertools.islice(items, most))
    if count > len(shown):
        shown.append(f"and {count - len(shown):,} more")
    return ", ".join(shown) or "nothing"


def listing(bundle: Mapping[str, int], most: int | None = None) -> str:
    """A bundle such as "rice ×3, fridge", cut short after `most` goods."""
    items = (good if count == 1 else f"{good} ×{count:,}" for good, count in bundle.items())
    return joined(items, len(bundle), most)


def verdict(worst_ratio: float | None) -> str:
    """The sentence that a result opens with."""
    if worst_ratio is None:
        return "Every fair share is 0 here, so everyone gets at least her fair share."
    return f"Everyone gets at least {percent(worst_ratio)} of her fair share."
