"""`solve`: check the options, start the clock, and hand over to the right method."""

import os
from functools import partial

from heuristics import registry
from vrpmodel.backends.solver_answer import Solver
from vrpmodel.errors import InputError
from vrpmodel.formulations.base import Model
from vrpmodel.formulations.machinery.registry import model_of
from vrpmodel.problem.checking.tours import check
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.result import Progress, Result
from vrpmodel.progress.budget import Budget
from vrpmodel.solving.instance_solve import BY_ROUTES, solve_instance
from vrpmodel.solving.settings import Listener, Settings, budget_for
from vrpmodel.solving.stand_ins import with_stand_in_note
from vrpmodel.solving.starts.heuristic_run import run_heuristic
from vrpmodel.solving.starts.start_routes import Start, StartSource


def solve(
    problem: Instance | Model,
    /,
    *,
    method: str = "exact",
    formulation: str = "auto",
    warm_start: StartSource = "auto",
    solver: str = "highs",
    time_limit: float | None = 60,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    cuts: bool = True,
    prover: bool | None = None,
    subtours: str = "mtz",
    symmetry_breaking: bool = False,
    memory_limit: float = 4.0,
    progress: Listener | None = None,
    certificate: str | os.PathLike[str] | None = None,
) -> Result:
    """The best routes that can be found in the time, and what is proven about them.

    At the time limit or on Ctrl-C the result has the best routes and the best bound so far.

    Args:
        problem: An instance, a model from `build` with any changes, or a model from `adopt`.
            Afterwards a model's variables hold the result, and nothing else in it has changed.
        method: `exact`, or a heuristic's name.
        formulation: `auto` picks the fastest method. A name solves that formulation itself.
        warm_start: A heuristic's name, routes in any form that `check` takes, or None or False.
            `auto` or True is the routes that a model holds, or else a heuristic's.
        solver: Any that Pyomo knows. Another than `highs` solves a model as it stands.
        time_limit: In seconds, for everything. None is no limit.
        iterations: How long a heuristic `method` searches, in place of its own count.
        seed: For the heuristics and the solver. The same seed gives the same routes.
        threads: The most that the solve uses.
        cuts: False solves the formulation with its LP as it is stated, for teaching.
        prover: Whether a model goes to branch, cut and price, as far as its edits allow. By
            default it does from 9 customers on. False solves the formulation itself.
        subtours, symmetry_breaking: For `three-index`, as in `build`.
        memory_limit: In GB, for column generation.
        progress: Called whenever the best routes, the bound or the activity change.
        certificate: A file for a proof that `recheck` can verify. The solve itself then has at
            most half of the time limit, and finding that proof has the rest.

    Returns:
        A `Result`, whose routes have passed the tour check.

    Raises:
        LimitError: The formulation that was named would have too many variables.
        UnsupportedError: The heuristic that was named, or a certificate, cannot keep a rule.
        WarmStartError: Given routes break a rule of the instance, other than the fleet limits.

    Example:
        >>> instance = vrpmodel.Instance(
        ...     coordinates=[(0, 0), (3, 4), (6, 8)], demands=[0, 4, 5], capacity=10
        ... )
        >>> vrpmodel.solve(instance).cost
        20.0
        >>> model = vrpmodel.build(instance)
        >>> model.two_routes = pyo.Constraint(expr=model.route_count >= 2)
        >>> result = vrpmodel.solve(model)
        >>> result.status, result.routes
        ('optimal', [[1], [2]])
    """
    settings = Settings(
        method=method,
        iterations=iterations,
        formulation=formulation,
        options={"subtours": subtours, "symmetry_breaking": symmetry_breaking},
        solver=Solver(solver, seed, threads),
        cuts=cuts,
        prover=prover,
        memory_limit=memory_limit,
        progress=progress,
    )
    budget = budget_for(time_limit)
    with budget.catching_interrupts():
        solving = partial(_solve, problem, warm_start, settings, budget)
        if certificate is None:
            return with_stand_in_note(solving())
        with budget.paused():
            from vrpmodel.solving.certified_solve import solve_certified
        return with_stand_in_note(solve_certified(problem, certificate, solving, settings, budget))


def _solve(
    problem: Instance | Model, warm_start: StartSource, settings: Settings, budget: Budget
) -> Result:
    method, formulation = settings.method, settings.formulation
    if isinstance(problem, Instance) and method != "exact":
        return _solve_heuristically(problem, warm_start, settings, budget)
    as_stated = formulation == "paper" or (settings.prover is False and formulation in BY_ROUTES)
    if isinstance(problem, Instance) and not as_stated:
        return solve_instance(problem, warm_start, settings, budget)
    with budget.paused():  # loading Pyomo is part of starting the program
        from vrpmodel.solving.model_solve import solve_built
    model = model_of(problem, formulation, **settings.options)
    if method != "exact":
        raise InputError(f"{method} cannot see a model's constraints. Give it the instance.")
    return solve_built(model, warm_start, settings, budget)


def _solve_heuristically(
    instance: Instance, source: StartSource, settings: Settings, budget: Budget
) -> Result:
    name, iterations, seed = settings.method, settings.iterations, settings.solver.seed
    start = Start(instance, source, budget, seed)
    if not start.automatic:
        start.begin()
    if settings.progress is not None:
        settings.progress(Progress(budget.elapsed, name, None, None))
    routes = run_heuristic(
        name, instance, budget, seed=seed, iterations=iterations, start=start.routes or None
    )
    checked = check(instance, routes)
    cost = checked.cost if checked.feasible else None
    return Result(
        instance=instance,
        status="feasible" if checked.feasible else "unknown",
        routes=checked.routes if checked.feasible else [],
        cost=cost,
        objective=cost,
        method=name,
        seconds=budget.elapsed,
        problems=checked.problems,
        notes=list(dict.fromkeys([*start.notes, *registry.notes(name, instance)])),
        interrupted=budget.interrupted,
    )
