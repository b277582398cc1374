"""Why the cost that a file states is not the cost of its routes."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import chain
from typing import get_args

from vrpmodel.formats.routes.reader import Solution
from vrpmodel.formats.text.numerals import plain
from vrpmodel.problem.checking.route_rules import drive
from vrpmodel.problem.checking.tours import Check, check
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Rounding

_HAIR = 1e-12  # ten times 2.3 may fall this short of 23
_LEG_ROUNDINGS: dict[str, Callable[[float], float]] = {
    "rounded": lambda leg: math.floor(leg + 0.5),
    "rounded down": lambda leg: math.floor(leg * (1 + _HAIR)),
    "rounded up": lambda leg: math.ceil(leg * (1 - _HAIR)),
}


def explain_cost(instance: Instance, solution: Solution) -> str | None:
    """None where the two costs agree, or one is missing."""
    checked = check(instance, solution.routes, vehicle_types=solution.vehicle_types)
    stated, cost = solution.cost, checked.cost
    if stated is None or cost is None or _agrees(stated, cost):
        return None
    unexplained = "No rounding rule explains it: check that they are for this instance."
    return (
        f"The file states cost {plain(stated)}, but the routes cost {cost:.10g} with rounding "
        f"{instance.rounding}. {next(_reasons(instance, checked, cost, stated), unexplained)}"
    )


def _reasons(instance: Instance, checked: Check, cost: float, stated: float) -> Iterator[str]:
    def cost_with(rounding: Rounding) -> float:
        other = instance.replace(rounding=rounding)
        return check(other, checked.routes, vehicle_types=checked.vehicle_types).cost or 0.0

    costs = {instance.rounding: cost}
    for rounding in get_args(Rounding):
        if rounding not in costs:
            costs[rounding] = cost_with(rounding)
            if _agrees(stated, costs[rounding]):
                yield f"The stated cost matches with --rounding {rounding}."
    if checked.distance is not None and _agrees(stated, checked.distance):
        yield "The stated cost is their distance, without vehicles' costs or prizes."
    if _agrees(stated, cost + math.fsum(instance.service_times[list(chain(*checked.routes))])):
        yield "The stated cost includes service time, which is no part of the cost."
    if len(instance.fleet) > 1 and _agrees(stated, check(instance, checked.routes).cost or 0.0):
        yield "The stated cost is that of the cheapest vehicles, and not of the plan's own."
    if stated.is_integer() and abs(stated - cost) < 1:
        yield "The stated cost may be that total as a whole number."
    if min(stated, cost) > 0 and (power := round(math.log10(stated) - math.log10(cost))):
        yield from _scaled(instance, checked, costs, stated, max(-15, min(power, 15)))


def _scaled(
    instance: Instance, checked: Check, costs: dict[Rounding, float], stated: float, power: int
) -> Iterator[str]:
    """Programs that need whole numbers multiply each distance by a power of ten, and round it."""
    factor = 10.0**power
    times = f"{'times' if power > 0 else 'divided by'} {10 ** abs(power):,}"
    for rounding, cost in costs.items():
        if _agrees(stated, factor * cost):
            flag = "" if rounding == instance.rounding else f", with --rounding {rounding}"
            yield f"The stated cost is theirs {times}{flag}."
    if power < 0:
        return
    exact = instance.replace(rounding="none")
    vehicles = [instance.fleet[k] for k in checked.vehicle_types]
    legs = [
        (vehicle.distance_cost, factor * leg)
        for route, vehicle in zip(checked.routes, vehicles, strict=True)
        for leg in drive(exact, route, vehicle).legs
    ]
    for how, whole in _LEG_ROUNDINGS.items():
        change = math.fsum(rate * (whole(leg) - leg) for rate, leg in legs)
        if _agrees(stated, factor * costs["none"] + change):
            yield f"The stated cost is theirs {times}, with each distance then {how}."
    if any(abs(stated - factor * cost) < 1 for cost in costs.values()):
        yield f"The stated cost may be theirs {times}, as a whole number."


def _agrees(stated: float, cost: float) -> bool:
    """Equal to as many decimals as are stated. A whole number has to be met exactly."""
    last_place = 0.0 if stated.is_integer() else 10.0 ** int(Decimal(repr(stated)).as_tuple()[2])
    return abs(stated - cost) <= last_place / 2 + 1e-12 * abs(cost)
