"""Every method by name, behind one signature. For vrpmodel's use: not a public interface."""

from collections.abc import Callable
from dataclasses import dataclass

import heuristics
from heuristics.classical.genetic import default_generations, genetic
from heuristics.classical.savings import savings
from heuristics.classical.sweep import sweep
from heuristics.classical.sweep_tabu import PUBLISHED_ITERATIONS, sweep_tabu
from heuristics.peers import require_installed
from heuristics.peers.ortools_adapter import default_solutions, solve_with_ortools
from heuristics.peers.pyvrp_adapter import PYVRP_KEEPS, default_rounds, solve_with_pyvrp
from heuristics.problem import Problem, Routes
from heuristics.rules.features import EVERY_FEATURE, ONE_TYPE_SERVES_ALL, SUMS_ONLY, Feature
from heuristics.rules.refusals import refuse, unkept
from heuristics.rules.translation import customer_count
from heuristics.search.driver import CompiledMethod
from heuristics.search.granular_tabu.method import GRANULAR_TABU, granular_tabu
from heuristics.search.ruin_recreate.method import RUIN_RECREATE, ruin_recreate
from heuristics.stopping import Stop, StopCriteria


@dataclass(frozen=True)
class _Method:
    # It takes the problem, `stop`, and the options below. None: the package loads it on first use.
    solve: Callable[..., Routes] | None
    options: tuple[str, ...] = ()
    iterations: Callable[[int], int] = lambda customers: 0
    compiled: CompiledMethod | None = None
    sweeps: bool = False
    peer: bool = False
    keeps: frozenset[Feature] = EVERY_FEATURE


_TIMED = ("time_limit",)
_SEARCH = ("seed", "iterations", "time_limit")
_FROM_A_START = (*_SEARCH, "start")
_METHODS = {
    "sweep": _Method(sweep, sweeps=True),
    "sweep-tabu": _Method(sweep_tabu, ("iterations",), lambda _: PUBLISHED_ITERATIONS, sweeps=True),
    "savings": _Method(savings),
    "genetic": _Method(genetic, _SEARCH, default_generations, keeps=ONE_TYPE_SERVES_ALL),
    "granular-tabu": _Method(
        granular_tabu,
        _FROM_A_START,
        GRANULAR_TABU.default_iterations,
        GRANULAR_TABU,
        sweeps=True,
        keeps=GRANULAR_TABU.keeps,
    ),
    "ruin-recreate": _Method(
        ruin_recreate, _FROM_A_START, RUIN_RECREATE.default_iterations, RUIN_RECREATE
    ),
    "paessens": _Method(None, _TIMED),
    "holmes-parker": _Method(None, _TIMED),
    "mole-jameson": _Method(None, _TIMED, keeps=ONE_TYPE_SERVES_ALL),
    "two-phase": _Method(None, _TIMED, keeps=ONE_TYPE_SERVES_ALL),
    "route-first": _Method(None, ("seed", *_TIMED), keeps=ONE_TYPE_SERVES_ALL),
    "fisher-jaikumar": _Method(None, _TIMED, sweeps=True, keeps=SUMS_ONLY),
    "gillett-miller": _Method(None, _TIMED, sweeps=True, keeps=ONE_TYPE_SERVES_ALL),
    "petal": _Method(None, _TIMED, sweeps=True, keeps=ONE_TYPE_SERVES_ALL),
    "nearest-neighbour": _Method(None, _TIMED, keeps=ONE_TYPE_SERVES_ALL),
    "solomon-insertion": _Method(None, _TIMED, keeps=ONE_TYPE_SERVES_ALL),
    "pyvrp": _Method(solve_with_pyvrp, _SEARCH, default_rounds, peer=True, keeps=PYVRP_KEEPS),
    "ortools": _Method(solve_with_ortools, _SEARCH, default_solutions, peer=True),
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
    refuse(name, method.keeps, problem)
    if iterations is None:
        iterations = default_iterations(name, problem)
    if "time_limit" not in method.options:
        stop = StopCriteria(None, time_limit, stop).expired
    given = {"seed": seed, "iterations": iterations, "time_limit": time_limit, "start": start}
    return _function(name)(problem, stop=stop, **{key: given[key] for key in method.options})


def default_iterations(name: str, problem: Problem) -> int:
    return _method(name).iterations(customer_count(problem))


def unkept_rules(name: str, problem: Problem) -> tuple[str, ...]:
    """The problem's rules for which this method would raise `UnsupportedRuleError`."""
    return unkept(_method(name).keeps, problem)


def notes(name: str, problem: Problem) -> list[str]:
    """What a reader of the method's result should know."""
    method = _method(name)
    if method.sweeps and problem.coordinates is None:
        return ["There are no coordinates, so the sweep used an embedding of the distance matrix."]
    if method.peer and problem.min_vehicles > 1:
        return [f"{name} has no least number of vehicles, so it ran without that rule."]
    return []


def prepare(
    name: str, problem: Problem, announce: Callable[[str], None], stop: Stop | None = None
) -> None:
    """Load or compile what the run will need, so that callers can keep it off their clock."""
    method = _method(name)
    refuse(name, method.keeps, problem)
    _function(name)
    if method.peer:
        require_installed(name)
    if method.compiled is not None:
        method.compiled.prepare(problem, announce, stop)


def _function(name: str) -> Callable[..., Routes]:
    return _method(name).solve or getattr(heuristics, name.replace("-", "_"))


def _method(name: str) -> _Method:
    if name not in _METHODS:
        raise ValueError(f"There is no heuristic {name!r}. Choose from {', '.join(NAMES)}.")
    return _METHODS[name]
