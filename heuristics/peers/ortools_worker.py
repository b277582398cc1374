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
        problem = {key: arrays[key].tolist() for key in arrays}
    manager = pywrapcp.RoutingIndexManager(len(problem["demands"]), problem["vehicles"], 0)
    model = pywrapcp.RoutingModel(manager)
    _state_rules(model, manager, problem)
    least_cost = math.inf

    def save_if_best() -> None:
        nonlocal least_cost
        if model.CostVar().Min() < least_cost:
            least_cost = model.CostVar().Min()
            draft = answer.with_suffix(".draft")
            draft.write_text(json.dumps(_current_routes(model, manager)))
            draft.replace(answer)

    model.AddAtSolutionCallback(save_if_best)
    model.solver().ReSeed(problem["seed"])
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    if "solutions" in problem:
        settings.solution_limit = problem["solutions"]
        model.AddSearchMonitor(
            model.solver().FailuresLimit(_ROUNDS_A_SOLUTION * problem["solutions"])
        )
    model.SolveWithParameters(settings)


def _state_rules(model: Any, manager: Any, problem: Mapping[str, Any]) -> None:
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(problem["costs"]))
    demands = model.RegisterUnaryTransitVector(problem["demands"])
    model.AddDimension(demands, 0, problem["capacity"], True, "load")
    if "durations" in problem:
        durations = model.RegisterTransitMatrix(problem["durations"])
        model.AddDimension(durations, 0, problem["max_duration"], True, "length")
    # With a tight fleet it would find no first solution, unless it may leave customers for later.
    forfeit = 2 * sum(map(max, problem["costs"])) + 1
    for customer in range(1, len(problem["demands"])):
        model.AddDisjunction([manager.NodeToIndex(customer)], forfeit)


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
