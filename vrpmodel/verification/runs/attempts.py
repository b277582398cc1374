"""One run of a heuristic, and the tour check's verdict on it."""

import random
import time
import traceback
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from heuristics import registry
from vrpmodel.errors import InputError, MissingDependencyError
from vrpmodel.formats.routes.reader import read_routes
from vrpmodel.formats.routes.text import parse_stops
from vrpmodel.problem.checking.tours import check
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.progress.budget import Budget
from vrpmodel.rules import registry as rules
from vrpmodel.verification.report import Candidate
from vrpmodel.verification.runs.plugins import Loaded, Plugin
from vrpmodel.verification.runs.worker import CallFailed

_MAX_REASON_LENGTH = 300
_loaded: list[Loaded] = []  # the one plug-in of this worker process


@dataclass(frozen=True)
class Attempt:
    """What a heuristic gave, not yet checked.

    Attributes:
        failure: why there are no routes, or None.
        time_bound: whether another time limit might have given another answer.
        vehicle_types: the vehicles that the heuristic named. None leaves the choice to the check.
    """

    routes: Routes = field(default_factory=list)
    failure: str | None = None
    notes: list[str] = field(default_factory=list)
    seconds: float = 0.0
    time_bound: bool = False
    vehicle_types: list[int] | None = None

    def checked(self, name: str, instance: Instance) -> Candidate:
        run = Candidate(name=name, notes=self.notes, seconds=self.seconds)
        if self.failure is not None:
            return replace(run, problems=[self.failure])
        verdict = check(instance, self.routes, vehicle_types=self.vehicle_types)
        run = replace(run, routes=verdict.routes, vehicle_types=verdict.vehicle_types)
        return replace(run, feasible=verdict.feasible, cost=verdict.cost, problems=verdict.problems)


def run_built_in(
    name: str, budget: Budget, instance: Instance, seed: int, time_limit: float
) -> Attempt:
    from vrpmodel.solving.starts.heuristic_run import run_heuristic

    if unkept := registry.unkept_rules(name, instance):
        return Attempt(failure=f"cannot keep these rules: {', '.join(unkept)}")
    # It runs on the caller's clock, so that Ctrl-C and pauses for compiling reach both. Unlike
    # `Budget.at_most`, this gives it its seconds even where the whole has fewer left.
    whole, began = budget.seconds, budget.elapsed
    budget.seconds = began + time_limit
    try:
        routes = run_heuristic(name, instance, budget, seed=seed)
        seconds, stopped = budget.elapsed - began, budget.expired()
    except MissingDependencyError:
        raise
    except Exception as error:
        return Attempt(failure=_raised(error), seconds=budget.elapsed - began)
    finally:
        budget.seconds = whole
    notes = registry.notes(name, instance)
    if stopped:
        notes = [*notes, "It was stopped early, with the best routes it had by then."]
    # Annealing cools faster as it sees its limit coming, so that matters well before the end.
    return Attempt(routes, None, notes, seconds, time_bound=seconds > time_limit / 4)


def load_plugin(plugin: Plugin, scratch: Path) -> None:
    """In a worker process: make `plugin` the one that `run_plugin` runs."""
    try:
        _loaded.append(plugin.load(scratch))
    except BaseException as error:
        raise CallFailed(_raised(error)) from None


def run_plugin(instance: Instance, seed: int, time_limit: float) -> Attempt:
    """In a worker process: run the plug-in on its own copy of the instance."""
    before = _contents(instance)
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002  for heuristics that use the global generator
    call, knows_time_limit = _loaded[0](instance, seed, time_limit)
    began = time.perf_counter()
    try:
        attempt = _read_answer(call(), instance)
    except CallFailed:
        raise  # ends the worker, and with it whatever a command left running
    except BaseException as error:  # sys.exit() too
        attempt = Attempt(failure=_raised(error))
    seconds = time.perf_counter() - began
    if attempt.failure is None and _contents(instance) != before:
        attempt = Attempt(failure="altered its input")
    return replace(attempt, seconds=seconds, time_bound=knows_time_limit)


def _read_answer(answer: object, instance: Instance) -> Attempt:
    try:
        # Text is what the heuristic would have printed, never the name of a file.
        given = parse_stops(answer, "its text") if isinstance(answer, str) else answer
        found = read_routes(instance, given)
    except InputError as error:
        return Attempt(failure=f"returned no routes: {error}")
    # With one type there is nothing to name, and a study stores the run as it always has.
    kinds = found.vehicle_types if len(instance.fleet) > 1 else None
    return Attempt(found.routes, notes=found.notes, vehicle_types=kinds)


def _contents(instance: Instance) -> list[object]:
    names = (*Instance.__annotations__, *rules.fields())
    fields = (getattr(instance, name, None) for name in dict.fromkeys(names))
    return [zlib.crc32(v.ravel().data) if isinstance(v, np.ndarray) else repr(v) for v in fields]


def _raised(error: BaseException) -> str:
    last = traceback.extract_tb(error.__traceback__)[-1]
    ours = Path(last.filename).parent == Path(__file__).parent
    home = Path(last.filename).name if last.filename.endswith(".py") else last.name
    place = "" if ours else f" ({home}, line {last.lineno})"
    what = ": ".join(filter(None, [type(error).__name__, " ".join(str(error).split())]))
    tampered = isinstance(error, ValueError | AttributeError) and (
        "read-only" in what or "Instance cannot be changed" in what
    )
    verb = "tried to alter its input (work on a copy):" if tampered else "raised"
    return f"{verb} {what[:_MAX_REASON_LENGTH]}{place}"
