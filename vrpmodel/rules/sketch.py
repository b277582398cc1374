"""A small instance in the making, to which each rule adds its part from a few whole numbers.

A limit is stated as slack over the least that could work, so most instances are feasible and tight.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vrpmodel.validation import Floats

Ranges = Mapping[str, range]  # each begins with its plainest value
ROAD = {"road": range(11)}  # from which the delays on a customer's roads follow


@dataclass
class Sketch:
    """The map is drawn first, so that limits can suit it.

    Attributes:
        each, shared: the numbers that were drawn for each customer, and for the whole instance.
        blocked: the roads that are missing, if any are to be.
        given: the arguments of `Instance` so far.
        kinds: the arguments of each `VehicleType`, which every depot gets.
    """

    each: Mapping[str, Any]
    shared: Mapping[str, int]
    distances: Floats
    durations: Floats
    blocked: Any
    given: dict[str, Any]
    kinds: list[dict[str, Any]]

    @property
    def customers(self) -> range:
        return range(1, len(self.each["x"]) + 1)

    @property
    def service(self) -> Floats:
        return self.by_node(self.each.get("service", self.shared.get("service", 0)))

    def by_node(self, values: Any, at_depots: float = 0) -> Floats:
        """The customers' values among those of all nodes."""
        nodes = np.full(len(self.distances), at_depots, float)
        nodes[self.customers] = values
        return nodes


@dataclass(frozen=True)
class Sample:
    """What a rule adds to a sketch, and the numbers that it needs for that."""

    add: Callable[[Sketch], object] = lambda sketch: None
    each: Ranges = field(default_factory=dict)
    shared: Ranges = field(default_factory=dict)
