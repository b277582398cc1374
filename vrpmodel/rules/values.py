"""Checks that the fields of several rules share."""

import math
from collections.abc import Iterable
from typing import Any, NoReturn

import numpy as np

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.rules.declaration import Layout
from vrpmodel.validation import Floats

LATEST_TIME = 2.0**52  # whole numbers stay exact up to here; a later closing time means none


class FrozenDict(dict[str, Any]):
    """A dict that cannot be changed. Unlike a mapping proxy, it can be pickled and made JSON."""

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise TypeError("This dict belongs to an instance, which cannot be changed. Copy it.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def for_each_node(given: Any, name: str, nodes: int, dimensions: int) -> Floats:
    array = validation.node_array(given, name, dimensions)
    if len(array) != nodes:
        raise InputError(
            f"{name} has {len(array)} entries, but there are {nodes} demands. "
            "Give one for every node, the depot first."
        )
    return array


def amounts(given: Any, name: str, layout: Layout) -> Floats:
    """A number of 0 or more for each node, and 0 for each depot."""
    array = for_each_node(given, name, layout.nodes, 1)
    validation.require_in_range(array, name)
    for depot in layout.depots:
        if array[depot] != 0:
            role = "the depot" if len(layout.depots) == 1 else "a depot"
            raise InputError(
                f"Node {depot} is {role}, so {name}[{depot}] must be 0, not {array[depot]:g}."
            )
    return array


def customers(given: Iterable[Any], name: str, layout: Layout) -> tuple[int, ...]:
    numbers = list(given)
    for number in numbers:
        if isinstance(number, bool | np.bool_) or number not in layout.customers:
            raise InputError(
                f"{name} lists customers by their numbers, 1 to {len(layout.customers)}, "
                f"not {number!r:.60}."
            )
    if len(set(numbers)) < len(numbers):
        raise InputError(f"{name} lists customers by their numbers, each of them once.")
    return tuple(sorted(map(int, numbers)))


def window(opens: float, closes: float, name: str) -> tuple[float, float]:
    """An opening time, which is 0 for NaN, and a closing time, which is inf for NaN."""
    opens, closes = (
        0.0 if math.isnan(opens) else opens,
        closes if closes <= LATEST_TIME else math.inf,
    )
    if not 0 <= opens <= min(closes, LATEST_TIME):
        raise InputError(
            f"{name} is ({opens:.15g}, {closes:.15g}). A window opens at a time "
            f"from 0 to {LATEST_TIME:.2g}, and does not close before it opens."
        )
    return opens, closes
