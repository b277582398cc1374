"""A formulation as a list of parts. A model holds only the parts that its instance needs."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from vrpmodel.formulations.machinery.formulation import (
    ArcVariables,
    Formulation,
    Model,
    Values,
    Variable,
)
from vrpmodel.formulations.machinery.tours import Tour, tours_of
from vrpmodel.problem.instance import Instance, Routes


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

    def values(self, model: Model, tours: list[Tour]) -> Values:
        """The values of its variables for these tours. One that is left out is 0."""
        return iter(())

    def capped(self, model: Model) -> list[Variable]:
        """See `Formulation.capped`."""
        return []


@dataclass(frozen=True)
class Composed(Formulation):
    """A formulation that only has to list its parts."""

    @abstractmethod
    def parts(self) -> list[Part]:
        """All that it may hold, in the order in which they are declared."""

    def _needed(self) -> list[Part]:
        return [part for part in self.parts() if part.applies()]

    def size(self) -> int:
        return sum(part.size() for part in self._needed())

    def declare(self, model: Model) -> None:
        for part in self._needed():
            part.declare(model)

    def values(
        self, model: Model, routes: Routes, vehicle_types: Sequence[int] | None = None
    ) -> Values:
        tours = tours_of(self.instance, routes, vehicle_types)
        for part in self._needed():
            yield from part.values(model, tours)

    def capped(self, model: Model) -> list[Variable]:
        return [variable for part in self._needed() for variable in part.capped(model)]

    def typed_arc_variables(self, model: Model) -> list[ArcVariables]:
        if len(self.instance.fleet) == 1:
            return [self.arc_variables(model)]
        return [{arc: [model.drives[*arc, v]] for arc in model.ARCS} for v in model.TYPES]
