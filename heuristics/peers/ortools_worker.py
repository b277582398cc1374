"""The process that runs OR-Tools: `python ortools_worker.py PROBLEM.npz ROUTES.json`.

It imports nothing of ours, so it never loads highspy. The routes are saved at each improvement,
so the parent can end it at any time.
"""

import json
import math
import os
import signal
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

# Guided local search can circle without end where no move is feasible.
_ROUNDS_A_SOLUTION = 200


def main(question: Path, answer: Path) -> None:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    with np.load(question) as arrays:
        problem = dict(arrays)
    # Each vehicle's type takes the place of the types' counts.
    problem["types"] = np.arange(len(problem["counts"])).repeat(problem.pop("counts"))
    homes = problem["depots"][problem["types"]].tolist()
    manager = pywrapcp.RoutingIndexManager(len(problem["distances"]), len(homes), homes, homes)
    model = pywrapcp.RoutingModel(manager)
    for state in (_state_costs, _state_loads, _state_limits_on_arcs):
        state(model, manager, problem)
    least_cost = math.inf

    def save_if_best() -> None:
        nonlocal least_cost
        if model.CostVar().Min() < least_cost:
            least_cost = model.CostVar().Min()
            draft = answer.with_suffix(".draft")
            draft.write_text(json.dumps(_current_routes(model, manager)), encoding="utf-8")
            draft.replace(answer)

    model.AddAtSolutionCallback(save_if_best)
    model.solver().ReSeed(int(problem["seed"]))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    if "solutions" in problem:
        settings.solution_limit = int(problem["solutions"])
        model.AddSearchMonitor(
            model.solver().FailuresLimit(_ROUNDS_A_SOLUTION * settings.solution_limit)
        )
    model.SolveWithParameters(settings)


def _state_costs(model: Any, manager: Any, problem: Mapping[str, Any]) -> None:
    distances, rates, fixed_costs = problem["distances"], problem["rates"], problem["fixed_costs"]
    costs = {rate: model.RegisterTransitMatrix((rate * distances).tolist()) for rate in set(rates)}
    for vehicle, kind in enumerate(problem["types"]):
        model.SetArcCostEvaluatorOfVehicle(costs[rates[kind]], vehicle)
        model.SetFixedCostOfVehicle(int(fixed_costs[kind]), vehicle)
    if problem["vehicles"] < model.vehicles():
        model.SetMaximumNumberOfActiveVehicles(int(problem["vehicles"]))
    # With a tight fleet it would find no first solution, unless it may leave customers for later.
    forfeit = 8 * int(problem["dearest_plan"])
    for customer, prize in enumerate(problem["prizes"][1:].tolist(), 1):
        model.AddDisjunction([manager.NodeToIndex(customer)], forfeit if prize < 0 else prize)
    if 0 not in problem["depots"]:  # it takes every node for a stop, unless a vehicle starts there
        model.AddDisjunction([manager.NodeToIndex(0)], 0)
        model.ActiveVar(manager.NodeToIndex(0)).SetValue(0)


def _state_loads(model: Any, _: Any, problem: Mapping[str, Any]) -> None:
    def dimension(name: str, changes: Any, load: int, *, from_zero: bool) -> Any:
        transits = model.RegisterUnaryTransitVector(changes.tolist())
        capacities = problem["capacities"][problem["types"], load].tolist()
        model.AddDimensionWithVehicleCapacity(transits, 0, capacities, from_zero, name)
        return model.GetDimensionOrDie(name)

    for load, (given, taken) in enumerate(
        zip(problem["deliveries"], problem["collected"], strict=True)
    ):
        delivered = dimension(f"delivered {load}", given, load, from_zero=True)
        if taken.any():
            on_board = dimension(f"on board {load}", taken - given, load, from_zero=False)
            for vehicle in range(model.vehicles()):
                at_start = on_board.CumulVar(model.Start(vehicle))
                model.solver().Add(at_start == delivered.CumulVar(model.End(vehicle)))


def _state_limits_on_arcs(model: Any, manager: Any, problem: Mapping[str, Any]) -> None:
    def dimension(name: str, uses: Any, most: int, *, waits: bool = False) -> Any:
        transits = model.RegisterTransitMatrix(uses.tolist())
        model.AddDimension(transits, int(most) * waits, int(most), not waits, name)
        return model.GetDimensionOrDie(name)

    if (missing := problem["distances"] == problem["no_road"]).any():
        # Dear and not forbidden, or customers that can only ride together would never be placed.
        driven = dimension("missing roads", missing.astype(int), len(missing))
        driven.SetSpanCostCoefficientForAllVehicles(int(problem["dearest_plan"]))
    if "lengths" in problem:
        dimension("length", problem["lengths"], problem["max_length"])
    if "ranges" in problem:
        ranges = problem["ranges"][problem["types"]].tolist()
        driven = dimension("range", np.where(missing, 0, problem["distances"]), max(ranges))
        for vehicle, most in enumerate(ranges):
            driven.CumulVar(model.End(vehicle)).SetMax(most)
    if "windows" in problem:
        windows = problem["windows"]
        clock = dimension("time", problem["durations"], windows.max(), waits=True)
        for index in range(manager.GetNumberOfIndices()):
            clock.CumulVar(index).SetRange(*windows[manager.IndexToNode(index)].tolist())
        for vehicle, hours in enumerate(problem["hours"][problem["types"]].tolist()):
            for index in (model.Start(vehicle), model.End(vehicle)):
                clock.CumulVar(index).SetRange(*hours)


def _current_routes(model: Any, manager: Any) -> list[list[int]]:
    routes = []
    for vehicle in range(model.vehicles()):
        route, index = [], model.NextVar(model.Start(vehicle)).Value()
        while not model.IsEnd(index):
            route.append(manager.IndexToNode(index))
            index = model.NextVar(index).Value()
        routes.append(route)
    return [route for route in routes if route]


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the parent's end of the pipe closes
    os._exit(1)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    threading.Thread(target=_end_with_parent, daemon=True).start()
    main(Path(sys.argv[1]), Path(sys.argv[2]))
