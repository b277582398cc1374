"""One run of HiGHS, in a thread of its own.

The caller's thread stays free to hear Ctrl-C and to report progress. HiGHS keeps one scheduler
for each thread, so each run may also have its own thread count.
"""

import math
import queue
import threading
import time
from typing import Any

import numpy as np

from vrpmodel.backends.solver_answer import SOLVER_LOG, Request
from vrpmodel.problem.metrics import Floats

_POLL_SECONDS = 0.05
# Parts of HiGHS look at no clock. A run that has not stopped after this long is left behind.
_GRACE_SECONDS = 0.7


class Run:
    """A running solve, with the last solution and bound that it reported."""

    def __init__(self, highs: Any, request: Request) -> None:
        self.values: Floats | None = None
        self.bound = -math.inf
        self._highs = highs
        self._request = request
        self._deadline = time.monotonic() + request.time_limit
        self._cancelled = False
        self._solutions: queue.SimpleQueue[Floats | None] = queue.SimpleQueue()  # None: the end
        self._thread = threading.Thread(target=self._work, name="HiGHS")
        self._thread.start()

    def wait(self) -> bool:
        """Pass on progress until the run ends. False if it had to be left behind."""
        try:
            while time.monotonic() < self._deadline + _GRACE_SECONDS:
                if self._request.stop():
                    self._deadline = min(self._deadline, time.monotonic())
                self._cancelled = time.monotonic() >= self._deadline
                try:
                    values = self._solutions.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    self._request.on_bound(self.bound)
                    continue
                if values is None:
                    self._thread.join()
                    return True
                self._request.on_solution(values)
            return False
        finally:
            self._cancelled = True

    def _work(self) -> None:
        highs = self._highs
        try:
            highs.cbSimplexInterrupt.subscribe(self._poll)
            highs.cbIpmInterrupt.subscribe(self._poll)
            highs.cbMipInterrupt.subscribe(self._note_bound)
            highs.cbMipImprovingSolution.subscribe(self._note_solution)
            highs.cbLogging.subscribe(lambda event: SOLVER_LOG.debug(event.message.rstrip()))
            highs.run()
            highs.clearCallbacks()
        finally:
            self._solutions.put(None)

    def _poll(self, event: Any) -> None:
        event.interrupt(self._cancelled)

    def _note_bound(self, event: Any) -> None:
        if math.isfinite(bound := event.data_out.mip_dual_bound):
            self.bound = bound
        self._poll(event)

    def _note_solution(self, event: Any) -> None:
        self.values = np.array(event.data_out.mip_solution)
        self._solutions.put(self.values)
