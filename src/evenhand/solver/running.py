"""One run of HiGHS, and the main loop of the worker process.

The worker runs this file as a script. It imports nothing of ours, so that it starts in the time
that NumPy takes, and all that passes between the processes is plain data.
"""

import math
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from queue import SimpleQueue
from typing import IO, Any, TypedDict

import highspy
import numpy as np
from numpy.typing import NDArray

Highs = Any
Change = tuple[str, tuple[Any, ...]]
"""A call that builds or alters a model: the name of a method of HiGHS, and its arguments."""
Findings = dict[str, Any]
"""Fields of a `Solution`, which replace those that were reported before."""

START_NODES = 500
"""The most nodes for completing a partial start. HiGHS allows itself the same."""
ENDED_BY_A_LIMIT = ("kInterrupt", "kIterationLimit", "kSolutionLimit", "kTimeLimit")
LOST = "HiGHS failed, and discarded the program"
"""It does so on an exception inside a run, and may crash if it is run again."""


class Request(TypedDict):
    """How to solve a model. The model itself is linear, so that it can keep its basis."""

    integers: NDArray[np.int32]
    """The columns that must be whole numbers."""
    start: Mapping[int, float]
    basis: tuple[list[Any], list[Any]] | None
    """The statuses of the columns and of the rows, where the last basis is in another process."""
    steps: float
    options: Mapping[str, float | str]


def new_highs() -> Highs:
    highs = highspy.Highs()
    set_options(highs, {"output_flag": False})
    apply(highs, [("changeObjectiveSense", (highspy.ObjSense.kMaximize,))])
    return highs


def check(status: Any, method: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise ArithmeticError(f"HiGHS refused {method}: an index is wrong, or a number too large")


def apply(highs: Highs, changes: Iterable[Change]) -> None:
    for method, arguments in changes:
        check(getattr(highs, method)(*arguments), method)


def set_options(highs: Highs, options: Mapping[str, float | str]) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refused the option {name}={value!r}")


class Run:
    """Solves a model as `request` says, and passes what it finds to `report` as it goes.

    HiGHS calls back into Python only for an integer program, for `steps` and to ask `expired`.
    That is best left to the worker: HiGHS swallows what a callback raises, also on Ctrl-C.
    """

    def __init__(
        self,
        model: Highs,
        request: Request,
        report: Callable[[Findings], None],
        expired: Callable[[], bool] | None = None,
    ) -> None:
        self._model, self._request = model, request
        self._report, self._expired = report, expired
        self._steps_left = request["steps"]
        self._bound = math.inf

    def solve(self) -> None:
        integer = len(self._request["integers"]) > 0
        highs = self._solve_integer() if integer else self._solve_linear()
        state, info = highs.getModelStatus().name, highs.getInfo()
        findings: Findings = {
            "iterations": max(info.simplex_iteration_count, 0),
            "nodes": max(info.mip_node_count, 0),
        }
        if state == "kInfeasible" or (state == "kUnboundedOrInfeasible" and self._is_infeasible()):
            findings.update(status="infeasible", values=None, objective=-math.inf, bound=-math.inf)
        elif state == "kOptimal" or state in ENDED_BY_A_LIMIT:
            solution = highs.getSolution()
            if state == "kOptimal" or _has_feasible_point(highs):
                findings["values"] = np.array(solution.col_value)
                findings["objective"] = info.objective_function_value
            if solution.dual_valid:
                findings["duals"] = np.array(solution.row_dual)
            if state == "kOptimal":
                findings.update(status="optimal", bound=info.objective_function_value)
            if integer:
                findings["bound"] = info.mip_dual_bound
        else:  # The objective is unbounded, or HiGHS failed and its bounds are not to be trusted.
            findings["bound"] = math.inf
        self._report(findings)

    def _solve_linear(self) -> Highs:
        highs = self._model
        set_options(highs, self._request["options"])
        if statuses := self._request["basis"]:
            basis = highspy.HighsBasis()
            basis.col_status, basis.row_status = statuses
            apply(highs, [("setBasis", (basis,))])
        self._run(highs)
        return highs

    def _solve_integer(self) -> Highs:
        """Solve a new copy: HiGHS would prefer what is left of an earlier run to the start."""
        highs = self._copy(self._request["integers"])
        if (start := self._completed_start()) is not None:
            apply(highs, [("setSolution", (start,))])
        highs.cbMipImprovingSolution.subscribe(self._report_solution)
        highs.cbMipInterrupt.subscribe(self._report_bound)
        self._run(highs)
        return highs

    def _completed_start(self) -> Any:
        """The best point found with the start's whole numbers, or None.

        HiGHS could complete the start itself, but would not report it until after its presolve.
        """
        start, integers = self._request["start"], self._request["integers"]
        if not start:
            return None
        given = np.isin(integers, list(start))
        fixed = integers[given]
        values = np.rint([start[column] for column in fixed.tolist()])
        highs = self._copy(integers[~given])
        if len(fixed):
            status, _, _, lower, upper, _ = highs.getCols(len(fixed), fixed)
            check(status, "getCols")
            if ((values < lower) | (values > upper)).any():
                return None
            apply(highs, [("changeColsBounds", (len(fixed), fixed, values, values))])
        nodes = int(self._request["options"].get("mip_max_nodes", START_NODES))
        set_options(highs, {"mip_max_nodes": min(max(nodes, 1), START_NODES)})
        self._run(highs, counted=not given.all())
        if not _has_feasible_point(highs):
            return None
        completed = highspy.HighsSolution()
        completed.col_value = point = np.array(highs.getSolution().col_value)
        self._report({"values": point, "objective": highs.getInfo().objective_function_value})
        return completed

    def _is_infeasible(self) -> bool:
        """Whether no point is feasible. Without an objective, nothing can be unbounded."""
        highs = self._copy(self._request["integers"])
        columns = np.arange(highs.getNumCol(), dtype=np.int32)
        apply(highs, [("changeColsCost", (len(columns), columns, np.zeros(len(columns))))])
        self._run(highs)
        return highs.getModelStatus().name in ("kInfeasible", "kUnboundedOrInfeasible")

    def _copy(self, integers: NDArray[np.int32]) -> Highs:
        highs = new_highs()
        set_options(highs, self._request["options"])
        apply(highs, [("passModel", (self._model.getLp(),))])
        if count := len(integers):
            apply(highs, [("changeColsIntegrality", (count, integers, np.ones(count, np.uint8)))])
        return highs

    def _run(self, highs: Highs, *, counted: bool = True) -> None:
        """Run HiGHS until it ends, the clock expires or, if `counted`, the steps are used up."""

        def poll(event: Any) -> None:
            if counted:
                self._steps_left -= 1
            event.interrupt(self._steps_left < 0 or bool(self._expired and self._expired()))

        hooks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt
        if self._expired or self._steps_left < math.inf:
            for hook in hooks:
                hook.subscribe(poll)
        try:
            highs.run()  # Whether it failed shows in the model's status.
        finally:
            for hook in hooks:
                hook.clear()
        if highs.getModelStatus().name == "kMemoryLimit":
            raise MemoryError("HiGHS ran out of memory")
        if not self._model.getNumCol():
            raise ArithmeticError(LOST)

    def _report_solution(self, event: Any) -> None:
        found = event.data_out
        values = np.array(found.mip_solution)
        self._report({"values": values, "objective": found.objective_function_value})

    def _report_bound(self, event: Any) -> None:
        found = event.data_out
        if found.mip_dual_bound < self._bound:
            self._bound = found.mip_dual_bound
            self._report({"bound": self._bound, "nodes": found.mip_node_count})


def _has_feasible_point(highs: Highs) -> bool:
    return bool(highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)


def send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def serve() -> None:
    """Be the worker: take orders on standard input, and reply on standard output.

    An order is (key, changes, request). The changes apply to the model that is kept under the key,
    or to a new one if the key is None. An order without a request drops the model.

    The first reply is "ready". Those to a request are findings, and then "done" or an exception.
    """
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # HiGHS prints some things unasked.
    orders: SimpleQueue[tuple[int | None, list[Change], Request | None]] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                orders.put(pickle.load(sys.stdin.buffer))
        finally:  # The parent is gone. Only this thread can notice that while HiGHS is stuck.
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    send(replies, "ready")
    models: dict[int | None, Highs] = {}
    while True:
        key, changes, request = orders.get()
        if request is not None:
            try:
                if key not in models:
                    models[key] = new_highs()
                apply(models[key], changes)
                Run(models[key], request, lambda findings: send(replies, findings)).solve()
                send(replies, "done")
            except Exception as error:
                send(replies, error)
        if key is None or request is None:
            models.pop(key, None)


if __name__ == "__main__":
    serve()
