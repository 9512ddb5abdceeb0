"""The charts of a report: fair shares where everyone has one, and otherwise choices and loads."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from evenhand.model.result import Outcome, Result
from evenhand.model.wording import number, percent
from evenhand.reports.handouts import COUNTED_LOADS, choice_counts, load_counts
from evenhand.reports.prose import named
from evenhand.reports.standing import CROWD, Standing

MOST_BARS = 24
LONGEST_RATIO = 4.0
"""Longer bars are cut, so that the line at 100% stays clear of the edge."""
EDGES = (0.0, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0)

Tone = Literal["full", "short", "zero"]


@dataclass(frozen=True)
class Bar:
    label: str
    length: float
    """In percent of the chart's width."""
    figure: str
    detail: str
    tone: Tone
    cut: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    bars: list[Bar]
    mark: float | None = None
    """Where a full share lies, in a chart with a bar for each participant."""


def tone(outcome: Outcome) -> Tone:
    return "zero" if outcome.ratio is None else "full" if outcome.ratio >= 1 else "short"


def charts(standing: Standing) -> Iterator[Chart]:
    words, crowd = standing.words, standing.size >= CROWD
    if standing.by_shares and not standing.private:
        yield share_chart(standing.result)
    if len(standing.good) and (crowd or not (standing.by_shares or standing.private)):
        counted = words.participant.many if standing.one_each else f"{words.copy.many} given out"
        rows: list[tuple[str, int, Tone]] = [
            (label, count, "full" if welcome else "short")
            for label, count, welcome in choice_counts(standing)
        ]
        yield _counted(f"{counted.capitalize()}, by choice", rows)
    loads = load_counts(standing.loads)
    if (crowd or standing.is_work) and standing.loads.max() > 1 and len(loads) <= COUNTED_LOADS:
        rows = [
            (words.copy.counted(load), count, "zero" if load else "short") for load, count in loads
        ]
        yield _counted(f"{words.participant.many.capitalize()}, by load", rows)


def share_chart(result: Result) -> Chart:
    """Every share must be above 0."""
    ratios = [outcome.ratio or 0.0 for outcome in result.agents.values()]
    if len(ratios) > MOST_BARS:
        return _spread(ratios)
    top = min(max(1.25, *ratios), LONGEST_RATIO)
    bars = []
    for (name, outcome), ratio in zip(result.agents.items(), ratios, strict=True):
        detail = f"gets {number(outcome.value)}, share at most {number(outcome.share_bound)}"
        length = round(100 * min(ratio / top, 1), 2)
        bars.append(Bar(named(name), length, percent(ratio), detail, tone(outcome), ratio > top))
    return Chart("What each gets, against their fair share", bars, round(100 / top, 2))


def _spread(ratios: Sequence[float]) -> Chart:
    counts = np.bincount(np.searchsorted(EDGES, ratios, "right") - 1, minlength=len(EDGES)).tolist()
    labels = [f"{percent(a)} to under {percent(b)}" for a, b in itertools.pairwise(EDGES)]
    labels = [f"Under {percent(EDGES[1])}", *labels[1:], f"{percent(EDGES[-1])} or more"]
    full = EDGES.index(1.0)
    rows: list[tuple[str, int, Tone]] = [
        (label, count, "short" if band < full else "full")
        for band, (label, count) in enumerate(zip(labels, counts, strict=True))
    ]
    if not any(counts[:full]):
        rows[:full] = [("Under 100%", 0, "short")]
    return _counted("How many get how much of their fair share", rows)


def _counted(title: str, rows: Sequence[tuple[str, int, Tone]]) -> Chart:
    most, total = max(count for _, count, _ in rows), sum(count for _, count, _ in rows)

    def bar(label: str, count: int, shade: Tone) -> Bar:
        length = max(round(100 * count / most, 2), 0.5) if count else 0
        return Bar(label, length, f"{count:,}", f"{count / total:.1%}" if count else "", shade)

    return Chart(title, [bar(*row) for row in rows])
