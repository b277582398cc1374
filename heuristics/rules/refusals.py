"""A method states the features that it keeps, and refuses each rule that needs another."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from heuristics.problem import Problem
from heuristics.rules.features import Feature, UnsupportedRuleError, require_known
from heuristics.rules.translation import customer_count, translate, vehicle_types


def unkept(keeps: Collection[Feature], problem: Problem) -> tuple[str, ...]:
    """The names of the problem's rules that need another feature than these."""
    return tuple(rule for rule, feature in _needs(problem) if feature not in keeps)


def refuse(method: str, keeps: Collection[Feature], problem: Problem) -> None:
    require_known(problem)
    if rules := unkept(keeps, problem):
        raise UnsupportedRuleError(
            f"{method} cannot handle {' or '.join(rules)}. "
            "Use ruin-recreate, which keeps every rule."
        )


def _needs(problem: Any) -> Iterator[tuple[str, str]]:
    """What each rule needs, and then what two of them need together."""
    yield from problem.needs.items() if hasattr(problem, "needs") else _translated_needs(problem)
    is_timed = getattr(problem, "time_windows", None) is not None
    if is_timed and problem.max_distance is not None and np.any(problem.service_time):
        rules = "time windows together with a length limit that counts service times"
        yield rules, Feature.SECOND_CLOCK
    fleet = vehicle_types(problem)
    drivable = min(customer_count(problem), sum(vehicle.count or np.inf for vehicle in fleet))
    if len(fleet) > 1 and (problem.vehicles or np.inf) < drivable:
        yield "one limit on the number of vehicles of several types", Feature.SHARED_COUNT


def _translated_needs(problem: Problem) -> Iterator[tuple[str, str]]:
    """A problem that does not name its rules shows in its translation what they need."""
    rules = translate(problem)
    network = rules.networks[0]
    if len(rules.networks) > 1:
        yield "several types of vehicle or depots", Feature.SEVERAL_NETWORKS
    if np.isfinite(rules.prizes).any():
        yield "optional customers", Feature.PRIZES
    if np.max(network.distances) == np.inf:
        yield "missing roads or backhauls", Feature.ORDER
    for resource in network.resources:
        if not resource.adds_up or resource.name == "time":
            yield (
                "time windows" if resource.name == "time" else f"a limit on the {resource.name}",
                Feature.ORDER,
            )
