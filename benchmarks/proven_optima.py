"""Makes the instances in tests/cases/proven, and proves their optima with VRPSolverEasy.

It shares no code with vrpmodel, not even the file writer or the distances, so that the tests have
values from outside. Run `python -m benchmarks.proven_optima` after
`pip install VRPSolverEasy==0.1.3`.
"""

import csv
import math
import random
import time
from importlib.metadata import version
from itertools import combinations, permutations
from pathlib import Path
from typing import NamedTuple

from VRPSolverEasy.src import constants, solver

FOLDER = Path(__file__).parents[1] / "tests" / "cases" / "proven"
DAY = 480
SERVICE_TIME = 10
SECONDS = 600


class Kind(NamedTuple):
    """A type of vehicle."""

    capacity: int
    count: int
    fixed_cost: int = 0
    distance_cost: int = 1


class Recipe(NamedTuple):
    customers: int
    fleet: list[Kind]
    has_windows: bool = False


class Case(NamedTuple):
    """Node 0 is the depot."""

    points: list[tuple[int, int]]
    demands: list[int]
    windows: list[tuple[int, int]] | None
    fleet: list[Kind]

    def distance(self, i: int, j: int) -> int:
        return round(math.dist(self.points[i], self.points[j]))


RECIPES = {
    "plain-24": Recipe(24, [Kind(70, 5)]),
    "plain-36": Recipe(36, [Kind(150, 4)]),
    "windows-30": Recipe(30, [Kind(80, 8)], has_windows=True),
    "windows-45": Recipe(45, [Kind(130, 10)], has_windows=True),
    "mixed-20": Recipe(20, [Kind(40, 4, 10), Kind(70, 1, 30), Kind(120, 2, 40, 2)]),
    "mixed-windows-25": Recipe(25, [Kind(50, 4, 20), Kind(110, 2, 50, 2)], has_windows=True),
}


def generate(name: str, recipe: Recipe) -> Case:
    rng = random.Random(name)
    points = [(rng.randrange(100), rng.randrange(100)) for _ in range(recipe.customers)]
    demands = [rng.randint(3, 20) for _ in points]
    openings = [rng.randrange(40, DAY - 160) for _ in points]
    windows = [(0, DAY)] + [(opens, opens + rng.randint(40, 100)) for opens in openings]
    return Case(
        [(40, 50), *points], [0, *demands], windows if recipe.has_windows else None, recipe.fleet
    )


def vrplib_text(name: str, case: Case) -> str:
    vehicles = [kind for kind in case.fleet for _ in range(kind.count)]
    keywords = {
        "NAME": name,
        "TYPE": "CVRPTW" if case.windows else "CVRP",
        "DIMENSION": len(case.points),
        "EDGE_WEIGHT_TYPE": "EUC_2D",
        "VEHICLES": len(vehicles),
    }
    sections = {"NODE_COORD": case.points, "DEMAND": [(demand,) for demand in case.demands]}
    if case.windows:
        keywords["SERVICE_TIME"] = SERVICE_TIME
        sections["TIME_WINDOW"] = case.windows
    if len(case.fleet) == 1:
        keywords["CAPACITY"] = case.fleet[0].capacity
    else:
        sections["CAPACITY"] = [(kind.capacity,) for kind in vehicles]
        sections["VEHICLES_FIXED_COST"] = [(kind.fixed_cost,) for kind in vehicles]
        sections["VEHICLES_UNIT_DISTANCE_COST"] = [(kind.distance_cost,) for kind in vehicles]
    lines = [f"{keyword} : {value}" for keyword, value in keywords.items()]
    for title, rows in sections.items():
        lines.append(f"{title}_SECTION")
        lines += [" ".join(map(str, [number, *row])) for number, row in enumerate(rows, 1)]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""])


def proven_optimum(case: Case) -> int:
    """Service is counted in the time of the link that follows, so a window bounds its start."""
    model = solver.Model()
    windows = case.windows or [(0, 0)] * len(case.points)  # the solver's way to say "none"
    for number, kind in enumerate(case.fleet, 1):
        model.add_vehicle_type(
            id=number,
            start_point_id=0,
            end_point_id=0,
            capacity=kind.capacity,
            max_number=kind.count,
            fixed_cost=kind.fixed_cost,
            var_cost_dist=kind.distance_cost,
            tw_end=windows[0][1],
        )
    model.add_depot(id=0, tw_end=windows[0][1])
    for customer, (opens, closes) in enumerate(windows[1:], 1):
        model.add_customer(
            id=customer, demand=case.demands[customer], tw_begin=opens, tw_end=closes
        )
    pairs = permutations if case.windows else combinations
    for i, j in pairs(range(len(case.points)), 2):
        distance = case.distance(i, j)
        duration = distance + (SERVICE_TIME if i else 0) if case.windows else 0
        model.add_link(i, j, is_directed=bool(case.windows), distance=distance, time=duration)
    model.set_parameters(time_limit=SECONDS, print_level=-2)
    model.solve()
    if model.status != constants.OPTIMAL_SOL_FOUND:
        raise SystemExit(f"VRPSolverEasy proved no optimum: {model.message}")
    return round(model.solution.value)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    rows = [("file", "optimum", "proven by")]
    for name, recipe in RECIPES.items():
        started, case = time.perf_counter(), generate(name, recipe)
        optimum = proven_optimum(case)
        print(f"{name}: {optimum}, in {time.perf_counter() - started:.0f} s", flush=True)
        (FOLDER / f"{name}.vrp").write_text(vrplib_text(name, case), newline="\n")
        rows.append((f"{name}.vrp", str(optimum), f"VRPSolverEasy {version('VRPSolverEasy')}"))
    with (FOLDER / "optima.csv").open("w", newline="") as table:
        csv.writer(table, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
