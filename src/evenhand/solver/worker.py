"""The worker process in which HiGHS runs, as seen from the process that started it.

It is a plain subprocess. `multiprocessing` would run the user's script again on Windows and macOS,
and cannot be used from inside its own pools.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import weakref
from collections.abc import Callable
from queue import Empty, SimpleQueue
from threading import Thread, local
from typing import IO, Any

from evenhand.clock import Clock
from evenhand.solver import running
from evenhand.solver.running import Change, Findings, Request

POLL_SECONDS = 0.02
"""How long the worker may go on after the clock expires."""
CRASHES = (-signal.SIGSEGV, -signal.SIGFPE, 0xC0000005)
"""Exit statuses that show a fault in HiGHS. The last is an access violation on Windows."""

_of_thread = local()


class CannotStart(Exception):
    """No worker can run here, as in a frozen application or an embedded Python."""


class Worker:
    """A process that solves one model at a time, and can keep models between solves.

    It is killed when this object is collected, and at exit. If this process dies first, the worker
    sees its input close and ends itself. Two threads move the messages, so that waiting for the
    worker never keeps the caller from asking the clock.
    """

    @staticmethod
    def of_this_thread() -> "Worker":
        """The calling thread's worker. No thread waits for another's solve, or kills it."""
        worker: Worker | None = getattr(_of_thread, "worker", None)
        if worker is None or not worker.is_alive():
            worker = _of_thread.worker = Worker()
        return worker

    def __init__(self) -> None:
        self._process = process = _start_process()
        self._parent = os.getpid()
        self._ready = False
        self._orders: SimpleQueue[Any] = SimpleQueue()
        self._replies: SimpleQueue[Any] = SimpleQueue()
        self._kill = weakref.finalize(self, _kill, process, self._orders, self._parent)
        try:
            Thread(target=_write, args=(process.stdin, self._orders), daemon=True).start()
            Thread(target=_read, args=(process.stdout, self._replies), daemon=True).start()
        except RuntimeError as error:
            self._kill()
            raise CannotStart(str(error)) from error

    def is_alive(self) -> bool:
        """Whether it can take an order. After a fork, it belongs to the parent alone."""
        return self._parent == os.getpid() and self._process.poll() is None

    def drop_with(self, owner: object, key: int) -> None:
        """Have the model under `key` dropped once `owner` is collected."""
        weakref.finalize(owner, self._orders.put, (key, [], None))

    def solve(
        self,
        key: int | None,
        changes: list[Change],
        request: Request,
        report: Callable[[Findings], None],
        clock: Clock,
    ) -> None:
        """Carry out an order, as `running.serve` describes it, or be killed in the attempt."""
        try:
            self._orders.put((key, changes, request))
            self._follow(report, clock)
        except BaseException:  # Also a second Ctrl-C, which must not leave HiGHS running.
            self._kill()
            raise

    def _follow(self, report: Callable[[Findings], None], clock: Clock) -> None:
        while True:
            try:
                reply = self._replies.get(timeout=POLL_SECONDS)
            except Empty:
                pass
            else:
                if reply == "done":
                    return
                if reply == "closed":
                    self._explain_end()
                    return
                if isinstance(reply, Exception):
                    raise reply
                if reply == "ready":
                    self._ready = True
                else:
                    report(reply)
            if clock.expired():
                self._kill()  # What it has reported is still read, up to "closed".

    def _explain_end(self) -> None:
        """Raise the reason why the worker ended, unless the solve just counts as stopped."""
        if not self._kill.alive:  # It was killed from here.
            return
        self._kill()
        if not self._ready:
            raise CannotStart(f"{sys.executable} ended before it had loaded HiGHS")
        if self._process.returncode not in CRASHES:
            raise MemoryError("the solver's process was ended, most likely for lack of memory")


def _start_process() -> "subprocess.Popen[bytes]":
    if not sys.executable or getattr(sys, "frozen", False):
        raise CannotStart("there is no Python to run")
    # It finds NumPy and HiGHS where this process did. Idle BLAS threads would only slow its start.
    paths = os.pathsep.join(map(str, sys.path))
    environment = {**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", running.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
            # Ctrl-C must reach this process only: the first is for POSIX, the second for Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise CannotStart(str(error)) from error


def _kill(process: "subprocess.Popen[bytes]", orders: SimpleQueue[Any], parent: int) -> None:
    if parent == os.getpid():
        orders.put(None)
        process.kill()
        process.wait()


def _write(pipe: IO[bytes], orders: SimpleQueue[Any]) -> None:
    """Send orders until one is None. Whatever goes wrong, the pipe closes and the worker ends."""
    with contextlib.suppress(OSError, MemoryError), pipe:
        while order := orders.get():
            running.send(pipe, order)


def _read(pipe: IO[bytes], replies: SimpleQueue[Any]) -> None:
    """Pass on replies, and then "closed". A worker that is killed may leave half a message."""
    with contextlib.suppress(Exception), pipe:
        while True:
            replies.put(pickle.load(pipe))
    replies.put("closed")
