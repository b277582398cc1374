"""The prover's own clock. It counts work, in rough seconds, from iterations and never from time.

Every decision goes by this clock, so the same seed gives the same routes however busy the
machine is.
"""

from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import suppress

import numpy as np

from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.bits import StepCounter
from vrpmodel.prover.side import Candidate, Offer

_SECONDS_PER_STEP = 2e-9
_POLL_SECONDS = 0.02


class SearchStopped(Exception):
    """Unwinds the search once there is a proof or the time is up."""


class WorkClock:
    """Every part of the search has it, so it also holds the scoreboard, and `offer` for routes."""

    def __init__(self, board: Scoreboard, offer: Offer | None = None) -> None:
        self.board = board
        self.offer = offer or self._offer_unedited
        self.counter = StepCounter(np.zeros(1, dtype=np.int64), np.zeros(1, dtype=bool))
        self.work = 0.0
        self.on_tick: Callable[[float], None] = lambda work: None

    def watch(self, search: Callable[[Executor], None]) -> None:
        """Run a search on one thread, and give it a second.

        The calling thread only watches the time, so that it stays free to hear Ctrl-C.
        """
        with ThreadPoolExecutor(2) as executor:
            try:
                running = executor.submit(search, executor)
                while wait([running], _POLL_SECONDS).not_done and not self.stopped():
                    pass
            finally:
                self.stop()
        with suppress(SearchStopped):
            running.result()

    def spend(self, work: float = 0.0) -> None:
        """Count this work and the kernels' steps.

        A stopped kernel leaves its results incomplete, so this must follow each before any use.
        """
        self.work += work + float(self.counter.steps[0]) * _SECONDS_PER_STEP
        self.counter.steps[0] = 0
        if not self.stopped():
            self.on_tick(self.work)
        if self.stopped():
            raise SearchStopped

    def stop(self) -> None:
        """From any thread: end the search, even in the middle of a kernel."""
        self.counter.stop[0] = True

    def stopped(self) -> bool:
        return bool(self.counter.stop[0]) or self.board.finished()

    def _offer_unedited(self, candidate: Candidate) -> None:
        self.board.offer(candidate.routes, vehicle_types=candidate.networks)
