"""Time and memory of sweep-tabu and savings, on X-n1001-k43 and from 500 to 5,000 customers.

Memory is the peak that a method takes beyond the instance. Under a minute.
"""

import math
import time
import tracemalloc
from functools import partial

import numpy as np

import vrpmodel
from benchmarks.common import Journal, Row, entries, hardware, markdown, parser
from heuristics import registry

METHODS = ("sweep-tabu", "savings")
SIZES = (500, 1000, 2000, 5000)
PUBLIC = "X-n1001-k43"
# Stops a route: a fixed number, or a share of all customers, which is harder for the exchange.
SHAPES = {"20 stops a route": lambda size: 20, "5 routes": lambda size: size / 5}


def random_instance(customers: int, stops: float) -> vrpmodel.Instance:
    rng = np.random.default_rng(customers)
    return vrpmodel.Instance(
        coordinates=[(500, 500), *rng.integers(0, 1001, (customers, 2))],
        demands=[0, *rng.integers(1, 10, customers)],
        capacity=5 * stops,
        rounding="nearest",
    )


def measure(method: str, instance: vrpmodel.Instance) -> Row:
    started = time.perf_counter()
    routes = registry.run(method, instance)
    seconds = time.perf_counter() - started
    if not vrpmodel.check(instance, routes).feasible:
        raise SystemExit(f"{method} broke a rule on {instance!r}.")
    tracemalloc.start()  # a second run, since tracing is slow
    registry.run(method, instance)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"seconds": seconds, "megabytes": peak / 1e6}


def growth_line(journal: Journal, method: str, shape: str) -> list[str]:
    rows = [
        journal.measure(
            f"{method} {shape} {size}",
            partial(measure, method, random_instance(size, SHAPES[shape](size))),
        )
        for size in SIZES
    ]
    cells = [f"{row['seconds']:.2f} s, {row['megabytes']:.1f} MB" for row in rows]
    growth = [f"{rows[-1][key] / rows[0][key]:.0f}×" for key in ("seconds", "megabytes")]
    return [method, shape, *cells, *growth]


def main() -> None:
    arguments = parser(__doc__).parse_args()
    journal = Journal("heuristic_scaling", fresh=arguments.fresh)
    print(f"{hardware()}.\n")
    instance = next(each for each in entries(arguments.instances) if each.name == PUBLIC).read()
    rows = {m: journal.measure(f"{m} {PUBLIC}", partial(measure, m, instance)) for m in METHODS}
    lines = [[method, f"{row['seconds']:.2f}"] for method, row in rows.items()]
    print(markdown(["Method", f"Seconds on {PUBLIC}"], lines))
    small, large = SIZES[0], SIZES[-1]
    allowed = (large / small) ** 2 * math.log(large) / math.log(small)
    print(f"From {small:,} to {large:,} customers, n² log n grows {allowed:.0f}×.\n")
    header = ["Method", "Routes", *(f"{size:,}" for size in SIZES), "Time grows", "Memory grows"]
    print(markdown(header, [growth_line(journal, m, shape) for m in METHODS for shape in SHAPES]))


if __name__ == "__main__":
    main()
