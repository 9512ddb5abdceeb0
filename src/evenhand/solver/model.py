"""A program as HiGHS holds it, and the choice of where it is solved."""

import itertools
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from evenhand.clock import Clock
from evenhand.solver import running
from evenhand.solver.running import Change, Findings, Request, Run
from evenhand.solver.solution import Solution
from evenhand.solver.worker import CannotStart, Worker

SMALL = 20_000
"""Rows, columns and coefficients together. Up to this, the simplex method needs no presolve."""
BRIEF = 3000
"""Simplex iterations. On a small model, so many take a fraction of a second."""
SIMPLEX_ALONE = {"solver": "simplex", "presolve": "off"}
ITERATION_LIMIT = "simplex_iteration_limit"
HIGHS_DEFAULTS: dict[str, float | str] = {
    "solver": "choose",
    "presolve": "choose",
    ITERATION_LIMIT: 2**31 - 1,
}
TOLERANCE = 1e-9
"""By how much a point that is checked here may miss a bound."""

_keys = itertools.count()


class Model:
    """The columns and rows of a maximisation, held by HiGHS in this process.

    A worker only ever gets a copy, so killing it loses nothing but a basis. The copy of a large
    model stays in the worker, with its basis, and is sent only the changes before each solve.
    """

    def __init__(self) -> None:
        self._highs = running.new_highs()
        self._options: dict[str, float | str] = {}
        self._was_slow = False
        self._has_run = False
        self._key = next(_keys)
        self._copied_to: Worker | None = None
        self._unsent: list[Change] = []

    def change(self, method: str, *arguments: Any) -> None:
        """Call a method of HiGHS. Arrays among `arguments` are kept, and must not be altered."""
        self._check_not_lost()
        running.apply(self._highs, [(method, arguments)])
        if self._copied_to:
            self._unsent.append((method, arguments))

    def set_options(self, options: Mapping[str, float | str]) -> None:
        running.set_options(self._highs, options)
        self._options.update(options)

    def column_bounds(
        self, columns: NDArray[np.int32]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The lower and upper bounds of `columns`, which must be in rising order."""
        status, _, _, lower, upper, _ = self._highs.getCols(len(columns), columns)
        running.check(status, "getCols")
        return lower, upper

    def solve(
        self, integers: NDArray[np.int32], start: Mapping[int, float], steps: float, clock: Clock
    ) -> Solution:
        self._check_not_lost()
        found: Findings = {
            "status": "stopped",
            "values": None,
            "objective": -math.inf,
            "bound": math.inf,
            "duals": np.zeros(self._highs.getNumRow()),
        }
        if not self._highs.getNumCol():  # HiGHS would not look at the rows.
            found.update(self._point({}, integers))
            status = "infeasible" if found["values"] is None else "optimal"
            found.update(status=status, bound=found["objective"])
        elif not clock.expired():
            request = Request(
                integers=integers, start=start, basis=None, steps=steps, options=self._options
            )
            self._has_run = True
            self._run(request, found, clock)
        if start and found["status"] == "stopped" and found["values"] is None:
            found.update(self._point(start, integers))
        return Solution(**found)

    def _check_not_lost(self) -> None:
        if self._has_run and not self._highs.getNumCol():
            raise ArithmeticError(running.LOST)

    def _run(self, request: Request, found: Findings, clock: Clock) -> None:
        """Solve here if that is sure to be brief, and otherwise in the worker."""
        if self._is_light() and not len(request["integers"]) and request["steps"] == math.inf:
            limit = int(self._options.get(ITERATION_LIMIT, BRIEF + 1))
            options = {**self._options, **SIMPLEX_ALONE, ITERATION_LIMIT: min(limit, BRIEF)}
            Run(self._highs, {**request, "options": options}, found.update).solve()
            if found["status"] != "stopped" or not BRIEF <= found["iterations"] < limit:
                return
            self._was_slow = True
        spent = found.pop("iterations", 0)
        try:
            keep = not self._is_light() or not len(request["integers"])
            self._run_in_worker(request, found.update, clock, keep=keep)
        except CannotStart as reason:
            warnings.warn(
                f"The solver runs in this process, and may overrun the time limit: {reason}.",
                RuntimeWarning,
                stacklevel=1,
            )
            self._copied_to, self._unsent = None, []
            running.set_options(self._highs, HIGHS_DEFAULTS)
            Run(self._highs, request, found.update, clock.expired).solve()
        found["iterations"] = spent + found.get("iterations", 0)

    def _is_light(self) -> bool:
        """Whether the model, in fractions, is one for the simplex method alone in this process."""
        highs, options = self._highs, self._options
        size = highs.getNumRow() + highs.getNumCol() + highs.getNumNz()
        allowed = all(options.get(name, value) == value for name, value in SIMPLEX_ALONE.items())
        return size <= SMALL and allowed and not self._was_slow

    def _run_in_worker(
        self, request: Request, report: Callable[[Findings], None], clock: Clock, *, keep: bool
    ) -> None:
        """With `keep`, the worker holds on to its copy for the next solve."""
        worker = Worker.of_this_thread()
        changes, self._unsent = self._unsent, []
        if not keep or self._copied_to is not worker:
            changes = [self._as_one_change()]
            self._copied_to = worker if keep else None
            if keep:
                worker.drop_with(self, self._key)
        if not len(request["integers"]) and (basis := self._highs.getBasis()).valid:
            request = {**request, "basis": (basis.col_status, basis.row_status)}
            running.apply(self._highs, [("clearSolver", ())])
        worker.solve(self._key if keep else None, changes, request, report, clock)

    def _as_one_change(self) -> Change:
        """The call that gives another HiGHS this whole model."""
        model = self._highs.getLp()
        matrix = model.a_matrix_
        sizes = model.num_col_, model.num_row_, self._highs.getNumNz()
        form = int(matrix.format_), int(model.sense_), model.offset_
        columns = model.col_cost_, model.col_lower_, model.col_upper_
        rows = model.row_lower_, model.row_upper_
        vectors = [np.array(vector, float) for vector in (*columns, *rows)]
        positions = np.array(matrix.start_, np.int32), np.array(matrix.index_, np.int32)
        continuous = np.zeros(model.num_col_, np.int32)
        arguments = *sizes, *form, *vectors, *positions, np.array(matrix.value_), continuous
        return "passModel", arguments

    def _point(self, given: Mapping[int, float], integers: NDArray[np.int32]) -> Findings:
        """The point with the `given` values and all others nearest to 0, if that is feasible."""
        model = self._highs.getLp()
        point = np.clip(np.zeros(model.num_col_), model.col_lower_, model.col_upper_)
        point[list(given)] = list(given.values())
        matrix = model.a_matrix_
        rows = np.array(matrix.index_, np.int64)
        columns = np.repeat(np.arange(len(matrix.start_) - 1), np.diff(matrix.start_))
        if matrix.format_ != highspy.MatrixFormat.kColwise:
            rows, columns = columns, rows
        totals = np.bincount(rows, point[columns] * matrix.value_, model.num_row_)
        whole = np.rint(point[integers])
        feasible = (
            _within(point, model.col_lower_, model.col_upper_)
            and _within(totals, model.row_lower_, model.row_upper_)
            and _within(point[integers], whole, whole)
        )
        return {"values": point, "objective": float(point @ model.col_cost_)} if feasible else {}


def _within(values: Any, lower: Any, upper: Any) -> bool:
    return bool(((values + TOLERANCE >= lower) & (values - TOLERANCE <= upper)).all())
