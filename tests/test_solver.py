import gc
import itertools
import json
import math
import os
import pickle
import random
import select
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import numpy as np
import pytest

from evenhand.clock import Clock
from evenhand.solver import Program, model, running
from evenhand.solver.worker import Worker

HANGS = json.loads((Path(__file__).parent / "cases" / "presolve-hangs.json").read_bytes())
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def hanging():
    program = Program()
    for cost, lower, upper, integer in HANGS["columns"]:
        program.add_column(cost, float(lower), float(upper), integer=integer)
    for terms, lower, upper in HANGS["rows"]:
        program.add_row(dict(terms), float(lower), float(upper))
    return program


def solve_hanging(program, clock):
    solution = program.solve(clock, start=dict(HANGS["start"]), **HANGS["options"])
    if solution.status != "stopped":
        pytest.skip("this HiGHS does not hang on the program")
    return solution


def knapsack(items=12, rows=3, seed=0):
    """A program of 0-1 columns, with its worths, its sizes and the room in each row."""
    chance = np.random.default_rng(seed)
    sizes = chance.integers(50, 100, (rows, items))
    worths, room = sizes.sum(0) + chance.integers(0, 10, items), sizes.sum(1) // 2
    program = Program()
    program.add_columns(worths, upper=1, integer=True)
    for row, most in zip(sizes.tolist(), room.tolist(), strict=True):
        program.add_row(dict(enumerate(row)), upper=most)
    return program, worths, sizes, room


def best_by_enumeration(worths, sizes, room):
    points = np.array(list(itertools.product((0, 1), repeat=len(worths))))
    return (points @ worths)[(points @ sizes.T <= room).all(1)].max()


def assignment(size=15):
    chance = random.Random(0)
    program = Program()
    cells = program.add_columns([chance.random() for _ in range(size * size)], upper=1)
    program.add_rows(size, cells // size, cells, 1, upper=1)
    program.add_rows(size, cells % size, cells, 1, upper=1)
    return program


@pytest.fixture(params=["small", "large"])
def either_size(request, monkeypatch):
    """Runs a test with linear programs in this process, and again with them in the worker."""
    if request.param == "large":
        monkeypatch.setattr(model, "SMALL", 0)


@pytest.fixture
def on_report(monkeypatch):
    """Sets a function to be called with the findings that the worker reports."""

    def watch(action):
        solve = Worker.solve

        def watched(self, key, changes, request, report, clock):
            def relay(findings):
                report(findings)
                action(findings)

            solve(self, key, changes, request, relay, clock)

        monkeypatch.setattr(Worker, "solve", watched)

    return watch


def worker_process():
    return Worker.of_this_thread()._process


@pytest.mark.parametrize("seed", range(3))
def test_integer_optimum_is_that_of_enumeration(seed):
    program, *data = knapsack(seed=seed)
    solution = program.solve()
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(best_by_enumeration(*data))
    assert solution.bound == pytest.approx(solution.objective)
    assert program.solve(relaxed=True).objective > solution.objective


def test_time_limit_ends_a_hang_and_the_program_stays_usable():
    program, clock, process = hanging(), Clock(0.5), worker_process()
    solve_hanging(program, clock)
    assert clock.stopped == "time-limit"
    assert process.poll() is not None
    program.set_objective({3: 1.0})
    assert program.solve(presolve="off").objective == pytest.approx(1)


def test_interrupt_ends_a_hang_and_keeps_the_start(on_report):
    clock = Clock()
    on_report(lambda _: threading.Timer(0.1, clock.interrupt).start())
    solution = solve_hanging(hanging(), clock)
    assert clock.stopped == "interrupted"
    assert [solution.values[column] for column, _ in HANGS["start"]] == pytest.approx(
        [value for _, value in HANGS["start"]]
    )
    costs = [column[0] for column in HANGS["columns"]]
    assert solution.objective == pytest.approx(solution.values @ costs)


def test_killed_solve_keeps_its_best_solution_and_a_true_bound(on_report):
    program, worths, sizes, room = knapsack(60, 8)
    clock, seen = Clock(), {}

    def interrupt_once_both_are_known(findings):
        seen.update(findings)
        if seen.get("objective", 0) > 0 and "bound" in seen:
            clock.interrupt()

    on_report(interrupt_once_both_are_known)
    solution = program.solve(clock)
    assert solution.status == "stopped"
    assert (sizes @ solution.values <= room + 1e-6).all()
    assert solution.objective == pytest.approx(worths @ solution.values)
    assert 0 < solution.objective < solution.bound < math.inf


def test_keyboard_interrupt_kills_the_worker(on_report):
    def press(_):
        raise KeyboardInterrupt

    on_report(press)
    process = worker_process()
    with pytest.raises(KeyboardInterrupt):
        solve_hanging(hanging(), Clock())
    assert process.poll() is not None


def test_expired_clock_returns_a_start_only_if_it_is_feasible():
    program, worths, *_ = knapsack()
    solution = program.solve(Clock(0), start={2: 1.0})
    assert (solution.status, solution.objective, solution.bound) == ("stopped", worths[2], math.inf)
    assert program.solve(Clock(0), start=dict.fromkeys(range(12), 1.0)).values is None
    assert program.solve(Clock(0), start={2: 0.5}).values is None


def test_linear_program_can_be_solved_after_its_worker_is_killed(monkeypatch):
    monkeypatch.setattr(model, "SMALL", 0)
    program = assignment()
    first = program.solve()
    solve_hanging(hanging(), Clock(0.05))
    assert program.solve().objective == pytest.approx(first.objective)


def test_slow_linear_program_goes_on_in_the_worker(monkeypatch, on_report):
    optimum, reports = assignment().solve().objective, []
    monkeypatch.setattr(model, "BRIEF", 10)
    on_report(reports.append)
    assert assignment().solve(simplex_iteration_limit=10).status == "stopped"
    assert not reports
    program = assignment()
    solution = program.solve()
    assert solution.objective == pytest.approx(optimum)
    assert solution.iterations == 10 + reports[-1]["iterations"]
    assert program.solve().iterations == 0


def test_small_linear_program_has_no_callback_that_could_swallow_ctrl_c(monkeypatch):
    monkeypatch.delattr(highspy.highs.HighsCallback, "subscribe")
    assert assignment().solve(Clock(60)).status == "optimal"


def test_linear_program_keeps_its_basis(either_size):
    program = assignment()
    first = program.solve()
    assert first.iterations > 10
    assert first.nodes == 0
    assert program.solve().iterations == 0
    extra = program.add_column(5.0, upper=1, entries={0: 1.0})
    again = program.solve()
    assert again.values[extra] == pytest.approx(1)
    assert again.iterations < first.iterations / 2


def test_basis_moves_to_the_worker_with_a_program_that_grows(monkeypatch):
    program = assignment()
    first = program.solve()
    monkeypatch.setattr(model, "SMALL", 0)
    again = program.solve()
    assert again.iterations == 0
    assert again.duals == pytest.approx(first.duals)


def test_basis_outlasts_an_integer_solve(either_size):
    program = knapsack()[0]
    assert program.solve(relaxed=True).iterations > 0
    program.solve()
    assert program.solve(relaxed=True).iterations == 0


def test_worker_drops_the_copy_of_a_program_that_is_collected(monkeypatch):
    monkeypatch.setattr(model, "SMALL", 0)
    program = assignment()
    program.solve()
    key = program._model._key
    del program
    gc.collect()
    found = {}
    request = {"integers": [], "start": {}, "basis": None, "steps": math.inf, "options": {}}
    one_column = ("addCol", (2.0, 0.0, 1.0, 0, [], []))
    Worker.of_this_thread().solve(key, [one_column], request, found.update, Clock())
    assert found["values"].tolist() == [1]


def test_small_linear_program_needs_no_worker(monkeypatch):
    monkeypatch.delattr(Worker, "of_this_thread")
    assert assignment().solve().status == "optimal"


def test_start_counts_on_a_program_that_has_run_before(either_size):
    """HiGHS counts the time of earlier runs against the run that completes a start."""
    program, worths, *_ = knapsack(80, 10)
    extra = program.add_column(1.0)
    program.add_row({extra: 1, 0: -3, 1: -2}, upper=0)
    program.solve(time_limit=0.3)
    start = {column: float(column < 30) for column in range(80)}
    solution = program.solve(start=start, time_limit=0.25, mip_max_nodes=0)
    assert solution.objective >= worths[:30].sum() + 5 - 1e-6


@pytest.mark.parametrize("start", [{0: 1.0}, {0: 7.0}, dict.fromkeys(range(12), 1.0)])
def test_partial_or_infeasible_start_leaves_the_optimum(start):
    program, *data = knapsack()
    assert program.solve(start=start).objective == pytest.approx(best_by_enumeration(*data))


def test_limits_on_work_give_the_same_result_in_every_thread():
    def limited(_):
        clock = Clock()
        solution = knapsack(40, 5)[0].solve(clock, steps=15)
        assert (solution.status, clock.stopped) == ("stopped", "done")
        assert solution.iterations > 0
        assert solution.bound > solution.objective
        return pickle.dumps(solution), worker_process()

    with ThreadPoolExecutor(2) as pool:
        results, processes = zip(*pool.map(limited, range(3)), strict=True)
    assert set(results) == {limited(None)[0]}
    assert all(process.wait(10) is not None for process in processes)


def test_nodes_are_counted():
    assert 3 <= knapsack(40, 5)[0].solve(mip_max_nodes=3).nodes < 10  # HiGHS ends its dive first.


@pytest.mark.parametrize(
    ("lower", "upper", "status"), [(1, 2, "infeasible"), (-2, -1, "infeasible"), (0, 1, "optimal")]
)
def test_program_without_columns(lower, upper, status):
    program = Program()
    program.add_row({}, lower, upper)
    solution = program.solve()
    assert solution.status == status
    assert (solution.values is None) == (status == "infeasible")
    assert solution.duals.tolist() == [0]


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("feasible", [False, True])
def test_unbounded_is_told_from_infeasible(either_size, integer, feasible):
    program = Program()
    program.add_column(1.0, integer=integer)
    x, y, z = program.add_columns([0, 0, 0], upper=1, integer=integer).tolist()
    for pair in ((x, y), (y, z), (x, z)):
        program.add_row(dict.fromkeys(pair, 1.0), lower=1)
    program.add_row({x: 1, y: 1.1, z: 1.2}, upper=3 if feasible else 1.5)
    solution = program.solve(allow_unbounded_or_infeasible=True)
    expected = ("stopped", math.inf) if feasible else ("infeasible", -math.inf)
    assert (solution.status, solution.bound) == expected


@pytest.mark.parametrize(
    "call",
    [
        lambda program: program.add_column(entries={0: 1e20}),
        lambda program: program.add_column(entries={99: 1.0}),
        lambda program: program.bound_column(999, 0, 1),
        lambda program: program.bound_columns(np.array([999]), 0, 1),
        lambda program: program.column_bounds(np.array([999])),
        lambda program: program.bound_row(99, 0, 1),
        lambda program: program.set_objective({999: 1.0}),
    ],
)
def test_failed_call_raises(call):
    program = assignment(3)
    with pytest.raises(ArithmeticError, match="HiGHS refused"):
        call(program)
    assert program.columns == 9


def test_unknown_option_raises_and_is_not_kept():
    program = assignment(3)
    with pytest.raises(ValueError, match="mip_nodes=3"):
        program.solve(mip_nodes=3)
    assert program.solve().status == "optimal"


def end_with(monkeypatch, name):
    status = getattr(highspy.HighsModelStatus, name)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)


def test_error_in_highs_claims_nothing(monkeypatch):
    end_with(monkeypatch, "kSolveError")
    solution = assignment().solve()
    assert (solution.status, solution.values, solution.bound) == ("stopped", None, math.inf)


def test_program_that_highs_discards_is_not_solved_as_empty(monkeypatch):
    program = assignment()
    monkeypatch.setattr(highspy.Highs, "run", highspy.Highs.clearModel)
    for call in (program.solve, program.solve, program.add_column):
        with pytest.raises(ArithmeticError, match="discarded the program"):
            call()


def test_memory_limit_raises(monkeypatch):
    end_with(monkeypatch, "kMemoryLimit")
    with pytest.raises(MemoryError):
        assignment().solve()


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_worker_that_runs_out_of_memory_raises():
    import resource

    program = assignment(150)
    Worker.of_this_thread()._kill()
    assignment(3).solve(presolve="on")
    process = worker_process()
    resource.prlimit(process.pid, resource.RLIMIT_AS, (1, 1))
    with pytest.raises(MemoryError):
        program.solve()
    assert process.poll() is not None
    assert assignment(3).solve(presolve="on").status == "optimal"


@posix_only
def test_worker_that_is_killed_raises_and_one_that_crashes_stops(on_report):
    signals = [signal.SIGSEGV, signal.SIGKILL]
    on_report(lambda _: worker_process().send_signal(signals.pop()))
    with pytest.raises(MemoryError):
        solve_hanging(hanging(), Clock())
    assert solve_hanging(hanging(), Clock()).values is not None


@pytest.mark.parametrize(
    ("owner", "name"), [(sys, "executable"), (running, "__file__")], ids=["python", "script"]
)
def test_without_a_worker_it_solves_here_and_warns(monkeypatch, tmp_path, owner, name):
    Worker.of_this_thread()._kill()
    monkeypatch.setattr(owner, name, str(tmp_path / "absent"))
    program, *data = knapsack()
    with pytest.warns(RuntimeWarning, match="may overrun the time limit"):
        assert program.solve().objective == pytest.approx(best_by_enumeration(*data))


SCRIPT = """
import os, sys, threading
from test_solver import Worker, hanging, knapsack

first = knapsack()[0].solve().objective
if os.fork() == 0:
    os._exit(0 if knapsack()[0].solve().objective == first else 1)
assert os.wait()[1] == 0 and knapsack()[0].solve().objective == first

stuck, solve = threading.Event(), Worker.solve
Worker.solve = lambda self, *order: solve(self, *order[:3], lambda _: stuck.set(), order[4])
threading.Thread(target=lambda: hanging().solve(**OPTIONS), daemon=True).start()
stuck.wait()
"""


@posix_only
@pytest.mark.parametrize("ending", ["sys.exit(3)", "os._exit(3)"])
def test_script_without_a_guard_forks_and_ends_during_a_hang(tmp_path, ending):
    options = {"start": dict(HANGS["start"]), **HANGS["options"]}
    # The workers inherit the end of a pipe, so it closes only when the last of them is gone.
    watch = "import functools, subprocess as s; s.Popen = functools.partial(s.Popen, pass_fds=[{}])"
    reading, writing = os.pipe()
    script = tmp_path / "script.py"
    script.write_text(f"OPTIONS = {options}\n{watch.format(writing)}{SCRIPT}{ending}")
    ended = subprocess.run(
        [sys.executable, "-W", "ignore::DeprecationWarning", script],
        env={**os.environ, "PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), *sys.path])},
        pass_fds=[writing],
        capture_output=True,
        timeout=120,
    )
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (3, b"")
    with open(reading, "rb") as pipe:
        assert select.select([pipe], [], [], 30)[0]
