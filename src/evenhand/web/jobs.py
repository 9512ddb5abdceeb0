"""Work in processes of its own, so that it can be watched, stopped, and ended at a deadline."""

import multiprocessing
import os
import secrets
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any

from evenhand.clock import Clock
from evenhand.model.errors import InputError, VerificationError
from evenhand.web import limits
from evenhand.web.submission import Submission
from evenhand.web.tasks import TASKS, Answer, described, time_limit

_REPORT_SECONDS = 0.1
_LOST = (
    "The work ended unexpectedly, perhaps for lack of memory. "
    "The terminal that runs evenhand serve may say more."
)


class Busy(Exception):
    """As much work is running as may."""


def _work(line: Connection, task: str, seconds: float) -> None:
    """In the job's process: send (stage, fraction) as the work goes on, and then the `Answer`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    submission, last = line.recv(), ("", 0.0)

    def report(stage: str, fraction: float | None) -> None:
        nonlocal last
        if stage != last[0] or time.monotonic() > last[1] + _REPORT_SECONDS:
            last = stage, time.monotonic()
            line.send((stage, fraction))

    def listen() -> None:
        with suppress(EOFError, OSError):
            while line.recv():
                clock.interrupt()
        os._exit(0)  # The server is gone.

    clock = Clock(seconds, report)
    threading.Thread(target=listen, daemon=True).start()
    try:
        answer = TASKS[task](submission, clock)
    except InputError as error:
        answer = Answer(described(error.problems))
    except VerificationError as error:
        answer = Answer({"refuted": True, **described(error.problems)})
    line.send(answer)


class Job:
    def __init__(self, task: str, submission: Submission) -> None:
        self.task = task
        self.answer = Answer(described([_LOST]))
        self.finished = threading.Event()
        self._seconds = time_limit(submission) if task == "divide" else 0
        self._progress: tuple[str, float | None] = ("Reading the input", None)
        self._stops = 0
        threading.Thread(target=self._watch, args=(submission,), daemon=True).start()

    def status(self) -> dict[str, Any]:
        if self.finished.is_set():
            return {"finished": True, **self.answer.shown}
        stage, fraction = self._progress
        return {
            "finished": False,
            "stage": stage,
            "fraction": fraction,
            "stopping": self._stops > 0,
        }

    def stop(self) -> None:
        """A division ends with its best proven answer, unless stopped twice. Others just end."""
        self._stops += 1 if self.task == "divide" else 2

    def _watch(self, submission: Submission) -> None:
        context = multiprocessing.get_context("spawn")
        line, far_end = context.Pipe()
        process = context.Process(
            target=_work, args=(far_end, self.task, self._seconds), daemon=True
        )
        try:
            with far_end:
                process.start()
            line.send(submission)
            self.answer = self._follow(line)
        except (EOFError, OSError):
            pass  # The process died, and the answer says so already.
        finally:
            if process.pid is not None:
                process.kill()
                process.join()
            line.close()
            self.finished.set()

    def _follow(self, line: Any) -> Answer:
        allowed, told = self._seconds + limits.SPARE_SECONDS, False
        deadline = time.monotonic() + allowed
        while self._stops < 2:
            if time.monotonic() > deadline:
                message = (
                    f"This took over {allowed:g} seconds, which is the page's limit, so it was "
                    "ended. The evenhand command in a terminal takes as long as it needs."
                )
                return Answer(described([message]))
            if self._stops and not told:
                told = True
                with suppress(OSError):  # It has just finished, and its answer is waiting.
                    line.send("stop")
            if line.poll(_REPORT_SECONDS):
                if isinstance(news := line.recv(), Answer):
                    return news
                self._progress = news
        return Answer({"cancelled": True})


class Jobs:
    """The running jobs and the latest finished ones, by names that cannot be guessed."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._writing = 0
        self._lock = threading.Lock()

    def _check_room(self) -> None:
        running = sum(not job.finished.is_set() for job in self._jobs.values())
        if running + self._writing >= limits.MOST_RUNNING:
            raise Busy

    def start(self, task: str, submission: Submission) -> str:
        with self._lock:
            self._check_room()
            name = secrets.token_urlsafe(16)
            self._jobs[name] = Job(task, submission)
            alike = [key for key, job in self._jobs.items() if job.task == task]
            for key in alike[: -limits.MOST_KEPT]:
                if self._jobs[key].finished.is_set():
                    del self._jobs[key]
            return name

    def find(self, name: str) -> Job | None:
        return self._jobs.get(name)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Count the writing of a download as running work."""
        with self._lock:
            self._check_room()
            self._writing += 1
        try:
            yield
        finally:
            with self._lock:
                self._writing -= 1
