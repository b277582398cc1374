"""A study's overhead, its speed-up with two workers, and the gaps of counterexamples."""

import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

import vrpmodel
from benchmarks import common
from benchmarks.common import Row

WORKLOADS = {
    "the default four heuristics": (),
    "two instant heuristics": ("sweep-tabu", "savings"),  # where start-up weighs the most
}
ROUNDS = 3  # one pair of runs can be a fifth off on a shared machine
COUNTEREXAMPLE_TARGETS = {"savings": 0.3, "sweep-tabu": 1.0}


def command(*words: object) -> Row:
    """The JSON of a vrpmodel command, and its wall time from start to exit."""
    began = time.perf_counter()
    arguments = [sys.executable, "-m", "vrpmodel", *map(str, words), "--json"]
    output = subprocess.run(arguments, check=True, capture_output=True).stdout
    return json.loads(output) | {"wall": time.perf_counter() - began}


def timed_study(instances: Path, output: Path, names: tuple[str, ...], workers: int) -> Row:
    """`solves` is what the exact solves and the heuristics took by their own clocks."""
    choices = [word for name in names for word in ("--heuristic", name)]
    found = command("study", instances, *choices, "--workers", workers, "--output", output)
    optima = {row["instance"]: row for row in found["rows"]}.values()
    return {
        "wall": found["wall"],
        "solves": sum(r["optimum_seconds"] for r in optima)
        + sum(r["seconds"] for r in found["rows"]),
        "proven": sum(row["optimum_status"] == "optimal" for row in optima),
    }


def confirmed_counterexample(folder: Path, name: str, seconds: float) -> Row:
    file = folder / f"{name}.vrp"
    search = ["--customers", 6, "--time-limit", seconds, "--output", file]
    wall = command("counterexample", "--heuristic", name, *search)["wall"]
    gap = command("verify", file, "--heuristic", name)["candidates"][0]["gap"]
    return {"wall": wall, "gap": gap, "customers": len(vrpmodel.read(file).customers)}


def study_table(journal: common.Journal, folder: Path, count: int, customers: int) -> str:
    instances, size = folder / "instances", f"{count} instances of {customers} customers"
    command("generate", "--customers", customers, "--count", count, "--output", instances)
    vrpmodel.solve(vrpmodel.generate(customers))  # so that no study has to compile
    rows = []
    for label, names in WORKLOADS.items():
        runs = [
            journal.measure(
                key := f"{size}, {label}, {workers} workers, round {repeat}",
                partial(timed_study, instances, folder / key, names, workers),
            )
            for repeat in range(ROUNDS)
            for workers in (1, 2)
        ]
        ones, twos = runs[::2], runs[1::2]
        speed_ups = [one["wall"] / two["wall"] for one, two in zip(ones, twos, strict=True)]
        figures = [
            spread([one["solves"] for one in ones], ".1f"),
            spread([one["wall"] / one["solves"] - 1 for one in ones], ".1%"),
            spread(speed_ups, ".2f"),
        ]
        rows.append([label, min(run["proven"] for run in runs), *figures])
    return common.markdown([size, "Proven", "Solves (s)", "Overhead", "Speed-up"], rows)


def spread(values: list[float], form: str) -> str:
    return f"{median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def counterexample_table(journal: common.Journal, folder: Path, seconds: float) -> str:
    def row(name: str) -> list[object]:
        search = partial(confirmed_counterexample, folder, name, seconds)
        found = journal.measure(f"{name}, {seconds:g} s", search)
        figures = f"{found['wall']:.1f}", found["customers"], f"{found['gap']:.1%}"
        return [name, *figures, f"{COUNTEREXAMPLE_TARGETS[name]:.0%}"]

    with ThreadPoolExecutor() as cores:  # each search uses one
        rows = list(cores.map(row, COUNTEREXAMPLE_TARGETS))
    header = ["Counterexample", "Seconds", "Customers left", "Gap by verify", "Target"]
    return common.markdown(header, rows)


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--count", type=int, default=200, help="instances in a study")
    parser.add_argument("--customers", type=int, default=20, help="in each of them")
    parser.add_argument("--search-seconds", type=float, default=30)
    options = parser.parse_args()
    journal = common.Journal("studies", fresh=options.fresh)
    print(f"{common.hardware()}\n")
    with tempfile.TemporaryDirectory() as scratch:
        print(study_table(journal, Path(scratch), options.count, options.customers))
        print(counterexample_table(journal, Path(scratch), options.search_seconds))


if __name__ == "__main__":
    main()
