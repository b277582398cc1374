"""Seven vehicles that may each serve 70% of A-n32-k5's customers, beside the plain proof."""

import time
from statistics import median

import numpy as np

import vrpmodel
from benchmarks.common import entries, hardware, parser


def with_seven_vehicles(plain: vrpmodel.Instance, seed: int) -> vrpmodel.Instance:
    rng, allowed = np.random.default_rng(seed), round(0.7 * len(plain.customers))
    draws = [rng.choice(plain.customers, allowed, replace=False) for _ in range(7)]
    fleet = [vrpmodel.VehicleType(plain.capacity, 1, may_serve=draw) for draw in draws]
    return plain.replace(fleet=fleet, vehicles=None)


def timed(instance: vrpmodel.Instance) -> tuple[bool, float]:
    began = time.perf_counter()
    result = vrpmodel.solve(instance, time_limit=60, threads=1)
    return result.status == "optimal", time.perf_counter() - began


def main() -> None:
    instances = parser(__doc__).parse_args().instances
    plain = next(entry for entry in entries(instances) if entry.name == "A-n32-k5").read()
    cases = [with_seven_vehicles(plain, seed) for seed in range(20)]
    for first in (plain, cases[0]):
        timed(first)  # so that no compiling is timed
    unit = median(timed(plain)[1] for _ in range(5))
    proven, seconds = zip(*map(timed, cases), strict=True)
    print(f"{hardware()}. 60 s each, one thread. The plain proof takes {unit:.2f} s.")
    print(
        f"{sum(proven)} of {len(cases)} proven, in a median of {median(seconds) / unit:.1f} times"
    )
    print(f"that, and {max(seconds) / unit:.1f} times ({max(seconds):.1f} s) at most.")


if __name__ == "__main__":
    main()
