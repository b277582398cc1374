"""A study's overhead, its speed-up with two workers, and the gaps of counterexamples."""

import json
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import vrpmodel
from benchmarks import common
from benchmarks.common import Row

HEURISTICS = ("sweep-tabu", "savings")
COUNTEREXAMPLE_TARGETS = {"savings": 0.3, "sweep-tabu": 1.0}


def command(*words: object) -> Row:
    """The JSON of a vrpmodel command, and its wall time from start to exit."""
    began = time.perf_counter()
    arguments = [sys.executable, "-m", "vrpmodel", *map(str, words), "--json"]
    output = subprocess.run(arguments, check=True, capture_output=True).stdout
    return json.loads(output) | {"wall": time.perf_counter() - began}


def plain_loop(files: list[Path]) -> Row:
    """The solves alone: one after another in a warm process, with nothing read or written."""
    instances = [vrpmodel.read(file) for file in files]

    def solve_all(instance: vrpmodel.Instance) -> None:
        vrpmodel.solve(instance, threads=1)
        for name in HEURISTICS:
            vrpmodel.solve(instance, method=name)

    solve_all(instances[0])
    began = time.perf_counter()
    for instance in instances:
        solve_all(instance)
    return {"wall": time.perf_counter() - began}


def timed_study(folder: Path, workers: int) -> Row:
    choices = [word for name in HEURISTICS for word in ("--heuristic", name)]
    output = folder / f"study-{workers}"
    found = command("study", folder, *choices, "--workers", workers, "--output", output)
    proven = {row["instance"] for row in found["rows"] if row["optimum_status"] == "optimal"}
    return {"wall": found["wall"], "proven": len(proven)}


def confirmed_counterexample(folder: Path, name: str, seconds: float) -> Row:
    file = folder / f"{name}.vrp"
    search = ["--customers", 6, "--time-limit", seconds, "--output", file]
    wall = command("counterexample", "--heuristic", name, *search)["wall"]
    gap = command("verify", file, "--heuristic", name)["candidates"][0]["gap"]
    return {"wall": wall, "gap": gap, "customers": len(vrpmodel.read(file).customers)}


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--count", type=int, default=200, help="instances in the study")
    parser.add_argument("--customers", type=int, default=20, help="in each of them")
    parser.add_argument("--search-seconds", type=float, default=30)
    options = parser.parse_args()
    journal = common.Journal("studies", fresh=options.fresh)
    print(f"{common.hardware()}\n")

    with tempfile.TemporaryDirectory() as scratch:
        folder, size = Path(scratch), f"{options.count} instances of {options.customers} customers"
        made = ["--customers", options.customers, "--count", options.count, "--output", folder]
        files = list(map(Path, command("generate", *made)["files"]))
        loop = journal.measure(f"{size}, loop", partial(plain_loop, files))["wall"]
        one, two = (
            journal.measure(f"{size}, {workers} workers", partial(timed_study, folder, workers))
            for workers in (1, 2)
        )
        rows = [
            ["the solves alone, in a warm loop", f"{loop:.1f}", "", ""],
            ["study, 1 worker", f"{one['wall']:.1f}", one["proven"],
             f"overhead {one['wall'] / loop - 1:.1%} (target: under 10%)"],
            ["study, 2 workers", f"{two['wall']:.1f}", two["proven"],
             f"{one['wall'] / two['wall']:.2f} times as fast (target: 1.6)"],
        ]  # fmt: skip
        print(common.markdown([size, "Seconds", "Proven", "Ratio"], rows))

        rows = []
        for name, target in COUNTEREXAMPLE_TARGETS.items():
            search = partial(confirmed_counterexample, folder, name, options.search_seconds)
            found = journal.measure(f"{name}, {options.search_seconds:g} s", search)
            figures = f"{found['wall']:.1f}", found["customers"], f"{found['gap']:.1%}"
            rows.append([name, *figures, f"{target:.0%}"])
        header = ["Counterexample", "Seconds", "Customers", "Gap by verify", "Target"]
        print(common.markdown(header, rows))


if __name__ == "__main__":
    main()
