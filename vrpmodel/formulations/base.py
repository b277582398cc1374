"""A formulation is a list of parts. A model holds only the parts that its instance needs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeAlias

from vrpmodel.formulations.machinery.tours import Tour, tours_of
from vrpmodel.problem.checking.tours import Arc
from vrpmodel.problem.instance import Instance, Routes

# Pyomo has no types of its own.
Model: TypeAlias = Any
Variable: TypeAlias = Any
Sum: TypeAlias = Any
Relation: TypeAlias = Any

Tours: TypeAlias = list[Tour]
Values: TypeAlias = Iterator[tuple[Variable, float]]
ArcVariables: TypeAlias = dict[Arc, list[Variable]]
Lazy: TypeAlias = Literal["subtours", "capacity"] | None


@dataclass(frozen=True)
class Part(ABC):
    """Some variables and constraints, such as those of one rule.

    A component's `doc` is "symbol: meaning", and a constraint's is "(number) meaning".
    `vrpmodel.equations` prints the mathematics from those and from the constraints' own code.
    """

    instance: Instance

    def applies(self) -> bool:
        """Whether the instance needs this part."""
        return True

    def size(self) -> int:
        """The number of variables that it adds."""
        return 0

    @abstractmethod
    def declare(self, model: Model) -> None:
        """Add it to a model that holds the parts before it."""

    def values(self, model: Model, tours: Tours) -> Values:
        """The values of its variables for these tours. One that is left out is 0."""
        return iter(())

    def capped(self, model: Model) -> list[Variable]:
        """Its loads and lengths that are bounded by a stand-in for a far larger limit."""
        return []


Parts: TypeAlias = list[Part | type[Part]]  # a class stands for `Class(instance)`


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

    @property
    def start_instance(self) -> Instance:
        """The instance that a heuristic solves to give the model a start."""
        return self.instance

    @abstractmethod
    def parts(self) -> Parts:
        """All that it may hold, in the order in which they are declared."""

    def needed_parts(self) -> list[Part]:
        parts = (part if isinstance(part, Part) else part(self.instance) for part in self.parts())
        return [part for part in parts if part.applies()]

    def size(self) -> int:
        """The number of variables, worked out without building them."""
        return sum(part.size() for part in self.needed_parts())

    def values(self, model: Model, routes: Routes, types: Sequence[int] | None = None) -> Values:
        """The value of each variable for these routes and their vehicle types, unless it is 0."""
        tours = tours_of(self.instance, routes, types)
        return (pair for part in self.needed_parts() for pair in part.values(model, tours))

    def arc_variables(self, model: Model, vehicle_type: int | None = None) -> ArcVariables:
        """For each arc, the variables that add up to its use. Routes and cuts rest on these.

        Args:
            vehicle_type: count only this one of several types.
        """
        if vehicle_type is None:
            return {arc: [variable] for arc, variable in model.x.items()}
        return {arc: [model.drives[*arc, vehicle_type]] for arc in model.ARCS}

    def typed_arc_variables(self, model: Model) -> list[ArcVariables]:
        """The same for each vehicle type, or nothing where the model has no types to tell apart."""
        types = range(len(self.instance.fleet))
        return [self.arc_variables(model, v) for v in types if len(types) > 1]
