"""A small instance as the whole numbers that it is made from."""

import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vrpmodel.problem.instance import Instance
from vrpmodel.rules.sketch import Ranges
from vrpmodel.verification.small_instances.rules import RULES, rule_arguments

Numbers = Mapping[str, int]


@dataclass(frozen=True)
class Recipe:
    """The depot is at (0, 0).

    Attributes:
        customers: Each one's `x`, `y` and `demand`, and the numbers that the rules give it.
        shared: The rules' numbers that belong to no customer.
    """

    customers: tuple[Numbers, ...]
    capacity: int
    rules: tuple[str, ...] = ()
    shared: Numbers = field(default_factory=dict)

    @staticmethod
    def drawn(
        customers: Iterable[tuple[int, int, int]],
        capacity: int,
        rules: tuple[str, ...],
        rng: random.Random,
    ) -> "Recipe":
        """These customers, each an x, a y and a demand, with random numbers for the rules."""

        def draw(ranges: Ranges) -> dict[str, int]:
            return {name: rng.choice(values) for name, values in ranges.items()}

        empty = Recipe((), capacity, rules)
        listed = [{"x": x, "y": y, "demand": q, **draw(empty.ranges)} for x, y, q in customers]
        return Recipe(tuple(listed), capacity, rules, draw(empty.shared_ranges))

    @property
    def ranges(self) -> Ranges:
        return {k: values for rule in self.rules for k, values in RULES[rule].each.items()}

    @property
    def shared_ranges(self) -> Ranges:
        return {k: values for rule in self.rules for k, values in RULES[rule].shared.items()}

    @property
    def crowding(self) -> int:
        """How many customers share the place of the depot or of an earlier customer."""
        return len(self.customers) + 1 - len({(0, 0), *((c["x"], c["y"]) for c in self.customers)})

    @property
    def valid(self) -> bool:
        """Whether there is somewhere to drive to, and each customer fits in a vehicle."""
        fitting = all(1 <= customer["demand"] <= self.capacity for customer in self.customers)
        return fitting and self.crowding < len(self.customers)

    def changed(self, index: int, **numbers: int) -> "Recipe":
        """With some of one customer's numbers replaced."""
        customers = list(self.customers)
        customers[index] = {**customers[index], **numbers}
        return replace(self, customers=tuple(customers))

    def with_shared(self, **numbers: int) -> "Recipe":
        return replace(self, shared={**self.shared, **numbers})

    def instance(self, **overrides: Any) -> Instance:
        columns = {k: np.array([c[k] for c in self.customers]) for k in self.customers[0]}
        arguments = rule_arguments(self.rules, columns, {**self.shared, "capacity": self.capacity})
        return Instance(**arguments | overrides)
