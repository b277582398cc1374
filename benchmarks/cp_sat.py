"""The exact peer: OR-Tools' CP-SAT, on a multiple circuit with load variables.

OR-Tools and highspy clash in one process, so this is a program of its own: one JSON object in,
one out.
"""

import json
import sys
import time
from itertools import permutations
from typing import Any

from ortools.sat.python import cp_model


def build(
    distances: list[list[int]], demands: list[int], capacity: int, vehicles: int
) -> cp_model.CpModel:
    model = cp_model.CpModel()
    nodes = range(len(demands))
    load = [model.new_int_var(demand, capacity, "") for demand in demands]
    driven = {
        (i, j): model.new_bool_var("")
        for i, j in permutations(nodes, 2)
        if demands[i] + demands[j] <= capacity
    }
    model.add_multiple_circuit([(i, j, arc) for (i, j), arc in driven.items()])
    for (i, j), arc in driven.items():
        if i and j:
            model.add(load[j] >= load[i] + demands[j]).only_enforce_if(arc)
    model.add(sum(driven[0, j] for j in nodes[1:]) <= vehicles)
    model.minimize(sum(distances[i][j] * arc for (i, j), arc in driven.items()))
    return model


def solve(problem: dict[str, Any], seconds: float, workers: int) -> dict[str, Any]:
    started = time.perf_counter()
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.linearization_level = 2
    status = solver.solve(build(**problem))
    names = {cp_model.OPTIMAL: "optimal", cp_model.FEASIBLE: "feasible"}
    return {
        "status": names.get(status, "unknown"),
        "cost": solver.objective_value if status in names else None,
        "lower_bound": solver.best_objective_bound,
        "seconds": time.perf_counter() - started,
    }


if __name__ == "__main__":
    print(json.dumps(solve(**json.load(sys.stdin))))
