"""Each formulation cold and warm on the panel, and what cuts, Pyomo and the demo cost."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from statistics import mean, median
from unittest import mock

import vrpmodel
from benchmarks.common import Entry, Journal, Row, entries, hardware, markdown, parser
from vrpmodel.formulations import NAMES
from vrpmodel.solving import formulation_solve, model_arcs
from vrpmodel.solving.cut_loop import added_rows as cuts

STARTS = {"cold": None, "warm": "auto"}
# All that touches Pyomo in a solve: building, reading, placing the start and adding cuts.
PYOMO_WORK = [
    (formulation_solve, "construct"),
    (formulation_solve, "Matrix"),
    (model_arcs.ModelArcs, "route_values"),
    (model_arcs.ModelArcs, "__init__"),
    (cuts.Cuts, "_add"),
]


def run(entry: Entry, formulation: str, start: str | None, limit: float) -> Row:
    result = vrpmodel.solve(
        entry.read(), formulation=formulation, warm_start=start, time_limit=limit, threads=1
    )
    proven = result.status == "optimal"
    if entry.contradicts(result.status, result.cost, result.lower_bound):
        raise SystemExit(f"Wrong claim on {entry.name} by {formulation}: {result}")
    first = next((step.seconds for step in result.history if step.cost is not None), None)
    return {"first": first, "gap": result.gap, "proven": proven, "seconds": result.seconds}


def summary(rows: list[Row], limit: float) -> list[str]:
    firsts = [row["first"] for row in rows if row["first"] is not None]
    gaps = [row["gap"] for row in rows if row["gap"] is not None]
    return [
        f"{len(firsts)} of {len(rows)}",
        f"{median(firsts):.2f}" if firsts else "-",
        f"{mean(gaps):.1%}" if gaps else "-",
        f"{sum(row['proven'] for row in rows)} of {len(rows)}",
        f"{sum(row['seconds'] if row['proven'] else limit for row in rows):.1f}",
    ]


def cell(row: Row) -> str:
    if row["proven"]:
        return f"{row['seconds']:.2f} s"
    return "no routes" if row["gap"] is None else f"{row['gap']:.1%}"


def cold_against_warm(panel: list[Entry], limit: float, journal: Journal) -> None:
    rows = {
        (name, label): [
            journal.measure(
                f"{entry.name} {name} {label} {limit}", partial(run, entry, name, start, limit)
            )
            for entry in panel
        ]
        for name in NAMES
        for label, start in STARTS.items()
    }
    print(f"Cold against warm: {len(panel)} panel instances, {limit:g} s each, one thread.\n")
    header = ["Formulation", "Start", "With routes", "Median seconds to them"]
    header += ["Mean gap, where routes", "Proven", "Seconds (unproven count the limit)"]
    print(markdown(header, ([*key, *summary(runs, limit)] for key, runs in rows.items())))
    print("Time to proof, or the gap at the limit: cold / warm.\n")
    lines = [
        [entry.name, *(" / ".join(cell(rows[n, s][i]) for s in STARTS) for n in NAMES)]
        for i, entry in enumerate(panel)
    ]
    print(markdown(["Instance", *NAMES], lines))


def three_index_seconds(instance: vrpmodel.Instance, **options: object) -> Row:
    began = time.process_time()
    result = vrpmodel.solve(instance, formulation="three-index", **options)
    return {"seconds": time.process_time() - began, "status": result.status}


def pyomo_share(instance: vrpmodel.Instance, seed: int) -> Row:
    inside = 0.0

    def timed(work):
        def measured(*arguments):
            nonlocal inside
            began = time.process_time()
            try:
                return work(*arguments)
            finally:
                inside += time.process_time() - began

        return measured

    with ExitStack() as patches:
        for owner, name in PYOMO_WORK:
            patches.enter_context(mock.patch.object(owner, name, timed(getattr(owner, name))))
        began = time.process_time()
        status = vrpmodel.solve(instance, formulation="two-index", seed=seed).status
    seconds = time.process_time() - began
    return {"share": inside / seconds, "seconds": seconds, "status": status}


def demo_ratio() -> Row:
    def seconds(code: str) -> float:
        before = os.times()
        subprocess.run([sys.executable, "-c", code, "demo"], check=True, capture_output=True)
        after = os.times()
        return sum(after[2:4]) - sum(before[2:4])

    commands = ("from vrpmodel.cli import main; main()", "import pyomo.environ")
    demo, pyomo = (median(seconds(code) for _ in range(5)) for code in commands)
    return {"demo": demo, "pyomo": pyomo}


def speed_up(vehicles: int | None, journal: Journal) -> list[str]:
    example = vrpmodel.example().replace(vehicles=vehicles)
    plain = partial(three_index_seconds, example, cuts=False, warm_start=None)
    cold = journal.measure(f"example plain {vehicles}", plain)
    warm = journal.measure(f"example {vehicles}", partial(three_index_seconds, example))
    return [
        f"Worked example, {example.fleet_rule}, `three-index`: plain and cold / cuts and start",
        f"{cold['seconds']:.1f} s ({cold['status']}) / {warm['seconds']:.3g} s "
        f"({warm['status']}) = {cold['seconds'] / warm['seconds']:.0f} times",
        "at least 15 times",
    ]


def targets(named: dict[str, Entry], journal: Journal) -> None:
    e22 = journal.measure("E-n22-k4", partial(three_index_seconds, named["E-n22-k4"].read()))
    a32 = named["A-n32-k5"].read()
    shares = [journal.measure(f"share {s}", partial(pyomo_share, a32, s)) for s in range(5)]
    share, times = max(shares, key=lambda row: row["share"]), [row["seconds"] for row in shares]
    demo = journal.measure("demo", demo_ratio)
    lines = [
        *(speed_up(vehicles, journal) for vehicles in (4, None)),
        ["E-n22-k4, `three-index`", f"{e22['status']} in {e22['seconds']:.2f} s", "within 60 s"],
        [
            "Pyomo's share of `two-index` on A-n32-k5, the highest of five seeds",
            f"{share['share']:.0%} ({share['status']}); {min(times):.1f} to {max(times):.1f} s",
            "under 25%",
        ],
        [
            "`vrpmodel demo` against `import pyomo.environ`",
            f"{demo['demo']:.2f} s / {demo['pyomo']:.2f} s = "
            f"{demo['demo'] / demo['pyomo']:.1f} times",
            "at most 8 times",
        ],
    ]
    print(markdown(["Check, in processor time", "Measured", "Target"], lines))


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--limit", type=float, default=10, help="seconds for each panel solve")
    options.add_argument("--only", nargs="+", help="these panel instances")
    arguments = options.parse_args()
    named = {entry.name: entry for entry in entries(arguments.instances) if entry.panel}
    journal = Journal("formulations", fresh=arguments.fresh)
    for name in NAMES:  # so that no measured run pays for imports or compiled code
        vrpmodel.solve(named["E-n22-k4"].read(), formulation=name, time_limit=2)
    print(f"{hardware()}\n")
    targets(named, journal)
    cold_against_warm([named[name] for name in arguments.only or named], arguments.limit, journal)


if __name__ == "__main__":
    main()
