"""How far each heuristic is from the optimum of one instance."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from vrpmodel import formulations, solving, validation
from vrpmodel.backends.solver_answer import Solver
from vrpmodel.formats.routes.reader import read_routes
from vrpmodel.problem.instance import Instance, require_instance
from vrpmodel.problem.result import Progress, Result
from vrpmodel.progress.budget import Budget
from vrpmodel.verification.report import Report, judge
from vrpmodel.verification.runs.attempts import Attempt
from vrpmodel.verification.runs.resolving import BuiltIn, Heuristics, Method, by_name, resolve_one
from vrpmodel.verification.runs.runner import running

if TYPE_CHECKING:
    from vrpmodel.solving.starts.start_routes import StartSource

HEURISTICS_SHARE = 0.5  # of the time limit; the proof also gets what they leave of it
_LEAST_SECONDS = 0.05  # an exact solve with no time left still gives its first routes and bound


def verify(
    instance: Instance,
    heuristics: Heuristics = None,
    *,
    time_limit: float | None = 60.0,
    heuristic_time_limit: float | None = None,
    seed: int = 0,
    formulation: str = "auto",
    solver: str = "highs",
    warm_start: "StartSource" = "auto",
    threads: int | None = None,
    memory_limit: float = 4.0,
    progress: Callable[[Progress], None] | None = None,
) -> Report:
    """Run heuristics, solve the instance exactly, and report each one's gap.

    A plugged-in heuristic runs in a process of its own. If it crashes, hangs, alters its input
    or returns nonsense, its candidate says so. The exact solve never sees its routes. Ctrl-C
    gives a report of what is known by then.

    Args:
        instance: the instance.
        heuristics: one heuristic, a list, or a dict by name. Each is a built-in name, a callable,
            `file.py:function`, a command, routes, or a file of routes. The default is those of
            sweep, sweep-tabu, savings and genetic that can keep the instance's rules.
        time_limit: seconds for the heuristics and the proof together. None is no limit.
        heuristic_time_limit: seconds for each heuristic. By default they share half of the limit.
        seed: for the exact solve, and for each heuristic that takes one.
        formulation, solver, warm_start, threads, memory_limit, progress: as for `solve`.

    Returns:
        A report with the exact solve as `optimum`, and the heuristics as `candidates`.

    Raises:
        SolverError: a heuristic's checked routes contradict the bound of the exact solve.

    Example:
        >>> instance = vrpmodel.Instance(
        ...     coordinates=[(0, 0), (3, 4), (6, 8)], demands=[0, 4, 5], capacity=10
        ... )
        >>> report = vrpmodel.verify(instance, {"one each": [[1], [2]]})
        >>> print(report.candidates[0])
        one each: cost 30, gap 50.00%
    """
    require_instance(instance)
    validation.choice(formulation, "formulation", ("auto", *formulations.NAMES))  # not `paper`
    if heuristic_time_limit is not None:
        validation.number(heuristic_time_limit, "heuristic_time_limit", positive=True)
    seed = validation.whole_number(seed, "seed")
    entries = {name: resolve_one(item) for name, item in by_name(heuristics, [instance]).items()}
    options: dict[str, Any] = {
        "seed": seed, "formulation": formulation, "solver": solver, "threads": threads,
        "memory_limit": memory_limit, "progress": progress,
    }  # fmt: skip
    from vrpmodel.solving.settings import Settings, budget_for

    budget = budget_for(time_limit)
    with budget.catching_interrupts():
        # Wrong options are refused now, rather than after the heuristics have taken their time.
        Settings(formulation, Solver(solver, seed, threads), memory_limit)
        attempts = _attempts(instance, entries, budget, heuristic_time_limit, seed, progress)
        candidates = [attempt.checked(name, instance) for name, attempt in attempts]
    optimum = _optimum(instance, budget, warm_start=warm_start, **options)
    return Report(optimum=optimum, candidates=judge(optimum, candidates))


def _attempts(
    instance: Instance,
    entries: Mapping[str, object],
    budget: Budget,
    each: float | None,
    seed: int,
    progress: Callable[[Progress], None] | None,
) -> Iterator[tuple[str, Attempt]]:
    waiting = sum(isinstance(entry, Method) for entry in entries.values())
    for name, entry in entries.items():
        if not isinstance(entry, Method):
            given = read_routes(instance, entry)
            yield name, Attempt(given.routes, notes=given.notes, vehicle_types=given.vehicle_types)
            continue
        if progress is not None:
            progress(Progress(budget.elapsed, f"running {name}", None, None))
        # What hung before must not starve those that follow, so each has a least share.
        left = max(budget.seconds * HEURISTICS_SHARE - budget.elapsed, budget.remaining / 4)
        seconds = left / waiting if each is None else min(each, budget.remaining)
        yield name, _attempt(entry, instance, budget, max(seconds, _LEAST_SECONDS), seed)
        waiting -= 1


def _attempt(
    method: Method, instance: Instance, budget: Budget, seconds: float, seed: int
) -> Attempt:
    if budget.interrupted:
        return Attempt(failure="was not run: interrupted")
    if budget.expired() and not isinstance(method, BuiltIn):
        return Attempt(failure="was not run: the time limit had passed")
    with running(method, budget) as run:
        return run(instance, seed, seconds)


def _optimum(instance: Instance, budget: Budget, **options: Any) -> Result:
    try:
        if not budget.interrupted:
            seconds = max(budget.remaining, _LEAST_SECONDS)
            return solving.solve(instance, time_limit=seconds, **options)
    except KeyboardInterrupt:  # before the solve had taken over the signal
        pass
    notes = ["Interrupted before the exact solve began."]
    return Result(instance=instance, status="unknown", interrupted=True, notes=notes)
