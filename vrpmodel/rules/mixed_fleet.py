"""Vehicles of several types, which differ in more than their depots."""

import math
from dataclasses import replace
from typing import Any

from vrpmodel.rules.declaration import Rule
from vrpmodel.rules.sketch import Sample, Sketch


def _is_mixed(instance: Any) -> bool:
    fleet = instance.fleet
    kinds = {replace(kind, depot=0, count=None, name="") for kind in fleet}
    return len(kinds) > 1 or len(fleet) > len({kind.depot for kind in fleet})


def _add(sketch: Sketch) -> None:
    large, numbers = sketch.kinds[0], sketch.shared
    large["count"] = numbers["large"]
    size = math.ceil(large["capacity"] * numbers["size"] / 10)
    sketch.kinds.append({"capacity": size, "count": numbers["small"]})


RULE = Rule(
    "mixed fleet",
    holds=_is_mixed,
    reversible=True,
    needs="several networks",
    sample=Sample(_add, shared={"large": range(1, 4), "small": range(1, 3), "size": range(3, 9)}),
)
