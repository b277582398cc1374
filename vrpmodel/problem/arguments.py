"""Checks on the arguments that every instance has."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, get_args

import numpy as np

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.problem.metrics import Floats, Metric, Rounding
from vrpmodel.rules import registry


def checked_rules(
    *,
    capacity: float = 1.0,
    vehicles: int | None = None,
    min_vehicles: int = 0,
    rounding: Rounding = "none",
    **further: Any,
) -> dict[str, Any]:
    """Those that need no nodes, as plain values. Every default is valid, so any may be left out."""
    fields = registry.fields()
    for name, given in further.items():
        if given is not None:
            fields[name].checked(given, name, None)
    validation.choice(rounding, "rounding", get_args(Rounding))
    if vehicles is not None:
        vehicles = validation.whole_number(vehicles, "vehicles", least=1)
    min_vehicles = validation.whole_number(min_vehicles, "min_vehicles")
    if vehicles is not None and min_vehicles > vehicles:
        raise InputError(
            f"min_vehicles ({min_vehicles}) is above the {vehicles} vehicles of the fleet.",
            arguments=["min_vehicles"],
        )
    return {
        "capacity": validation.number(capacity, "capacity", positive=True),
        "vehicles": vehicles,
        "min_vehicles": min_vehicles,
        "rounding": rounding,
    }


def checked_metric(metric: Metric | None, has_points: bool, has_matrix: bool) -> Metric:
    if not has_points and not has_matrix:
        raise InputError("An instance needs coordinates or distances.")
    if metric is None:
        return "explicit" if has_matrix else "euclidean"
    validation.choice(metric, "metric", get_args(Metric))
    if has_matrix != (metric == "explicit"):
        raise InputError("The metric is 'explicit' when distances are given, and only then.")
    return metric


def checked_points(coordinates: Any, nodes: int, metric: Metric) -> Floats:
    points = validation.node_array(coordinates, "coordinates", 2)
    if len(points) != nodes:
        raise InputError(
            f"There are {len(points)} coordinates and {nodes} demands. "
            "Give one of each for every node, the depot first."
        )
    widths = (2,) if metric in ("geo", "great-circle") else (2, 3)
    if points.shape[1] not in widths:
        allowed = " or ".join(map(str, widths))
        raise InputError(f"A node has {allowed} coordinates, not {points.shape[1]}.")
    validation.require_in_range(points, "coordinates", signed=True)
    if metric == "great-circle" and np.abs(points[:, 0]).max() > 90:
        node = int(np.abs(points[:, 0]).argmax())
        raise InputError(
            f"Node {node} has latitude {points[node, 0]:g}. Give latitude first, then longitude."
        )
    return points


def checked_names(given: Iterable[str], nodes: int) -> tuple[str, ...]:
    labels = tuple(str(name) for name in given)
    if len(labels) != nodes:
        raise InputError(f"There are {len(labels)} names for {nodes} nodes, the depot included.")
    name, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f'The name "{name}" is used {count} times. Give each node its own.')
    return labels
