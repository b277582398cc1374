"""Slack induction by string removals (Christiaens and Vanden Berghe 2020)."""

from collections.abc import Iterable
from functools import partial

from heuristics.classical.savings import savings_on
from heuristics.problem import Problem, Routes
from heuristics.rules.networks import RoutingRules
from heuristics.rules.plans import Plan
from heuristics.rules.translation import translate
from heuristics.search.driver import (
    MOST_CUSTOMERS_UNCOMPILED,
    CompiledMethod,
    batches,
    planned_iterations,
)
from heuristics.search.penalties import average_leg
from heuristics.search.ruin_recreate.annealing import anneal, new_workspace
from heuristics.search.ruin_recreate.cooling import coolings
from heuristics.search.ruin_recreate.shaking import ShakeRates
from heuristics.search.state import EXCESS, SearchState, back_at_best
from heuristics.stopping import Stop, StopCriteria

# An iteration multiplies a penalty by one factor if its limit is broken, and by another if kept.
_FITTING = 1.02, 1.0
# Once the routes fit, the steps shrink with size: a larger problem is slower to react to them.
_RISE, _FALL = 0.2, 0.1
_FURTHER_RULES_SLOWDOWN = 3


def ruin_recreate(
    problem: Problem,
    *,
    start: Iterable[Iterable[int]] | None = None,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    stop: Stop | None = None,
) -> Routes:
    """Remove strings of nearby customers and insert them again, under simulated annealing.

    It handles every rule. A first phase looks for routes that keep them all, and the result is
    never worse than a feasible start.

    Args:
        problem: the instance.
        start: routes that serve every required customer once. They may break other rules. By
            default, those of `savings`.
        seed: the same seed and `iterations` give the same routes.
        iterations: how often to ruin and recreate. Without either limit, it suits the size.
        time_limit: the most seconds to take. Given alone, the search cools over this time.
        stop: is asked often, and ends the search by returning True.

    Returns:
        The best routes found, each a list of customers without the depot.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> routes = heuristics.ruin_recreate(instance, start=heuristics.sweep(instance))
        >>> round(vrpmodel.check(instance, routes).cost, 2)
        460.74
    """
    rules = translate(problem)
    construct = partial(savings_on, rules)
    plan = RUIN_RECREATE.run(rules, construct, start, seed, iterations, time_limit, stop)
    return [route for _, route in plan]


def ruin_recreate_on(
    rules: RoutingRules,
    *,
    start: Iterable[Iterable[int]] | None = None,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    stop: Stop | None = None,
) -> Plan:
    """`ruin_recreate` on rules that need not be a problem's. Each route comes with its network."""
    construct = partial(savings_on, rules)
    return RUIN_RECREATE.run(rules, construct, start, seed, iterations, time_limit, stop)


def _default_iterations(customers: int) -> int:
    if customers <= MOST_CUSTOMERS_UNCOMPILED:
        return 3 * customers**2 + 40
    return min(40 * customers**2, 500_000)


def _improve(search: SearchState, limits: StopCriteria) -> None:
    tables, work = search.tables, new_workspace(search)
    customers, rate = len(tables.amounts) - 1, float(tables.rates.mean())
    plain = search.tracked is None
    per_second = 2e8 / (customers + 300) / (1 if plain else _FURTHER_RULES_SLOWDOWN)
    schedule = coolings(planned_iterations(search, limits, per_second) / customers, plain=plain)
    shake_rates = None if plain else ShakeRates()
    annealing = 1 + _RISE / customers, 1 - _FALL / customers
    for count, progress in batches(search, limits, per_second):
        while progress > schedule[0].ends:
            del schedule[0]
            if len(schedule) == 1:
                search = back_at_best(search)
        fitted = search.best[EXCESS] == 0
        leg = rate * average_leg(tables, search.solution) if fitted else 0.0
        leg = leg or search.penalties.average_leg
        temperature = float(leg * schedule[0].temperature(progress))
        anneal(search, work, shake_rates, count, temperature, *(annealing if fitted else _FITTING))


RUIN_RECREATE = CompiledMethod(
    name="ruin-recreate",
    neighbours=100,
    default_iterations=_default_iterations,
    improve=_improve,
)
