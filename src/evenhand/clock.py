"""The time limit, Ctrl-C and progress of one piece of work."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

Stopped = Literal["done", "time-limit", "interrupted"]
Reporter = Callable[[str, float | None], None]

DEFAULT_TIME_LIMIT = 60.0


class Clock:
    """Tells long work when to stop, and remembers whether it had to.

    Work asks `expired` only where a yes cuts it short. So `stopped` stays "done" exactly when
    the outcome did not depend on timing.
    """

    def __init__(self, seconds: float = math.inf, reporter: Reporter | None = None) -> None:
        self._deadline = time.monotonic() + seconds
        self._reporter = reporter
        self._interrupted = False
        self.stopped: Stopped = "done"

    def remaining(self) -> float:
        """Seconds left; infinite without a limit."""
        return 0.0 if self._interrupted else max(0.0, self._deadline - time.monotonic())

    def expired(self) -> bool:
        """Whether to stop now."""
        if self.stopped == "done" and self.remaining() == 0:
            self.stopped = "interrupted" if self._interrupted else "time-limit"
        return self.stopped != "done"

    def interrupt(self) -> None:
        """Ask the work to stop. Safe from any thread."""
        self._interrupted = True

    def progress(self, stage: str, fraction: float | None = None) -> None:
        """Say what is being done and, if known, how much of it is finished."""
        if self._reporter:
            self._reporter(stage, fraction)

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Turn a first Ctrl-C into `interrupt`. A second one raises as usual."""
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return

        def handle(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.interrupt()

        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
