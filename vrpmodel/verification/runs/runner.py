"""Runs heuristics, a plugged-in one in a process of its own, and turns a mishap into a reason."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from heuristics.stopping import Stop
from vrpmodel.errors import InputError
from vrpmodel.formats.vrplib.writer import differences_elsewhere
from vrpmodel.problem.instance import Instance
from vrpmodel.progress.budget import Budget
from vrpmodel.verification.runs.attempts import Attempt, load_plugin, run_built_in, run_plugin
from vrpmodel.verification.runs.plugins import Command, Plugin
from vrpmodel.verification.runs.resolving import BuiltIn, Method
from vrpmodel.verification.runs.worker import CallFailed, CallTimedOut, Worker

# A heuristic that watches the clock still needs a moment to hand its routes over.
GRACE_FRACTION = 0.05
GRACE_SECONDS = 0.5
LOADING_SECONDS = 60.0
_LEAST_LOADING_SECONDS = 2.0

Run = Callable[[Instance, int, float], Attempt]  # from an instance, a seed and a time limit


@contextmanager
def running(method: Method, budget: Budget, *, must_load: bool = False) -> Iterator[Run]:
    """A function that runs the heuristic, as often as needed within the budget."""
    if isinstance(method, BuiltIn):
        yield partial(run_built_in, method.name, budget)
        return
    loading_limit = min(max(budget.remaining / 2, _LEAST_LOADING_SECONDS), LOADING_SECONDS)
    with closing(PluginRunner(method, budget.expired, loading_limit)) as runner:
        if must_load and not runner.load() and not budget.interrupted:
            raise InputError(f"The heuristic {runner.loading_failure}")
        yield runner.run


class PluginRunner:
    """Keeps the process between runs, and starts a new one after a crash or a timeout.

    Args:
        loading_limit: the seconds allowed for starting Python and importing the heuristic.
    """

    def __init__(self, plugin: Plugin, stop: Stop, loading_limit: float = LOADING_SECONDS) -> None:
        self._plugin = plugin
        self._loading_limit = loading_limit
        self._stop = stop
        self._scratch = tempfile.TemporaryDirectory(prefix="vrpmodel-", ignore_cleanup_errors=True)
        self._worker = Worker({"PYTHONHASHSEED": "0"})  # so that a seed decides the routes
        self.loading_failure: str | None = None

    def run(self, instance: Instance, seed: int, time_limit: float) -> Attempt:
        attempt = self._attempt(instance, seed, time_limit)
        changes = differences_elsewhere(instance) if isinstance(self._plugin, Command) else []
        cautions = [f"On the file that it gets: {text}" for text in changes]
        return replace(attempt, notes=attempt.notes + cautions)

    def _attempt(self, instance: Instance, seed: int, time_limit: float) -> Attempt:
        if not self.load():
            return Attempt(failure=self.loading_failure)
        job = partial(run_plugin, instance, seed, time_limit)
        allowed = time_limit * (1 + GRACE_FRACTION) + GRACE_SECONDS
        began = time.monotonic()
        try:
            return self._worker.call(job, seconds=allowed, stop=self._stop)
        except CallFailed as error:
            late = isinstance(error, CallTimedOut)
            failure = f"timed out: no answer within {time_limit:.3g} s" if late else str(error)
            return Attempt(failure=failure, seconds=time.monotonic() - began, time_bound=late)

    def close(self) -> None:
        self._worker.close()
        self._scratch.cleanup()

    def load(self) -> bool:
        """Load the heuristic where the process is new, and say whether it is ready."""
        if self.loading_failure is None and not self._worker.running:
            job = partial(load_plugin, self._plugin, Path(self._scratch.name))
            try:
                self._worker.call(job, seconds=self._loading_limit, stop=self._stop)
            except CallFailed as error:
                self.loading_failure = f"could not be loaded: it {error}"
        return self.loading_failure is None
