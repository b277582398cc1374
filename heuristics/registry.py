"""Every method by name, behind one signature. For vrpmodel's use: not a public interface."""

from collections.abc import Callable
from dataclasses import dataclass

from heuristics.genetic import default_generations, genetic
from heuristics.limits import Limits, Stop
from heuristics.problem import Problem, Routes
from heuristics.ruin_recreate import RUIN_RECREATE, ruin_recreate
from heuristics.savings import savings
from heuristics.sweep import sweep
from heuristics.sweep_tabu import PUBLISHED_ITERATIONS, sweep_tabu

Announce = Callable[[str], None]


@dataclass(frozen=True)
class _Method:
    solve: Callable[..., Routes]  # takes the problem, `stop`, and the options below
    options: tuple[str, ...] = ()
    iterations: Callable[[int], int] = lambda customers: 0
    prepare: Callable[[Problem, Announce, Stop | None], object] | None = None
    sweeps: bool = False


_SEARCH = ("seed", "iterations", "time_limit")
_METHODS = {
    "sweep": _Method(sweep, sweeps=True),
    "sweep-tabu": _Method(sweep_tabu, ("iterations",), lambda _: PUBLISHED_ITERATIONS, sweeps=True),
    "savings": _Method(savings),
    "genetic": _Method(genetic, _SEARCH, default_generations),
    "ruin-recreate": _Method(
        ruin_recreate, (*_SEARCH, "start"), RUIN_RECREATE.default_iterations, RUIN_RECREATE.prepare
    ),
}

NAMES = tuple(_METHODS)
PAPER_METHODS = ("sweep", "sweep-tabu", "savings", "genetic")


def run(
    name: str,
    problem: Problem,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    start: Routes | None = None,
    stop: Stop | None = None,
) -> Routes:
    """Run a method for a count of iterations. The time limit is only a cap.

    Arguments that the method has no use for are ignored. Once stopped, it returns its best
    routes, which serve every customer but may break another rule.
    """
    method = _method(name)
    if iterations is None:
        iterations = default_iterations(name, problem)
    if "time_limit" not in method.options:
        stop = Limits(None, time_limit, stop).expired
    given = {"seed": seed, "iterations": iterations, "time_limit": time_limit, "start": start}
    return method.solve(problem, stop=stop, **{key: given[key] for key in method.options})


def default_iterations(name: str, problem: Problem) -> int:
    return _method(name).iterations(len(problem.demands) - 1)


def notes(name: str, problem: Problem) -> list[str]:
    """What a reader of the method's result should know."""
    if _method(name).sweeps and problem.coordinates is None:
        return ["There are no coordinates, so the sweep used an embedding of the distance matrix."]
    return []


def prepare(name: str, problem: Problem, announce: Announce, stop: Stop | None = None) -> None:
    """Load or compile what the run will need, so that callers can keep it off their clock."""
    if (load := _method(name).prepare) is not None:
        load(problem, announce, stop)


def _method(name: str) -> _Method:
    if name not in _METHODS:
        raise ValueError(f"There is no heuristic {name!r}. Choose from {', '.join(NAMES)}.")
    return _METHODS[name]
