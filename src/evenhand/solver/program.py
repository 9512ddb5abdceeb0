"""Stating a linear or integer program, a column and a row at a time or in arrays."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evenhand.clock import Clock
from evenhand.solver.solution import Solution

Terms = Mapping[int, float]
Linear = tuple[NDArray[np.int64], NDArray[np.float64]]
"""Columns and their coefficients: `Terms` as arrays."""


def uniform(columns: NDArray[np.int64], coefficient: float = 1.0) -> Linear:
    return columns, np.full(len(columns), coefficient)


def joined(*parts: Linear) -> Linear:
    """The sum of `parts`."""
    columns, coefficients = map(np.concatenate, zip(*parts, strict=True))
    return columns, coefficients


class Program:
    """A maximisation that is built in steps. Solving it again starts from the last basis."""

    def __init__(self) -> None:
        from evenhand.solver.model import Model  # Only commands that solve wait for HiGHS to load.

        self._model = Model()
        self._waiting: list[tuple[Terms, float, float]] = []
        self._integers: list[int] = []
        self.columns = 0
        self.rows = 0

    def add_column(
        self,
        cost: float = 0.0,
        lower: float = 0.0,
        upper: float = math.inf,
        *,
        integer: bool = False,
        entries: Terms | None = None,
    ) -> int:
        """Add a variable, with `entries` in rows that exist already, and return its index."""
        if entries:
            self._flush()
        rows, coefficients = _arrays(entries or {})
        self._model.change("addCol", cost, lower, upper, len(rows), rows, coefficients)
        if integer:
            self._integers.append(self.columns)
        self.columns += 1
        return self.columns - 1

    def add_columns(
        self,
        costs: ArrayLike,
        upper: ArrayLike,
        *,
        integer: bool = False,
        entries: tuple[ArrayLike, ArrayLike, ArrayLike] = ((), (), ()),
    ) -> NDArray[np.int64]:
        """Add variables from 0 to `upper`, and return their indices.

        `entries` are (new column counted from 0, row that exists already, coefficient).
        """
        self._flush()
        costs = np.array(costs, float)
        count = len(costs)
        bounds = np.zeros(count), np.full(count, upper, float)
        self._model.change("addCols", count, costs, *bounds, *_compressed(count, *entries))
        added = np.arange(self.columns, self.columns + count, dtype=np.int64)
        self.columns += count
        if integer:
            self._integers += added.tolist()
        return added

    def add_row(self, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> int:
        """Require lower <= Σ coefficient × column <= upper, and return the row's index."""
        self._waiting.append((dict(terms), lower, upper))
        self.rows += 1
        return self.rows - 1

    def add_rows(
        self,
        count: int,
        rows: ArrayLike,
        columns: ArrayLike,
        coefficients: ArrayLike,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
    ) -> NDArray[np.int64]:
        """Add `count` rows from coordinates, with `rows` counted from 0. Returns their indices."""
        self._flush()
        self._pass_rows(count, rows, columns, coefficients, lower, upper)
        self.rows += count
        return np.arange(self.rows - count, self.rows, dtype=np.int64)

    def add_differences(
        self, count: int, less: tuple[ArrayLike, ArrayLike], more: tuple[ArrayLike, ArrayLike]
    ) -> None:
        """Add `count` rows in which the (row, column) of `less` sum to at most those of `more`."""
        signs = np.repeat([1, -1], [np.size(less[0]), np.size(more[0])])
        self.add_rows(
            count, np.append(less[0], more[0]), np.append(less[1], more[1]), signs, upper=0
        )

    def set_objective(self, terms: Terms | Linear) -> None:
        """Replace the objective. The costs of a repeated column add up."""
        columns, coefficients = _arrays(terms) if isinstance(terms, Mapping) else terms
        costs = np.bincount(columns, coefficients, self.columns).astype(float)
        every_column = np.arange(len(costs), dtype=np.int32)
        self._model.change("changeColsCost", len(costs), every_column, costs)

    def bound_column(self, column: int, lower: float, upper: float) -> None:
        self._model.change("changeColBounds", column, lower, upper)

    def bound_columns(self, columns: NDArray[np.int64], lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = (np.full(len(columns), side, float) for side in (lower, upper))
        self._model.change("changeColsBounds", len(columns), columns.astype(np.int32), *bounds)

    def column_bounds(
        self, columns: NDArray[np.int64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        ordered, position = np.unique(columns, return_inverse=True)
        lower, upper = self._model.column_bounds(ordered.astype(np.int32))
        return lower[position], upper[position]

    def bound_row(self, row: int, lower: float = -math.inf, upper: float = math.inf) -> None:
        self._flush()
        self._model.change("changeRowBounds", row, lower, upper)

    def solve(
        self,
        clock: Clock | None = None,
        *,
        start: Terms | None = None,
        relaxed: bool = False,
        steps: float = math.inf,
        **options: float | str,
    ) -> Solution:
        """Solve to a gap of 0, or until the clock expires. Raises `MemoryError` if HiGHS runs out.

        `start` gives all or some of the whole numbers of a feasible point, and is ignored if there
        is no such point. `relaxed` lets whole numbers be fractions.

        `steps` limits work by a count: that of the times that HiGHS offers to stop, which in an
        integer program is at about every node or round of cuts. `options` are HiGHS's own, and all
        but the gaps stay set. `simplex_iteration_limit` is the count for a linear program.
        `mip_max_nodes` is one too, but a large program can spend minutes at its first node.
        """
        self._flush()
        self._model.set_options({"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, **options})
        integers = np.array([] if relaxed else self._integers, np.int32)
        return self._model.solve(integers, dict(start or {}), steps, clock or Clock())

    def _flush(self) -> None:
        if not self._waiting:
            return
        terms, lower, upper = zip(*self._waiting, strict=True)
        self._waiting = []
        rows = np.repeat(np.arange(len(terms)), [len(row) for row in terms])
        columns = [column for row in terms for column in row]
        coefficients = [coefficient for row in terms for coefficient in row.values()]
        self._pass_rows(len(terms), rows, columns, coefficients, lower, upper)

    def _pass_rows(
        self,
        count: int,
        rows: ArrayLike,
        columns: ArrayLike,
        coefficients: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
    ) -> None:
        bounds = np.full(count, lower, float), np.full(count, upper, float)
        entries = _compressed(count, rows, columns, coefficients)
        self._model.change("addRows", count, *bounds, *entries)


def _compressed(
    count: int, major: ArrayLike, minor: ArrayLike, coefficients: ArrayLike
) -> tuple[int, NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]:
    major = np.asarray(major, np.int64)
    order = np.argsort(major, kind="stable")
    return (
        len(order),
        np.searchsorted(major[order], np.arange(count)).astype(np.int32),
        np.asarray(minor, np.int32)[order],
        np.full(len(order), coefficients, float)[order],
    )


def _arrays(terms: Terms) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    return np.fromiter(terms, np.int32, len(terms)), np.fromiter(terms.values(), float, len(terms))
