"""Added constraints, against a search through all routes."""

import math
from collections.abc import Callable

import vrpmodel
from marking.tools import Model, Routes, WrongAnswer, close, every_solution, length, require

# One-way distances, so that a rule cannot be met by turning a route round.
INSTANCE = vrpmodel.Instance(
    distances=[
        [0, 12, 19, 15, 11, 6],
        [14, 0, 5, 21, 24, 17],
        [17, 9, 0, 10, 26, 25],
        [10, 19, 13, 0, 20, 18],
        [9, 22, 28, 23, 0, 16],
        [7, 20, 23, 19, 18, 0],
    ],
    demands=[0, 3, 4, 3, 5, 2],
    capacity=11,
    vehicles=3,
)


def require_optimum(
    change: Callable[..., None], arguments: list[int], objective: Callable[..., float]
) -> None:
    """`objective(routes, *arguments)` is what the model should minimise: inf where forbidden."""
    model = vrpmodel.build(INSTANCE, "three-index")
    change(model, *arguments)
    try:
        result = vrpmodel.solve(model)
    except vrpmodel.VrpModelError as error:
        raise WrongAnswer(f"The model cannot be solved. {error}") from None
    best = min(every_solution(INSTANCE), key=lambda routes: objective(routes, *arguments))
    expected = objective(best, *arguments)
    case = f"With demands 3, 4, 3, 5, 2 and your function given {', '.join(map(str, arguments))}"
    require(result.status == "optimal", f"{case}, the model is {result.status}, but {best} works.")
    require(
        math.isfinite(objective(result.routes, *arguments)),
        f"{case}, the model allows {result.routes}, which breaks the rule.",
    )
    require(
        result.objective is not None and close(round(result.objective, 3), expected),
        f"{case}, the model's optimum is {result.objective:g}, for {result.routes}. "
        f"It should be {expected:g}, for {best}.",
    )


def lengths(routes: Routes) -> list[float]:
    return [length(INSTANCE.distances, route) for route in routes]


def check_serve_first(serve_first: Callable[[Model, int], None]) -> None:
    def objective(routes: Routes, customer: int) -> float:
        return sum(lengths(routes)) if any(route[0] == customer for route in routes) else math.inf

    for customer in INSTANCE.customers:
        require_optimum(serve_first, [customer], objective)


def check_require_load(require_load: Callable[[Model, float], None]) -> None:
    def objective(routes: Routes, least: float) -> float:
        full = all(INSTANCE.demands[route].sum() >= least for route in routes)
        return sum(lengths(routes)) if full else math.inf

    for least in (2, 7, 8):
        require_optimum(require_load, [least], objective)


def check_pay_overtime(pay_overtime: Callable[[Model, float, float], None]) -> None:
    def objective(routes: Routes, shift: float, rate: float) -> float:
        return sum(driven + rate * max(driven - shift, 0) for driven in lengths(routes))

    for shift, rate in [(100, 2), (35, 1), (25, 3)]:
        require_optimum(pay_overtime, [shift, rate], objective)


CHECKS = [check_serve_first, check_require_load, check_pay_overtime]
