"""What small instances can have: each rule's sample, and some kinds of map, demand and fleet."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from vrpmodel import validation
from vrpmodel.problem.fleet import VehicleType
from vrpmodel.problem.metrics import Floats
from vrpmodel.rules import registry
from vrpmodel.rules.sketch import ROAD, Sample, Sketch

_MATRIX = Sample(lambda sketch: sketch.given.update(distances=sketch.distances), ROAD)
_SPARE = Sample(shared={"spare_vehicles": range(2)})
RULES = {
    "one-way": _MATRIX,
    "shortcuts": _MATRIX,
    "durations": Sample(lambda sketch: sketch.given.update(durations=sketch.durations), ROAD),
    "zero-demands": Sample(each={"empty": range(2)}),
    "fleet-limit": _SPARE,
    "exact-fleet": _SPARE,
    "min-vehicles": Sample(shared={"fewest": range(1, 4)}),
    **{rule.name.replace(" ", "-"): rule.sample for rule in registry.RULES if rule.sample},
}


def checked_names(rules: str | Iterable[str]) -> tuple[str, ...]:
    """Names with hyphens, as in `RULES`. Those of `Instance.extra_rules` are taken too."""
    given = [rules] if isinstance(rules, str) else rules
    names = [str(rule).lower().replace(" ", "-").replace("_", "-") for rule in given]
    for name in names:
        validation.choice(name, "rule", RULES)
    return tuple(name for name in RULES if name in names)


def rule_arguments(
    rules: tuple[str, ...], each: Mapping[str, Any], shared: Mapping[str, int]
) -> dict[str, Any]:
    """The arguments of `Instance`. `each` has an array over the customers for each name."""
    count, capacity = len(each["x"]), shared["capacity"]
    further = [(shared["depot_x"], shared["depot_y"])] if "depot_x" in shared else []
    points = np.array([(0, 0), *zip(each["x"], each["y"], strict=True), *further])
    demands, road = np.zeros((2, len(points)))
    demands[1 : count + 1] = each["demand"] * (1 - each.get("empty", 0))
    road[1 : count + 1] = each.get("road", 0)
    given: dict[str, Any] = {"coordinates": points, "demands": demands}
    if not rules:
        return given | {"capacity": capacity}
    sketch = Sketch(each, shared, *_roads(rules, points, road), given, [{"capacity": capacity}])
    for rule in rules:
        RULES[rule].add(sketch)
    depots = [0, count + 1] if further else [0]
    given["fleet"] = [VehicleType(**kind, depot=depot) for depot in depots for kind in sketch.kinds]
    if "spare_vehicles" in shared:
        needed = max(1, math.ceil(demands.sum() / capacity))
        given["vehicles"] = min(count, needed + shared["spare_vehicles"])
    if "exact-fleet" in rules or "min-vehicles" in rules:
        counts = sum(kind.count or count for kind in given["fleet"])
        fewest = count if "exact-fleet" in rules else shared["fewest"]
        given["min_vehicles"] = min(fewest, given.get("vehicles", count), counts)
    return given


def _roads(rules: tuple[str, ...], points: Floats, road: Floats) -> tuple[Floats, Floats, Any]:
    """Distances, durations, and the roads that may close. Each pair's numbers decide its delay."""
    straight = np.hypot(*(points[:, None] - points).T)
    delays = (road[:, None] * (road + 2) ** 2 + 3 * road) % 11 * (1 - np.eye(len(road)))
    both_ways = np.maximum(delays, delays.T)
    tolls = delays if "one-way" in rules else both_ways

    def slowed(extra: Floats) -> Floats:
        matrix: Floats = np.ceil(straight * (1 + extra / 4))
        for via in range(0 if "shortcuts" in rules else len(matrix)):
            matrix = np.minimum(matrix, matrix[:, via, None] + matrix[via])
        return matrix

    distances = slowed(tolls) if {"one-way", "shortcuts"}.intersection(rules) else straight
    durations = slowed(delays.T) if "durations" in rules else distances
    return distances, durations, tolls % 4 == 3
