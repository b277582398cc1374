"""What a vehicle drives, carries and may skip, so that no view needs the rules behind that."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from vrpmodel.problem.checking.route_rules import is_driven
from vrpmodel.problem.checking.tours import DEPOT, Arc
from vrpmodel.problem.instance import Instance, Load


def arcs_of(instance: Instance, route: Sequence[int], depot: int = DEPOT) -> list[Arc]:
    return [arc for arc in pairwise([depot, *route, depot]) if is_driven(instance, arc)]


def on_board(load: Load, route: list[int]) -> list[float]:
    """The load on leaving the depot, and after each stop."""
    gains = load.collected[route] - load.deliveries[route]
    return list(accumulate(gains.tolist(), initial=math.fsum(load.deliveries[route])))


def is_optional(instance: Instance, customer: int) -> bool:
    return instance.prizes is not None and bool(instance.prizes[customer] < math.inf)
