"""What the rest of the package needs of a formulation."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeAlias

from vrpmodel.problem.checking.tours import Arc
from vrpmodel.problem.instance import Instance, Routes

# Pyomo has no types of its own.
Model: TypeAlias = Any
Variable: TypeAlias = Any
Sum: TypeAlias = Any
Relation: TypeAlias = Any

Values: TypeAlias = Iterator[tuple[Variable, float]]
ArcVariables: TypeAlias = dict[Arc, list[Variable]]
Lazy: TypeAlias = Literal["subtours", "capacity"] | None


@dataclass(frozen=True)
class Formulation(ABC):
    """One way to state the problem. A subclass's further fields are its options."""

    instance: Instance
    name: ClassVar[str]

    @property
    def lazy(self) -> Lazy:
        """What the model leaves to cuts. Capacity cuts ban subtours too."""
        return None

    @property
    def flaws(self) -> frozenset[str]:
        """The faults that it has on purpose."""
        return frozenset()

    @property
    def on_edges(self) -> bool:
        """Whether one variable stands for both directions, under the arc (low, high)."""
        return False

    @abstractmethod
    def size(self) -> int:
        """The number of variables, worked out without building them."""

    @abstractmethod
    def declare(self, model: Model) -> None:
        """Add sets, parameters, variables, constraints and the objective to an empty model."""

    @abstractmethod
    def values(
        self, model: Model, routes: Routes, vehicle_types: Sequence[int] | None = None
    ) -> Values:
        """The value of each variable for these routes. One that is left out is 0.

        Routes that do not name their vehicle types get the cheapest that can drive them.
        """

    def capped(self, model: Model) -> list[Variable]:
        """The indexed loads and lengths that are bounded by a stand-in for a far larger limit."""
        return []

    def arc_variables(self, model: Model) -> ArcVariables:
        """For each arc, the variables that add up to its use. Routes and cuts rest on these."""
        return {arc: [variable] for arc, variable in model.x.items()}

    def typed_arc_variables(self, model: Model) -> list[ArcVariables]:
        """The same for each vehicle type, or one entry for a model that does not know types."""
        return [self.arc_variables(model)]
