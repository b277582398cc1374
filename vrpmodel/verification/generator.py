"""Seeded random instances.

After Uchoa, Pecin, Pessoa, Poggi, Vidal and Subramanian (2017), "New benchmark instances for the
Capacitated Vehicle Routing Problem". The scheme is theirs; the random numbers are not, so this
does not give their X instances, and its clusters are tighter than those of the published files.
"""

import math

import numpy as np
from numpy.typing import NDArray

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Rounding

Whole = NDArray[np.int64]

GRID = 1000
CLUSTER_DECAY = 40
SERVICE_TIME = 50  # at each customer, where there are time windows
LAYOUTS = ("uniform", "clustered", "mixed")
DEPOTS = ("central", "corner", "random")
_DEMAND_RANGES = {
    "unit": (1, 1),
    "1-10": (1, 10),
    "5-10": (5, 10),
    "1-100": (1, 100),
    "50-100": (50, 100),
}
DEMANDS = (*_DEMAND_RANGES, "quadrant", "few-large")


def generate(
    customers: int,
    *,
    seed: int = 0,
    layout: str = "uniform",
    depot: str = "central",
    demands: str = "1-100",
    route_size: float = 6.0,
    clusters: int | None = None,
    rounding: Rounding = "nearest",
    windows: float | None = None,
) -> Instance:
    """Make a random instance on distinct whole points of [0, 1000]², with a free fleet.

    Args:
        customers: how many customers there are.
        seed: the same seed and options give the same instance.
        layout: `uniform`, `clustered`, or `mixed` for half of each.
        depot: `central`, `corner` or `random`.
        demands: `unit`; uniform on `1-10`, `5-10`, `1-100` or `50-100`; `quadrant` (51-100 in
            two opposite quadrants, 1-50 in the others); or `few-large` (70% to 95% of the
            customers on 1-10, the rest on 50-100).
        route_size: how many customers of average demand fill a vehicle. It sets the capacity.
        clusters: how many clusters there are. By default, 3 to 8 at random.
        rounding: how distances are rounded, as for `Instance`.
        windows: adds time windows, each as wide as this share of the working day. Every customer
            can be served in time by a trip of its own. Places and demands stay the same.

    Returns:
        The instance, which always has a solution.

    Example:
        >>> vrpmodel.generate(20, seed=1, windows=0.25).extra_rules
        ('time windows',)
    """
    customers = validation.whole_number(customers, "customers", least=1)
    validation.require_size(customers)
    seed = validation.whole_number(seed, "seed")
    validation.choice(layout, "layout", LAYOUTS)
    validation.choice(depot, "depot", DEPOTS)
    validation.choice(demands, "demands", DEMANDS)
    route_size = validation.number(route_size, "route_size", positive=True)
    if windows is not None and validation.number(windows, "windows", positive=True) > 1:
        raise InputError(
            f"windows is a share of the working day, at most 1, not {windows:g}. Try 0.25.",
            arguments=["windows"],
        )
    rng = np.random.default_rng([seed, customers])  # other sizes share no points
    if clusters is None:
        clusters = int(rng.integers(3, 9))
    clusters = validation.whole_number(clusters, "clusters", least=1)
    points = _points(rng, customers, layout, depot, clusters)
    loads = _demands(rng, points[1:], demands)
    instance = Instance(
        coordinates=points,
        demands=[0, *loads],
        capacity=max(int(loads.max()), math.ceil(route_size * int(loads.sum()) / customers)),
        rounding=rounding,
        name=f"{layout}-n{customers + 1}-s{seed}",
    )
    return instance if windows is None else _with_windows(rng, instance, windows, route_size)


def _with_windows(
    rng: np.random.Generator, instance: Instance, share: float, route_size: float
) -> Instance:
    """Each window is centred on a time at which a direct trip could serve the customer."""
    trips = np.ceil(instance.distances[0, 1:]).astype(int)
    stops = min(max(route_size, 1), len(trips))
    # The day holds the longest return trip, and the stops of a full vehicle with legs between.
    day = 2 * int(trips.max()) + math.ceil(stops * (SERVICE_TIME + GRID / math.sqrt(len(trips))))
    centres = rng.integers(trips, day - SERVICE_TIME - trips, endpoint=True)
    half = round(share * day / 2)
    windows = np.clip(centres[:, None] + [-half, half], 0, day)
    return instance.replace(
        time_windows=np.vstack([(0, day), windows]),
        service_time=SERVICE_TIME,
        name=f"{instance.name}-w{100 * share:g}",
    )


def _points(
    rng: np.random.Generator, customers: int, layout: str, depot: str, clusters: int
) -> Whole:
    fixed = {"central": (GRID // 2, GRID // 2), "corner": (0, 0)}
    points = [fixed.get(depot) or tuple(rng.integers(0, GRID + 1, 2).tolist())]
    clustered = {"uniform": 0, "clustered": customers, "mixed": customers - customers // 2}[layout]
    _add_points(rng, points, min(clusters, clustered))
    centres = np.array(points[1:])
    _add_points(rng, points, clustered - len(centres), centres)
    _add_points(rng, points, customers - clustered)
    return np.array(points)


def _add_points(
    rng: np.random.Generator,
    points: list[tuple[int, ...]],
    count: int,
    centres: Whole | None = None,
) -> None:
    """Add new points. With centres, each is kept with probability Σ exp(-distance / 40)."""
    wanted = len(points) + count
    taken = set(points)
    while len(points) < wanted:
        drawn = rng.integers(0, GRID + 1, (256, 2))
        if centres is not None:
            distances = np.linalg.norm(drawn[:, None] - centres, axis=2)
            drawn = drawn[rng.random(len(drawn)) < np.exp(-distances / CLUSTER_DECAY).sum(axis=1)]
        for point in map(tuple, drawn.tolist()):
            if point not in taken and len(points) < wanted:
                taken.add(point)
                points.append(point)


def _demands(rng: np.random.Generator, points: Whole, pattern: str) -> Whole:
    def uniform(least: int, most: int) -> Whole:
        return rng.integers(least, most + 1, len(points))

    if pattern == "quadrant":
        east, north = (points >= GRID // 2).T
        return np.where(east == north, uniform(51, 100), uniform(1, 50))
    if pattern == "few-large":
        small = rng.permutation(len(points)) < round(rng.uniform(0.7, 0.95) * len(points))
        return np.where(small, uniform(1, 10), uniform(50, 100))
    return uniform(*_DEMAND_RANGES[pattern])
