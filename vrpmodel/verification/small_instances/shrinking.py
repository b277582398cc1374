"""Making an instance smaller and plainer, for as long as it shows what it was found for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from vrpmodel.verification.small_instances.recipe import Recipe

_MOST_ROUNDS = 3  # two numbers that limit each other could otherwise fall by 1 a round


def shrink(recipe: Recipe, shows: Callable[[Recipe], bool], stop: Callable[[], bool]) -> Recipe:
    """The last recipe for which `shows` was true. No two places merge, as a picture needs both."""
    shrinker = _Shrinker(recipe, shows, stop)
    for _ in range(_MOST_ROUNDS):
        before = shrinker.recipe
        shrinker.drop_customers()
        shrinker.scale_down()
        shrinker.drop_customers()
        shrinker.lower_each_number()
        if shrinker.recipe is before:
            break
    return shrinker.recipe


@dataclass
class _Shrinker:
    recipe: Recipe
    shows: Callable[[Recipe], bool]
    stop: Callable[[], bool]
    failed: list[Recipe] = field(default_factory=list)

    def drop_customers(self) -> None:
        while any(map(self._takes, _without_one(self.recipe))):
            pass

    def scale_down(self) -> None:
        for nudge in (0.5, 0.0):  # to the nearest, or down
            self._lower(1, self.recipe.capacity, partial(_lighter, self.recipe, nudge))
        self._lower(1, _reach(self.recipe), partial(_closer, self.recipe))

    def lower_each_number(self) -> None:
        for name, values in self.recipe.shared_ranges.items():
            self._lower(values[0], self.recipe.shared[name], partial(_shared, self.recipe, name))
        least = {name: values[0] for name, values in self.recipe.ranges.items()}
        for name, plainest in (least | {"demand": 1, "x": 0, "y": 0}).items():
            for index, customer in enumerate(self.recipe.customers):
                self._lower(plainest, abs(customer[name]), partial(_own, self.recipe, index, name))
        self._lower(1, self.recipe.capacity, lambda size: replace(self.recipe, capacity=size))

    def _lower(self, least: int, current: int, changed: Callable[[int], Recipe]) -> None:
        """Bisect between these numbers, with a leaning towards small ones."""
        if least >= current or self._takes(changed(least)):
            return
        while current - least > 1:
            middle = max(least + 1, math.isqrt(least * current))
            if self._takes(changed(middle)):
                current = middle
            else:
                least = middle

    def _takes(self, other: Recipe) -> bool:
        fit = other.valid and other.crowding <= self.recipe.crowding
        if not fit or other == self.recipe or other in self.failed or self.stop():
            return False
        if self.shows(other):
            self.recipe = other
        else:
            self.failed.append(other)
        return self.recipe is other


def _without_one(recipe: Recipe) -> list[Recipe]:
    every = recipe.customers
    return [replace(recipe, customers=every[:at] + every[at + 1 :]) for at in range(len(every))]


def _lighter(recipe: Recipe, nudge: float, capacity: int) -> Recipe:
    scale = capacity / recipe.capacity
    customers = (
        {**c, "demand": max(1, int(c["demand"] * scale + nudge))} for c in recipe.customers
    )
    return replace(recipe, customers=tuple(customers), capacity=capacity)


def _reach(recipe: Recipe) -> int:
    return max(abs(customer[axis]) for customer in recipe.customers for axis in "xy")


def _closer(recipe: Recipe, reach: int) -> Recipe:
    scale = reach / _reach(recipe)
    customers = ({**c, **{axis: round(c[axis] * scale) for axis in "xy"}} for c in recipe.customers)
    return replace(recipe, customers=tuple(customers))


def _shared(recipe: Recipe, name: str, number: int) -> Recipe:
    return recipe.with_shared(**{name: number})


def _own(recipe: Recipe, index: int, name: str, size: int) -> Recipe:
    return recipe.changed(index, **{name: -size if recipe.customers[index][name] < 0 else size})
