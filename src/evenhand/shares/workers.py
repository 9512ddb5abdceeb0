"""Run batches of questions here, on an executor, or on processes of our own."""

import signal
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from evenhand.clock import Clock
from evenhand.shares.narrowing import Findings, Question, narrow
from evenhand.shares.work import Work
from evenhand.shares.worths import Calls

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

POLL_SECONDS = 0.05
GRACE_SECONDS = 0.5
"""How long to wait, after the time limit, for what the running batches have found."""
BATCHES_IN_FLIGHT = 1024

Batch = list[tuple[Question, Findings | None]]
Answers = list[tuple[Question, Findings]]

_stop: Any = None
"""In a process of our own: the event by which the parent ends its work."""


class _WorkerClock(Clock):
    def remaining(self) -> float:
        return 0.0 if _stop is not None and _stop.is_set() else super().remaining()


def _answer(batch: Batch, steps: float, clock: Clock) -> list[Findings]:
    """The findings for as much of the batch as there is time for."""
    found = []
    for question, known in batch:
        if clock.expired():
            break
        found.append(narrow(question, known, Work(steps, clock)))
    return found


def _answer_elsewhere(
    batch: Batch, steps: float, seconds: float, deadline: float
) -> tuple[list[Findings], bool]:
    """`_answer`, and whether it was cut short. A batch may have waited, hence the deadline."""
    clock = _WorkerClock(min(seconds, deadline - time.time()))
    return _answer(batch, steps, clock), clock.stopped != "done"


def _paired(batch: Batch, found: list[Findings]) -> Answers:
    return [(question, own) for (question, _), own in zip(batch, found, strict=False)]


def answers(
    batches: Iterable[Batch], steps: float, clock: Clock, executor: "Executor | None"
) -> Iterator[Answers]:
    """Narrow every question with a budget of `steps`, in any order, until the clock expires."""
    if executor is None:
        for batch in batches:
            yield _paired(batch, _answer(batch, steps, clock))
        return
    from concurrent.futures import FIRST_COMPLETED, wait

    running: dict[Future[tuple[list[Findings], bool]], Batch] = {}

    def collect(done: "Iterable[Future[tuple[list[Findings], bool]]]") -> Iterator[Answers]:
        for future in done:
            batch = running.pop(future)
            if future.exception() and any(isinstance(q.task.joint, Calls) for q, _ in batch):
                # Not every function can travel. If the function itself failed, it fails again.
                yield _paired(batch, _answer(batch, steps, clock))
                continue
            found, cut_short = future.result()
            if cut_short and not clock.expired():
                clock.stopped = "time-limit"
            yield _paired(batch, found)

    try:
        for batch in batches:
            seconds = clock.remaining()
            sent = executor.submit(_answer_elsewhere, batch, steps, seconds, time.time() + seconds)
            running[sent] = batch
            while len(running) >= BATCHES_IN_FLIGHT and not clock.expired():
                yield from collect(wait(running, POLL_SECONDS, FIRST_COMPLETED).done)
        while running and not clock.expired():
            yield from collect(wait(running, POLL_SECONDS).done)
        if isinstance(stop := getattr(executor, "stop_work", None), _Stopper) and running:
            stop.event.set()
        started = [future for future in running if not future.cancel()]
        yield from collect(wait(started, GRACE_SECONDS).done)
    finally:
        for future in running:
            future.cancel()


class _Stopper:
    def __init__(self, event: Any) -> None:
        self.event = event


def _start_worker(stop: Any) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def processes(jobs: int) -> "Iterator[Executor]":
    """An executor of `jobs` processes, which leave Ctrl-C to this one and stop when it does."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    context = multiprocessing.get_context("spawn")
    stop = context.Event()
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (stop,))
    pool.stop_work = _Stopper(stop)  # type: ignore[attr-defined]
    try:
        yield pool
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
