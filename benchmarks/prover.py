"""Proofs from the file alone, with the kernels already compiled. About 11 minutes.

panel:   twelve instances, 30 s each, beside CP-SAT.
classic: classic/ and tsplib/ up to 100 customers, 60 s each.
long:    CMT1 and CMT6, 10 minutes each.

The exit status is 1 if any claim contradicts optima.csv.
"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial

import vrpmodel
from benchmarks.common import HERE, Entry, Journal, Row, entries, hardware, markdown, parser

PARTS = ("panel", "classic", "long")
LONG = ("CMT1", "CMT6")
Runs = list[tuple[Entry, Row]]


def run_ours(entry: Entry, seconds: float, threads: int) -> Row:
    started = time.perf_counter()
    result = vrpmodel.solve(entry.read(), time_limit=seconds, threads=threads)
    return {
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "seconds": time.perf_counter() - started,
        "peak_gb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9,
    }


def run_cp_sat(entry: Entry, seconds: float, workers: int) -> Row:
    instance = entry.read()
    problem = {
        "distances": instance.distances.astype(int).tolist(),
        "demands": instance.demands.astype(int).tolist(),
        "capacity": int(instance.capacity),
        "vehicles": instance.vehicles,
    }
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-I", HERE / "cp_sat.py"],
        input=json.dumps({"problem": problem, "seconds": seconds, "workers": workers}),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return dict(json.loads(done.stdout), process_seconds=time.perf_counter() - started)


def run_command(entry: Entry, seconds: float) -> Row:
    flags = ["--vehicles", entry.vehicles] if entry.vehicles else []
    flags += ["--time-limit", seconds, "--threads", 1, "--json"]
    started = time.perf_counter()
    command = [sys.executable, "-m", "vrpmodel", "solve", entry.path, *map(str, flags)]
    answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    row = {key: answer[key] for key in ("status", "cost", "lower_bound")}
    return row | {"seconds": time.perf_counter() - started}


OURS, COMMANDS, CP_SAT = "vrpmodel, 1 thread", "vrpmodel, as commands", "CP-SAT, 1 worker"
METHODS: dict[str, Callable[[Entry, float], Row]] = {
    OURS: partial(run_ours, threads=1),
    "vrpmodel, 2 threads": partial(run_ours, threads=2),
    COMMANDS: run_command,
    CP_SAT: partial(run_cp_sat, workers=1),
    "CP-SAT, 8 workers": partial(run_cp_sat, workers=8),
}


def run_all(journal: Journal, method: str, chosen: Sequence[Entry], seconds: float) -> Runs:
    runs = []
    for entry in chosen:
        key = f"{entry.name} {method} {seconds}"
        runs.append((entry, journal.measure(key, partial(METHODS[method], entry, seconds))))
    return runs


def is_proven(row: Row) -> bool:
    return bool(row["status"] == "optimal")


def total_seconds(runs: Runs, limit: float) -> float:
    return sum(row["seconds"] if is_proven(row) else limit for _, row in runs)


def tally(runs: Runs) -> str:
    return f"{sum(is_proven(row) for _, row in runs)} of {len(runs)}"


def details(runs: Runs) -> str:
    def line(entry: Entry, row: Row) -> list[str]:
        cost, bound = row["cost"], row["lower_bound"]
        ends = ["-", "-"] if cost is None else [f"{cost:.6g}", f"{100 * (1 - bound / cost):.2f}%"]
        return [entry.name, row["status"], f"{entry.best:g}", *ends, f"{row['seconds']:.1f}"]

    header = ["Instance", "Status", "Published", "Cost", "Gap to the bound", "Seconds"]
    return markdown(header, [line(*run) for run in runs])


def panel(journal: Journal, table: Sequence[Entry]) -> Runs:
    chosen, limit = [entry for entry in table if entry.panel], 30
    runs = {method: run_all(journal, method, chosen, limit) for method in METHODS}
    totals = {method: total_seconds(runs[method], limit) for method in runs}
    lines = [
        [method, tally(runs[method]), f"{total:.1f}", f"{total / totals[OURS]:.1f}"]
        for method, total in totals.items()
    ]
    print(f"Panel, {limit} s each. A time-out counts as the limit.\n")
    print(markdown(["Method", "Proven", "Total seconds", "Time / the first"], lines))
    starting = sum(row["process_seconds"] - row["seconds"] for _, row in runs[CP_SAT])
    ratio = (totals[CP_SAT] + starting) / totals[COMMANDS]
    print(f"With the start of its processes, {CP_SAT} takes {ratio:.1f} times as long as commands.")
    return [run for method in runs if method.startswith("vrpmodel") for run in runs[method]]


def classic(journal: Journal, table: Sequence[Entry]) -> Runs:
    chosen = [e for e in table if e.folder in ("classic", "tsplib") and e.customers <= 100]
    runs, lines = run_all(journal, OURS, chosen, 60), []
    for most in (50, 65, 100):
        within = [(entry, row) for entry, row in runs if entry.customers <= most]
        seconds = sorted(row["seconds"] for _, row in within)
        lines.append(
            [most, tally(within), f"{seconds[len(seconds) // 2]:.1f}", f"{seconds[-1]:.1f}"]
        )
    print("classic/ and tsplib/, 60 s each:\n")
    print(markdown(["Customers, at most", "Proven", "Median seconds", "Most seconds"], lines))
    print("Those that took over 20 s:\n")
    print(details([(entry, row) for entry, row in runs if row["seconds"] > 20]))
    return runs


def long(journal: Journal, table: Sequence[Entry]) -> Runs:
    runs = run_all(journal, OURS, [entry for entry in table if entry.name in LONG], 600)
    print("10 minutes each:\n")
    print(details(runs))
    return runs


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--part", choices=PARTS, action="append", help="default: all")
    arguments = options.parse_args()
    journal, table = Journal("prover", fresh=arguments.fresh), entries(arguments.instances)
    for instance in (vrpmodel.example(), vrpmodel.generate(30, route_size=6)):
        vrpmodel.solve(instance)  # so that no compile or import is timed
    print(f"{hardware()}.\n")
    parts = {"panel": panel, "classic": classic, "long": long}
    runs = [run for part in arguments.part or PARTS for run in parts[part](journal, table)]
    wrong = [
        entry.name
        for entry, row in runs
        if entry.contradicts(row["status"], row["cost"], row["lower_bound"])
    ]
    print(f"Peak memory: {max(row.get('peak_gb', 0) for _, row in runs):.2f} GB.")
    print(f"Wrong claims in {len(runs)} runs: {', '.join(wrong) or 'none'}.")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
