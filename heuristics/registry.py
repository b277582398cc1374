"""Every method by name, behind one signature. For vrpmodel's use: not a public interface."""

from collections.abc import Callable
from dataclasses import dataclass

import heuristics
from heuristics.classical.genetic import default_generations
from heuristics.classical.sweep_tabu import PUBLISHED_ITERATIONS
from heuristics.peers import require_installed
from heuristics.peers.ortools_adapter import default_solutions, solve_with_ortools
from heuristics.peers.pyvrp_adapter import PYVRP_KEEPS, default_rounds, solve_with_pyvrp
from heuristics.problem import Problem, Routes
from heuristics.rules.features import EVERY_FEATURE, ONE_TYPE_SERVES_ALL, SUMS_ONLY, Feature
from heuristics.rules.refusals import refuse, unkept
from heuristics.rules.translation import customer_count
from heuristics.search.driver import CompiledMethod
from heuristics.search.granular_tabu.method import GRANULAR_TABU
from heuristics.search.ruin_recreate.method import RUIN_RECREATE
from heuristics.stopping import Stop, StopCriteria


@dataclass(frozen=True)
class _Method:
    """How to run a method. Except for a peer, its function is the package's of that name."""

    options: tuple[str, ...] = ()  # what the function takes beside the problem and `stop`
    iterations: Callable[[int], int] = lambda customers: 0
    compiled: CompiledMethod | None = None
    sweeps: bool = False
    peer: Callable[..., Routes] | None = None
    keeps: frozenset[Feature] = EVERY_FEATURE


_TIMED = ("time_limit",)
_SEARCH = ("seed", "iterations", "time_limit")


def _compiled(search: CompiledMethod, *, sweeps: bool = False) -> _Method:
    options = (*_SEARCH, "start")
    return _Method(options, search.default_iterations, search, sweeps, keeps=search.keeps)


_METHODS = {
    "sweep": _Method(sweeps=True),
    "sweep-tabu": _Method(("iterations",), lambda _: PUBLISHED_ITERATIONS, sweeps=True),
    "savings": _Method(),
    "genetic": _Method(_SEARCH, default_generations, keeps=ONE_TYPE_SERVES_ALL),
    "granular-tabu": _compiled(GRANULAR_TABU, sweeps=True),
    "ruin-recreate": _compiled(RUIN_RECREATE),
    "paessens": _Method(_TIMED),
    "holmes-parker": _Method(_TIMED),
    "mole-jameson": _Method(_TIMED, keeps=ONE_TYPE_SERVES_ALL),
    "two-phase": _Method(_TIMED, keeps=ONE_TYPE_SERVES_ALL),
    "route-first": _Method(("seed", *_TIMED), keeps=ONE_TYPE_SERVES_ALL),
    "fisher-jaikumar": _Method(_TIMED, sweeps=True, keeps=SUMS_ONLY),
    "gillett-miller": _Method(_TIMED, sweeps=True, keeps=ONE_TYPE_SERVES_ALL),
    "petal": _Method(_TIMED, sweeps=True, keeps=ONE_TYPE_SERVES_ALL),
    "nearest-neighbour": _Method(_TIMED, keeps=ONE_TYPE_SERVES_ALL),
    "solomon-insertion": _Method(_TIMED, keeps=ONE_TYPE_SERVES_ALL),
    "pyvrp": _Method(_SEARCH, default_rounds, peer=solve_with_pyvrp, keeps=PYVRP_KEEPS),
    "ortools": _Method(_SEARCH, default_solutions, peer=solve_with_ortools),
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
    return _method(name).peer or getattr(heuristics, name.replace("-", "_"))


def _method(name: str) -> _Method:
    if name not in _METHODS:
        raise ValueError(f"There is no heuristic {name!r}. Choose from {', '.join(NAMES)}.")
    return _METHODS[name]
