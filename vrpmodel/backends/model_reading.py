"""Reading a Pyomo model and leaving it as it was, and refusing what no solver would see."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from heuristics.stopping import Stop, never
from vrpmodel.errors import InputError, Stopped, UnsupportedError
from vrpmodel.formulations.base import Model, Relation, Sum, Variable
from vrpmodel.problem.metrics import Floats

_UNDERSTOOD = (
    pyo.Block, pyo.BuildAction, pyo.BuildCheck, pyo.Constraint, pyo.Expression, pyo.Objective,
    pyo.Param, pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.SOSConstraint, pyo.Suffix, pyo.Var,
)  # fmt: skip


def read_sums(bodies: list[Sum], held: list[Variable], stop: Stop = never) -> list[Any]:
    """Pyomo's standard form of each sum. Left to itself, it turns fixed variables into numbers.

    Those in `held` stay terms, wherever that leaves the sum linear.
    """

    def read(body: Sum) -> Any:
        if stop():
            raise Stopped
        return generate_standard_repn(body, quadratic=False)

    held = [variable for variable in held if variable.fixed]
    try:
        for variable in held:
            variable.fixed = False
        sums = list(map(read, bodies))
    finally:
        for variable in held:
            variable.fixed = True
    pairs = zip(bodies, sums, strict=True)
    return [terms if terms.is_linear() or not held else read(body) for body, terms in pairs]


def live_variables(model: Model) -> list[Variable]:
    """The model's variables. One in a deactivated block counts only if an active part uses it."""
    every = list(model.component_data_objects(pyo.Var))
    live = set(map(id, model.component_data_objects(pyo.Var, active=True)))
    if len(live) < len(every):
        for part in model.component_data_objects((pyo.Constraint, pyo.Objective), active=True):
            live.update(map(id, identify_variables(part.expr)))
        for ordered in model.component_data_objects(pyo.SOSConstraint, active=True):
            live.update(map(id, ordered.get_variables()))
    return [variable for variable in every if id(variable) in live]


def only_objective(model: Model) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(
            f"The model has {len(objectives)} active objectives and needs one. To replace "
            "the distance, call model.total_distance.deactivate() and add your own."
        )
    return objectives[0]


def describe(part: Variable | Relation) -> str:
    """A constraint, or the range of a variable, as a message names it."""
    if part.ctype is pyo.Var:
        return f"the {'fixed value' if part.fixed else 'bounds'} of {part.name}"
    meaning = part.parent_component().doc
    return f"constraint {part.name}" + (f" ({meaning.rstrip('.')})" if meaning else "")


def require_finite(numbers: Floats, where: str) -> None:
    if not np.isfinite(numbers).all():
        raise InputError(f"{where} has a coefficient that is NaN or infinite. Use finite numbers.")


def require_understood(model: Model) -> None:
    """A component that no solver would see must not be dropped in silence."""
    for component in model.component_objects(active=True):
        if component.ctype not in _UNDERSTOOD and component.ctype.__name__ != "BooleanVar":
            raise UnsupportedError(
                f"{component.name} is a {component.ctype.__name__}. Turn it into plain "
                "constraints first, with one of Pyomo's transformations."
            )


@contextmanager
def scratch_block(model: Model) -> Iterator[Model]:
    """Room in a model for what one solve adds, so that none of it stays behind."""
    block = pyo.Block(concrete=True)
    model.add_component(unique_component_name(model, "scratch"), block)
    try:
        yield block
    finally:
        model.del_component(block)
