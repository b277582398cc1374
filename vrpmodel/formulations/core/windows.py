"""Time windows made as narrow as the roads allow, which makes the big-Ms small."""

import math
from typing import NamedTuple

import numpy as np

from vrpmodel.formulations.core import network
from vrpmodel.formulations.core.horizon import FAR, NO_PUSH, Push
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats

# Times below this, a day in seconds among them, keep their own values in a model.
_LARGE_TIME = 1e5


class Windows(NamedTuple):
    origin: float  # the time that 0 stands for
    earliest: Floats  # [node]
    latest: Floats  # [node]
    duration: Floats  # [i, j]: the service at i and the drive to j
    timely: np.typing.NDArray[np.bool_]  # [i, j]: whether a route that is on time can use the arc


def narrowed_windows(instance: Instance, sooner: Push = NO_PUSH, later: Push = NO_PUSH) -> Windows:
    """No service starts before a vehicle can get there, or too late for it to get home.

    Both paths may pass other customers, as the direct arc need not be the quickest. An optional
    customer keeps its window, since no road limits the time of one that is left out.

    Args:
        sooner, later: how far a user's rules push the times. `sooner` speaks of negated times.
    """
    duration = _durations(instance)
    origin, opens, closes = _finite_windows(instance, sooner, later)
    arcs = network.roads(instance) & ~np.eye(len(duration), dtype=bool)
    legs, allowance = np.where(arcs, duration, np.inf), instance.time_allowance
    if allowance:  # far from the origin, each leg also costs the clock its last digit
        allowance += len(closes) * math.ulp(closes.max())
    earliest = _soonest(instance, legs, opens, closes + allowance)
    latest = -_soonest(instance, legs.T, -closes, allowance - earliest)  # with time run backwards
    served = np.isfinite(latest)
    timely = arcs & served[:, None] & (earliest[:, None] + duration <= latest + allowance)
    optional = np.zeros_like(served) if instance.prizes is None else np.isfinite(instance.prizes)
    earliest = np.where(served & ~optional, earliest, opens)
    latest = np.where(optional, closes, latest)
    return Windows(origin, earliest, np.maximum(earliest, latest), duration, timely)


def longest_route(instance: Instance) -> int:
    """A time within which every route can be driven, apart from waiting."""
    return math.ceil(float(_durations(instance).max(axis=1).sum())) + 1


def _durations(instance: Instance) -> Floats:
    return instance.service_times[:, None] + network.driven(instance, instance.travel_times)


def _soonest(instance: Instance, legs: Floats, opens: Floats, closes: Floats) -> Floats:
    """The first start at each node, on any path from a depot; inf where each is too late."""
    at_depot = np.isin(np.arange(len(opens)), instance.depots)
    starts: Floats = np.where(at_depot, opens, np.inf)
    while True:
        reached = np.maximum((starts[:, None] + legs).min(axis=0), opens)
        sooner = (reached < starts) & (reached <= closes)
        if not sooner.any():
            return starts
        starts = np.where(sooner, reached, starts)


def stated_windows(instance: Instance) -> tuple[Floats, Floats]:
    """When each node opens and closes, within the hours in which any vehicle works."""
    assert instance.time_windows is not None
    opens, closes = instance.time_windows.T
    begins, ends = _working_days(instance)
    return opens.clip(min=begins.min()), closes.clip(max=ends.max())


def _working_days(instance: Instance) -> Floats:
    return np.array([instance.working_day(kind) for kind in instance.fleet]).T


def _finite_windows(instance: Instance, sooner: Push, later: Push) -> tuple[float, Floats, Floats]:
    """An origin, and the windows from there. Far ends that nothing needs are brought nearer."""
    opens, closes = stated_windows(instance)
    route = longest_route(instance)
    far = max(FAR * route, _LARGE_TIME)
    begins, ends = _working_days(instance)
    last_opening, limits = max(opens.max(), begins.max()), np.append(closes, ends)
    first_limit = min(limits.min(), last_opening)
    begin = opens.min()
    if first_limit - begin > far:
        begin = math.floor(first_limit) - route
    origin = float(math.floor(begin)) if abs(begin) >= _LARGE_TIME else 0.0
    begin = min(begin, np.floor(min(first_limit, -sooner.to) - sooner.by) - route)
    near = limits[limits <= last_opening + far]
    end = near.max(initial=max(last_opening, np.ceil(later.to)) + np.ceil(later.by) + route)
    opens, closes = opens.clip(min=begin) - origin, closes.clip(max=end) - origin
    if instance.time_allowance > 1e-9 * route:  # a solver allows for less by itself
        closes += instance.time_allowance
    return origin, opens, closes
