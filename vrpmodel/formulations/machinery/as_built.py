"""What `build` put into a model, so that a user's changes can be told from it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import identify_mutable_parameters, identify_variables

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formulations.base import Formulation, Model, Relation, Variable
from vrpmodel.formulations.machinery.tours import types_driving
from vrpmodel.problem.checking.tours import Arc, Check, check
from vrpmodel.problem.metrics import Floats

_ATTRIBUTE = "_vrpmodel_origin"


class Origin:
    """A model's formulation and first contents. It follows the model through `clone`.

    Args:
        built: False for a user's own model, of which only the arc variables are known.

    Attributes:
        variables: those that `build` made.
        ranges: what `variable_ranges` said of them then.
    """

    def __init__(self, formulation: Formulation, model: Model, *, built: bool = True) -> None:
        def parts(kind: type) -> list[Relation]:
            return list(model.component_data_objects(kind)) if built else []

        self.formulation = formulation
        self.adopted = not built
        self.variables: list[Variable] = parts(pyo.Var)
        self.ranges = variable_ranges(self.variables)
        self._rows = [(row, row.expr) for row in parts(pyo.Constraint)]
        self._owners = [row.parent_component() for row, _ in self._rows]
        self._sums = [(named, named.expr) for named in parts(pyo.Expression)]
        self._components = list(model.component_objects())  # a deleted one must keep its name
        self._distance = model.total_distance.expr if built else None

    def attach(self, model: Model) -> None:
        setattr(model, _ATTRIBUTE, self)

    @staticmethod
    def of(model: Model) -> "Origin":
        origin = getattr(model, _ATTRIBUTE, None)
        if not isinstance(origin, Origin):
            raise InputError(
                "Give an Instance or a model from vrpmodel.build or vrpmodel.adopt, not "
                f"{model!r:.60}. vrpmodel.read makes an Instance from a file."
            )
        return origin

    @property
    def unchanged_constraints(self) -> list[Relation]:
        return [row for row, relation in self._rows if row.expr is relation]

    def restate(self, model: Model, bounds: list[tuple[Variable, float, float]]) -> None:
        """Give built variables other bounds, and make the built rows anew from the parameters.

        A bound or a row that the user has changed stays as it is.
        """
        places = {id(variable): place for place, variable in enumerate(self.variables)}
        for variable, lower, upper in bounds:
            first = self.ranges[places[id(variable)]]
            # A mutable parameter is the user's even while it has the built value.
            if variable.lb == first[0] and not _is_mutable(variable.lower):
                variable.setlb(lower)
            if variable.ub == first[1] and not _is_mutable(variable.upper):
                variable.setub(upper)
            first[:2] = lower, upper
        moved = {id(variable) for variable, _, _ in bounds}
        for place, (row, relation) in enumerate(self._rows):
            owner = self._owners[place]
            is_built = row.expr is relation and row.parent_component() is owner
            if is_built and not moved.isdisjoint(map(id, identify_variables(relation))):
                row.set_value(owner.rule(model, row.index()))
                self._rows[place] = row, row.expr

    def arc_values(self, model: Model) -> dict[Arc, float]:
        """How often the solution that the model holds drives each arc."""
        groups = self.formulation.arc_variables(model)
        if all(v.value is None or v.fixed for group in groups.values() for v in group):
            raise InputError("The model holds no solution. Solve it, or load a solution into it.")
        return {arc: sum(v.value or 0.0 for v in group) for arc, group in groups.items()}

    def as_held(self, model: Model, checked: Check) -> Check:
        """The check of the model's routes, with the vehicles and the times that it holds."""
        instance = self.formulation.instance
        if checked.instance != instance or checked.subtours or checked.cost is None:
            return checked
        typed = self.formulation.typed_arc_variables(model)

        def uses(v: int, arc: Arc) -> float:
            return float(sum(variable.value or 0 for variable in typed[v].get(arc, ())))

        if typed and (kinds := types_driving(instance, checked.routes, uses)):
            driven = check(instance, checked.routes, vehicle_types=kinds)
            checked = replace(driven, arcs=checked.arcs, notes=checked.notes)
        is_edited = self.added_constraints(model) or not self.minimises_distance(model)
        is_edited = is_edited or (variable_ranges(self.variables) != self.ranges).any()
        if self.adopted or not is_edited or model.component("clock_origin") is None:
            return checked
        zero = model.clock_origin.value
        return checked.waiting_until({i: zero + (t.value or 0) for i, t in model.start.items()})

    def minimises_distance(self, model: Model) -> bool:
        """Whether the objective is still the instance's own cost."""
        objectives = model.component_data_objects(pyo.Objective, active=True)
        same = all(goal.expr is self._distance and goal.is_minimizing() for goal in objectives)
        return same and self._rewritten_sum() is None

    def added_constraints(self, model: Model) -> list[Relation]:
        """The active constraints that the user added or rewrote."""
        own = set(map(id, self.unchanged_constraints))
        return [row for row in _active_rows(model) if id(row) not in own]

    def loosening(self, model: Model) -> str | None:
        """The first change that may let in routes which break a rule of the instance."""
        if self.adopted:
            return "the model is not one from build"
        active = set(map(id, _active_rows(model)))
        for (row, relation), owner in zip(self._rows, self._owners, strict=True):
            if id(row) not in active:
                has_name = any(row is other for other in owner.values())  # `del` takes that too
                subject = f"constraint {row.name}" if has_name else f"a row of {owner.name}"
                return f"{subject} was removed"
            if row.expr is not relation:
                return f"constraint {row.name} was rewritten"
        if (named := self._rewritten_sum()) is not None:
            return f"expression {named.name} was rewritten"
        for variable in self.widened():
            return f"the range of {variable.name} was widened"
        return None

    def widened(self, *, amounts_only: bool = False) -> list[Variable]:
        """The built variables that may now take values which they could not take at first.

        Args:
            amounts_only: keep to those that were continuous, such as loads and times.
        """
        lower, upper, step = variable_ranges(self.variables).T
        first_lower, first_upper, first_step = self.ranges.T
        wider = (lower < first_lower) | (upper > first_upper) | (step < first_step)
        chosen = wider & (first_step == 0) if amounts_only else wider
        return [self.variables[place] for place in np.flatnonzero(chosen)]

    def _rewritten_sum(self) -> Relation | None:
        return next((named for named, first in self._sums if named.expr is not first), None)


def built_ids(model: Model) -> set[int]:
    """The ids of the variables and the unchanged constraints that came with the model."""
    origin = getattr(model, _ATTRIBUTE, None)
    if isinstance(origin, Origin):
        return set(map(id, origin.variables + origin.unchanged_constraints))
    return set(map(id, model.component_data_objects((pyo.Var, pyo.Constraint))))


def _is_mutable(bound: object) -> bool:
    return bool(list(identify_mutable_parameters(bound)))


def _active_rows(model: Model) -> list[Relation]:
    return list(model.component_data_objects(pyo.Constraint, active=True))


def or_infinite(lower: float | None, upper: float | None) -> tuple[float, float]:
    """Pyomo's bounds as numbers."""
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def whole_range(lower: float, upper: float) -> tuple[float, float]:
    """The first and the last whole number in a range. A bound of 0.3 / 0.1 stands for 3."""

    def last(bound: float) -> float:
        is_near = math.isfinite(bound) and math.isclose(
            bound, round(bound), rel_tol=1e-15, abs_tol=1e-9
        )
        return float(round(bound) if is_near else np.floor(bound))

    return 0.0 - last(-lower), last(upper)


def variable_ranges(variables: Sequence[Variable]) -> Floats:
    """[variable, (lower, upper, 1 if it is whole)]. A fixed variable's range is its value."""
    ranges: list[tuple[float, float, float]] = []
    places: dict[object, int] = {}
    chosen = []
    for variable in variables:
        # Pyomo's `bounds` is slow, and most variables share the very objects that it reads.
        key: object = (id(variable._lb), id(variable._ub), id(variable._domain))
        if variable.fixed:
            key = (key, variable.value)
        if key not in places:
            places[key] = len(ranges)
            ranges.append(_range_of(variable))
        chosen.append(places[key])
    return np.array(ranges, float).reshape(-1, 3)[chosen]


def _range_of(variable: Variable) -> tuple[float, float, float]:
    first, _, step = variable.domain.get_interval()
    if step not in (0, 1) or (step and (first or 0) % 1):
        raise UnsupportedError(f"{variable.name} is neither continuous nor an integer in a range.")
    if not variable.fixed:
        lower, upper = or_infinite(*variable.bounds)
        return (*whole_range(lower, upper), step) if step else (lower, upper, step)
    if variable.value is None:
        raise InputError(f"{variable.name} is fixed without a value. Use .fix(value).")
    return variable.value, variable.value, float(step == 1 and variable.value % 1 == 0)
