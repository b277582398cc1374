"""What `build` put into a model, so that a user's changes can be told from it."""

import math
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet

from vrpmodel.errors import InputError
from vrpmodel.formulations.base import Formulation, Model, Relation, Variable

_ATTRIBUTE = "_vrpmodel_origin"


class Origin:
    """A model's formulation and first contents. It follows the model through `clone`."""

    def __init__(self, formulation: Formulation, model: Model) -> None:
        self.formulation = formulation
        self._rows = [(row, row.expr) for row in model.component_data_objects(pyo.Constraint)]
        self._ranges = [(var, _Range.of(var)) for var in model.component_data_objects(pyo.Var)]
        self._distance = model.total_distance.expr

    def attach(self, model: Model) -> None:
        setattr(model, _ATTRIBUTE, self)

    @staticmethod
    def of(model: Model) -> "Origin":
        origin = getattr(model, _ATTRIBUTE, None)
        if not isinstance(origin, Origin):
            raise InputError(
                f"Give an Instance or a model from vrpmodel.build, not {model!r:.60}. "
                "vrpmodel.read makes an Instance from a file."
            )
        return origin

    @property
    def variables(self) -> list[Variable]:
        return [variable for variable, _ in self._ranges]

    @property
    def unchanged_constraints(self) -> list[Relation]:
        return [row for row, relation in self._rows if row.expr is relation]

    def minimises_distance(self, model: Model) -> bool:
        objectives = model.component_data_objects(pyo.Objective, active=True)
        return all(goal.expr is self._distance and goal.is_minimizing() for goal in objectives)

    def added_constraints(self, model: Model) -> list[Relation]:
        """The active constraints that the user added or rewrote."""
        own = ComponentSet(self.unchanged_constraints)
        return [row for row in _active_rows(model) if row not in own]

    def loosened(self, model: Model) -> bool:
        """Whether a constraint was dropped or rewritten, or a variable's range widened."""
        active = ComponentSet(_active_rows(model))
        if any(row not in active or row.expr is not relation for row, relation in self._rows):
            return True
        return not all(_Range.of(variable).within(first) for variable, first in self._ranges)


def built_ids(model: Model) -> set[int]:
    """The ids of the variables and the unchanged constraints that came with the model."""
    origin = getattr(model, _ATTRIBUTE, None)
    if isinstance(origin, Origin):
        return set(map(id, origin.variables + origin.unchanged_constraints))
    return set(map(id, model.component_data_objects((pyo.Var, pyo.Constraint))))


def _active_rows(model: Model) -> list[Relation]:
    return list(model.component_data_objects(pyo.Constraint, active=True))


def or_infinite(lower: float | None, upper: float | None) -> tuple[float, float]:
    """Pyomo's bounds as numbers."""
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


class _Range(NamedTuple):
    lower: float
    upper: float
    integer: bool

    @staticmethod
    def of(variable: Variable) -> "_Range":
        return _Range(*or_infinite(*variable.bounds), variable.is_integer())

    def within(self, other: "_Range") -> bool:
        inside = other.lower <= self.lower and self.upper <= other.upper
        return inside and (self.integer or not other.integer)
