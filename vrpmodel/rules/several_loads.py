"""Further measures of the goods, such as volume, for each of which a vehicle has a capacity."""

from collections.abc import Mapping
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.rules import values
from vrpmodel.rules.declaration import Field, Layout, Rule
from vrpmodel.rules.sketch import Sample, Sketch
from vrpmodel.rules.values import FrozenDict

MAIN_LOAD = "load"  # the name of what `demands` and `capacity` measure


def _checked(given: Mapping[Any, Any], name: str, layout: Layout) -> FrozenDict:
    if MAIN_LOAD in given:
        raise InputError(f'In {name}, a load may have any name but "{MAIN_LOAD}".')
    return FrozenDict(
        (str(load), values.amounts(amounts, f'{name}["{load}"]', layout))
        for load, amounts in given.items()
    )


def _add(sketch: Sketch) -> None:
    volumes = sketch.by_node(sketch.each["volume"])
    sketch.given.update(other_demands={"volume": volumes}, other_capacities={"volume": 10})


RULE = Rule(
    "several loads",
    (Field("other_demands", "load", "amount", _checked, FrozenDict(), key="load", title="Demand"),),
    reversible=True,
    needs="sums",
    sample=Sample(_add, {"volume": range(1, 9)}),
)
