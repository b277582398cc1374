"""Building a model within the size limit and the time limit."""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from heuristics.stopping import Stop, never
from vrpmodel.errors import LimitError, Stopped
from vrpmodel.formulations.base import Formulation, Model
from vrpmodel.formulations.machinery.routing_model import IncompleteModel, RoutingModel

MAX_VARIABLES = 250_000

Rule = Callable[..., Any]


def require_fit(formulation: Formulation) -> None:
    size = formulation.size()
    if size > MAX_VARIABLES:
        raise LimitError(
            f"The {formulation.name} model of {len(formulation.instance.customers):,} customers "
            f"would have {size:,} variables, and the limit is {MAX_VARIABLES:,}. "
            "Solve with formulation auto, or use a smaller instance or fleet."
        )


def construct(formulation: Formulation, stop: Stop = never) -> Model:
    """The formulation's model. Raises Stopped soon after `stop` says so."""
    require_fit(formulation)
    model = (IncompleteModel if formulation.lazy else RoutingModel)(name=formulation.name)
    if stop is not never:
        # Shadowing the two decorators keeps the clock out of the formulations' own code.
        model.__dict__.update(
            Constraint=_polling(model.Constraint, stop), Expression=_polling(model.Expression, stop)
        )
    with PauseGC():
        for part in formulation.needed_parts():
            part.declare(model)
    if stop is not never:
        del model.__dict__["Constraint"], model.__dict__["Expression"]
    return model


def _polling(decorator: Rule, stop: Stop) -> Rule:
    """A component decorator whose rules ask `stop` before each row."""

    def declare(*sets: Any, doc: str) -> Rule:
        def decorate(rule: Rule) -> Any:
            def polled(model: Model, *index: Any) -> Any:
                # Raising here would make Pyomo log a fault in the model.
                return pyo.Constraint.Skip if stop() else rule(model, *index)

            polled.__name__ = rule.__name__
            component = decorator(*sets, doc=doc)(polled if sets else rule)
            if stop():
                raise Stopped
            return component

        return decorate

    return declare
