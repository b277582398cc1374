"""What a vehicle carries and may skip, so that no view needs the rules behind that."""

import math
from itertools import accumulate

from vrpmodel.problem.instance import Instance, Load


def on_board(load: Load, route: list[int]) -> list[float]:
    """The load on leaving the depot, and after each stop."""
    gains = load.collected[route] - load.deliveries[route]
    return list(accumulate(gains.tolist(), initial=math.fsum(load.deliveries[route])))


def is_optional(instance: Instance, customer: int) -> bool:
    return instance.prizes is not None and bool(instance.prizes[customer] < math.inf)
