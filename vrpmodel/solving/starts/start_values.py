"""Writing routes into a model's variables, in a way that satisfies the user's constraints too."""

import numpy as np

from vrpmodel import validation
from vrpmodel.backends.matrix import Matrix
from vrpmodel.errors import WarmStartError
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.formulations.machinery.construction import Stop, never
from vrpmodel.formulations.machinery.formulation import Formulation, Model
from vrpmodel.problem.instance import Routes
from vrpmodel.problem.metrics import Floats
from vrpmodel.progress.budget import Budget
from vrpmodel.solving.horizons import read_model
from vrpmodel.solving.model_arcs import ModelArcs
from vrpmodel.solving.starts.completion import Completion
from vrpmodel.solving.starts.conflicts import in_words
from vrpmodel.solving.starts.start_routes import Start, StartSource, require_feasible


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
    instance = origin.start_instance
    start = Start(instance, routes, Budget(), validation.whole_number(seed, "seed"))
    if start.given is not None:
        require_feasible(instance, start.given, start.source, start.given_types)
    start.begin()
    start.improve()
    matrix, _ = read_model(model)
    values = place(origin, matrix, start.require_routes(), start.vehicle_types)
    matrix.assign(np.where(matrix.built | origin.adopted, values, np.nan))
    return ModelArcs(origin.formulation, matrix).check(values).routes


def route_values(
    formulation: Formulation, matrix: Matrix, routes: Routes, vehicle_types: list[int] | None = None
) -> Floats:
    """The values of an unchanged model's variables for these routes."""
    values = np.zeros(len(matrix.variables))
    pairs = list(formulation.values(matrix.model, routes, vehicle_types))
    values[matrix.columns(variable for variable, _ in pairs)] = [number for _, number in pairs]
    return values


def place(
    origin: Origin,
    matrix: Matrix,
    routes: Routes,
    vehicle_types: list[int] | None = None,
    stop: Stop = never,
) -> Floats:
    """Values for all variables, the user's too, that drive these routes and satisfy the model.

    In a model that is not linear, the user's variables may be left at NaN.
    """
    values = route_values(origin.formulation, matrix, routes, vehicle_types)
    added = ~matrix.built
    values[added] = np.where(matrix.fixed, matrix.lower, np.nan)[added]
    broken = matrix.broken(values)
    complete = not np.isnan(values).any() and not matrix.continuous_objective
    if not origin.adopted and broken is None and (complete or matrix.not_linear):
        return values
    completion = Completion(origin.formulation, matrix, routes, vehicle_types, stop)
    if (completed := completion.values()) is not None:
        return completed
    conflicting = completion.conflict() or list(filter(None, [broken]))
    raise WarmStartError(f"The start breaks {in_words(conflicting)}.")
