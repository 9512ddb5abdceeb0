"""Separable piecewise linear concave (SPLC) values: the `values` field."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from evenhand.model.arrays import Floats, Ints
from evenhand.model.bundles import Bundle, Counts
from evenhand.model.sizes import NO_LIMIT
from evenhand.model.valuations.base import Run, Valuation, in_unit, most_spare, plain
from evenhand.solver import Program


class Separable(Valuation):
    """Goods add up, and each further copy of a good is worth at most the one before."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self.steps: dict[int, list[tuple[float, int]]] = {}
        """Per good, its runs as (worth, count)."""
        for good, worth, count in runs:
            self.steps.setdefault(good, []).append((worth, count))

    def worth(self, good: int, copies: int, after: int = 0) -> float:
        """What `copies` copies of `good` are worth to someone who holds `after` already."""
        total = 0.0
        for worth, count in self.steps.get(good, ()):
            taken = min(copies, max(count - after, 0))
            total += worth * taken
            copies -= taken
            after = max(after - count, 0)
            if not copies:
                break
        return total

    def value(self, bundle: Counts) -> float:
        return math.fsum(self.worth(good, count) for good, count in bundle.items())

    def values(self, goods: Sequence[int], rows: Ints) -> Floats:
        column, before, worths, sizes = [], [], [], []
        for position, good in enumerate(goods):
            copies = 0
            for worth, count in self.steps.get(good, ()):
                column.append(position)
                before.append(copies)
                worths.append(worth)
                sizes.append(count)
                copies += count
        taken = np.clip(rows[:, column] - before, 0, sizes)
        values: Floats = np.einsum("br,r->b", taken.astype(float), np.array(worths, float))
        return values

    def gains(self, bundle: Counts, goods: Sequence[int], step: int = 1) -> Floats:
        return np.array([self.worth(good, step, bundle.get(good, 0)) for good in goods])

    def steady(self, bundle: Counts, good: int) -> int:
        left = -bundle.get(good, 0)
        for _, count in self.steps.get(good, ()):
            left += count
            if left > 0:
                return left
        return NO_LIMIT

    def trimmed(self, bundle: Counts, least: float) -> Bundle:
        # An exact running total rounds as `value` does, without a pass over the bundle each time.
        total = sum(Fraction(self.worth(good, count)) for good, count in bundle.items())

        def without(good: int, copies: int) -> Fraction:
            whole, rest = self.worth(good, bundle[good]), self.worth(good, bundle[good] - copies)
            return total - Fraction(whole) + Fraction(rest)

        kept = {}
        for good, count in bundle.items():
            if spare := most_spare(good, count, lambda g, n: float(without(g, n)) >= least):
                total = without(good, spare)
            if spare < count:
                kept[good] = count - spare
        return kept

    def envelope(self) -> list[Run]:
        return [(good, *step) for good, steps in self.steps.items() for step in steps]

    def numbers(self) -> Iterable[float]:
        return (worth for _, worth, _ in self.envelope())

    def renumbered(self, index: Sequence[int]) -> "Separable":
        return Separable((index[good], worth, count) for good, worth, count in self.envelope())

    def scaled(self, unit: float) -> "Separable":
        return Separable((good, in_unit(worth, unit), n) for good, worth, n in self.envelope())

    def formulate(self, program: Program, amounts: Mapping[int, int]) -> dict[int, float]:
        terms = {}
        for good, amount in amounts.items():
            used = {program.add_column(upper=n): worth for worth, n in self.steps.get(good, ())}
            program.add_row({**dict.fromkeys(used, 1.0), amount: -1.0}, upper=0)
            terms.update(used)
        return terms

    def to_dict(self, goods: Sequence[str]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for good, steps in sorted(self.steps.items()):
            if steps[0][1] >= NO_LIMIT:
                values[goods[good]] = plain(steps[0][0])
            else:
                values[goods[good]] = [plain(w) if n == 1 else [plain(w), n] for w, n in steps]
        return {"values": values}
