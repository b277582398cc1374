"""A start that satisfies a whole model: the solution that it holds, or a source's routes."""

from dataclasses import replace

import numpy as np

from heuristics.stopping import Stop, never
from vrpmodel import validation
from vrpmodel.errors import Stopped, WarmStartError
from vrpmodel.formulations.base import Model
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.problem.checking.tours import Check
from vrpmodel.problem.instance import Routes
from vrpmodel.problem.metrics import Floats
from vrpmodel.problem.result import Stage, WarmStart
from vrpmodel.progress.budget import Budget
from vrpmodel.solving.horizons import read_model
from vrpmodel.solving.model_arcs import ModelArcs
from vrpmodel.solving.starts.completion import Completion
from vrpmodel.solving.starts.conflicts import in_words
from vrpmodel.solving.starts.start_routes import Start, StartSource


def warm_start(model: Model, routes: StartSource, *, seed: int = 0) -> Routes:
    """Set every variable of the formulation from routes, a heuristic's name or a .sol file.

    Routes are put on other vehicles, or turned round where that costs nothing, if the model's
    constraints ask for it. Variables that you added are unset, for the solver to complete.

    Args:
        model: A model from `build`, with any changes. Of one from `adopt`, all variables are set.
        routes: Routes in any form that `check` takes, a heuristic's name, or `auto`.
        seed: For the heuristic.

    Returns:
        The routes as the model now holds them.

    Raises:
        WarmStartError: It names the rule that is broken, or a few constraints that conflict with
            the routes. The model is unchanged.

    Example:
        >>> model = vrpmodel.build(vrpmodel.example(), "mtz")
        >>> routes = vrpmodel.warm_start(model, "savings")
        >>> model.x[0, routes[0][0]].value
        1.0
    """
    origin = Origin.of(model)
    seed = validation.whole_number(seed, "seed")
    start = Start(origin.formulation.start_instance, routes, Budget(), seed)
    start.begin(any_fleet=False)
    start.improve()
    matrix, _ = read_model(model)
    arcs = ModelArcs(origin.formulation, matrix)
    values = _placed(arcs, start.require_routes(), start.vehicle_types, never)
    matrix.assign(np.where(matrix.built | origin.adopted, values, np.nan))
    return arcs.check(values).routes


def held_solution(arcs: ModelArcs) -> tuple[Check | None, Floats | None]:
    """The feasible routes that the variables hold, and the values if those satisfy the model."""
    matrix = arcs.matrix
    held = matrix.current_values()
    checked = arcs.check(np.nan_to_num(held))
    if not checked.feasible or np.isnan(held[arcs.is_arc]).all():
        return None, None
    exact = matrix.rounded(held)
    is_whole = not np.isnan(exact).any() and arcs.check(exact) == checked
    return checked, exact if is_whole and matrix.broken(exact) is None else None


def held_report(checked: Check) -> WarmStart:
    return WarmStart("model", checked.cost, False, [Stage("model", checked.cost, True, 0)])


def starting_values(
    arcs: ModelArcs, start: Start, notes: list[str], stop: Stop
) -> tuple[Floats | None, WarmStart]:
    """`auto` first tries what the variables hold. `notes` gets the reason for any refusal."""

    def placed(name: str, routes: Routes, vehicle_types: list[int] | None = None) -> Floats | None:
        try:
            values = _placed(arcs, routes, vehicle_types, stop)
        except WarmStartError as error:
            notes.append(f"{error} So the routes from {name} were not used.")
        except Stopped:
            notes.append(f"Time ran out while the routes from {name} were fitted to the model.")
        else:
            return None if np.isnan(values).any() else values
        return None

    if start.automatic:
        checked, values = held_solution(arcs)
        if checked is not None:
            values = placed("the model", checked.routes) if values is None else values
            if values is not None:
                return values, held_report(checked)
        model, origin = arcs.matrix.model, Origin.of(arcs.matrix.model)
        if not origin.adopted and (origin.formulation.flaws or origin.loosening(model)):
            return None, WarmStart()  # good routes would only hide what this model allows
    start.begin()
    start.improve()
    notes += start.notes
    values = None if start.cost is None else placed(start.source, start.routes, start.vehicle_types)
    report = start.report(accepted=False)
    return values, report if values is not None else replace(report, cost=None)


def _placed(arcs: ModelArcs, routes: Routes, vehicle_types: list[int] | None, stop: Stop) -> Floats:
    """Values for all variables, the user's too, that drive these routes and satisfy the model.

    In a model that is not linear, the user's variables may be left at NaN.
    """
    matrix, values = arcs.matrix, arcs.route_values(routes, vehicle_types)
    added = ~matrix.built
    values[added] = np.where(matrix.fixed, matrix.lower, np.nan)[added]
    broken = matrix.broken(values)
    complete = not np.isnan(values).any() and not matrix.continuous_objective
    if not Origin.of(matrix.model).adopted and broken is None and (complete or matrix.not_linear):
        return values
    completion = Completion(arcs, routes, vehicle_types, stop)
    if (completed := completion.values()) is not None:
        return completed
    conflicting = completion.conflict() or list(filter(None, [broken]))
    raise WarmStartError(f"The start breaks {in_words(conflicting)}.")
