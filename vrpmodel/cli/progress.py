"""Live progress on standard error: a line that updates on a terminal, a log elsewhere."""

import io
import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import TextIO

from rich.console import Console
from rich.live import Live
from rich.text import Text

from vrpmodel.cli.console import console_on
from vrpmodel.problem.result import Progress
from vrpmodel.views.summaries.terminal import plain
from vrpmodel.views.text import number, percent

QUIET_SECONDS = 1.0  # a quick solve shows no progress at all
FIRST_LOG_SECONDS = 3.0
LONGEST_LOG_PAUSE = 60.0


class _StatusLine:
    """The latest state of a solve, beside a clock that runs on while the solver is silent."""

    def __init__(self, console: Console, activity: str) -> None:
        self.console = console
        self._latest = Progress(0.0, activity, None, None)
        self._started = time.monotonic()

    def update(self, progress: Progress) -> None:
        self._latest = progress

    def text(self) -> Text:
        latest = self._latest
        parts = [f"{time.monotonic() - self._started:4.0f} s"]
        if latest.cost is not None:
            parts.append(f"best {number(latest.cost)}")
        if latest.lower_bound is not None:
            parts.append(f"bound {number(latest.lower_bound)}")
        if latest.cost and latest.lower_bound is not None:
            parts.append(f"gap {percent(1 - latest.lower_bound / latest.cost)}")
        return plain(self.console, "  ".join([*parts, latest.activity]))

    def __rich__(self) -> Text:
        return self.text() if time.monotonic() - self._started >= QUIET_SECONDS else Text()


@contextmanager
def live_progress(
    activity: str = "starting", *, verbose: bool = False
) -> Iterator[Callable[[Progress], None]]:
    """Show progress while the block runs, and give the listener to pass to a solve.

    Meanwhile nothing reaches standard output, which is kept for the answer. With `verbose`
    the package's log and the solver's own take the place of the progress line.
    """
    with ExitStack() as stack:
        stream = sys.stderr
        # A second handle, as Pyomo captures the first while a solver runs. An in-memory stream has
        # none, and Pyomo leaves it alone.
        with suppress(io.UnsupportedOperation):
            twin = os.dup(stream.fileno())
            stream = os.fdopen(twin, "w", encoding=stream.encoding, errors="replace")
            stack.enter_context(stream)
        line = _StatusLine(console_on(stream), activity)
        if verbose:
            stack.enter_context(_whole_log(stream))
        elif line.console.is_interactive and stream.isatty():
            live = Live(line, console=line.console, transient=True, redirect_stdout=False)
            stack.enter_context(live)
        else:
            stack.enter_context(_occasional_lines(line))
        stack.enter_context(redirect_stdout(sys.stderr))
        yield line.update


@contextmanager
def _whole_log(stream: TextIO) -> Iterator[None]:
    logger, handler = logging.getLogger("vrpmodel"), logging.StreamHandler(stream)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def _occasional_lines(line: _StatusLine) -> Iterator[None]:
    finished = threading.Event()

    def log() -> None:
        pause = FIRST_LOG_SECONDS
        while not finished.wait(pause):
            line.console.print(line.text(), soft_wrap=True)
            pause = min(1.5 * pause, LONGEST_LOG_PAUSE)

    thread = threading.Thread(target=log, name="vrpmodel progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
