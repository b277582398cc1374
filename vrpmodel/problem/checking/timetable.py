"""When a route reaches each of its stops, and which of them it reaches too late."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from vrpmodel.problem.fleet import VehicleType
from vrpmodel.problem.instance import Instance


@dataclass(frozen=True)
class Visit:
    """One line of a route's timetable, which begins and ends at its depot, unless it is open.

    Attributes:
        node: The customer or the depot.
        arrival: When the vehicle gets there.
        start: When service starts, after any wait for the window to open.
        departure: When service ends.
    """

    node: int
    arrival: float
    start: float
    departure: float

    @property
    def wait(self) -> float:
        """How long the vehicle waits for the window to open."""
        return self.start - self.arrival


def timetable(
    instance: Instance,
    route: list[int],
    vehicle: VehicleType,
    not_before: Mapping[int, float] | None = None,
) -> tuple[list[Visit], list[str]]:
    """The earliest visits, leaving the depot in time for the first, and what is late in them.

    `not_before` has the customers at which a vehicle waits for longer than their windows ask.
    """
    assert instance.time_windows is not None
    visits = []
    late = []
    depot, (begins, ends) = vehicle.depot, instance.working_day(vehicle)
    for node, opened, before, since in _progress(
        instance, route, depot, {**(not_before or {}), depot: begins}
    ):
        # Times are kept apart from the clock's offset, so that its size costs no precision.
        closes = ends if node == depot else instance.time_windows[node, 1]
        start = opened + since
        if since > closes - opened + instance.time_allowance:
            late.append(_too_late(instance, node, start, closes))
        visits.append(Visit(node, before, start, start + float(instance.service_times[node])))
    first = visits[0]
    leaves = max(first.start - instance.travel_times[depot, first.node], begins)
    visits[0] = Visit(first.node, first.start, first.start, first.departure)
    driven = visits[:-1] if instance.open_routes else visits
    return [Visit(depot, *[float(leaves)] * 3), *driven], late


def _progress(
    instance: Instance, route: list[int], depot: int, not_before: Mapping[int, float]
) -> Iterator[tuple[int, float, float, float]]:
    """Each node, the last opening time waited for, the arrival, and the time from that opening."""
    opened, since, tail = not_before[depot], 0.0, depot
    for head in [*route, depot]:
        since += float(instance.service_times[tail])
        if head != depot or not instance.open_routes:
            since += float(instance.travel_times[tail, head])
        arrival = opened + since
        ready = max(_opens(instance, head), not_before.get(head, -math.inf))
        if since < ready - opened:
            opened, since = ready, 0.0
        yield head, opened, arrival, since
        tail = head


def _opens(instance: Instance, node: int) -> float:
    assert instance.time_windows is not None
    return float(instance.time_windows[node, 0])


def _too_late(instance: Instance, node: int, start: float, closes: float) -> str:
    when, limit = time_label(instance, start), time_label(instance, closes)
    if node in instance.customers:
        return f"is late at {instance.describe(node)}: it arrives at {when}, after {limit}"
    ends = "ends" if instance.open_routes else "is back"
    return f"is late: it {ends} at {when}, after {end_of_day(instance, node, closes)} at {limit}"


def end_of_day(instance: Instance, depot: int, end: float) -> str:
    """What ends a vehicle's working day at this time, in words."""
    assert instance.time_windows is not None
    return "the depot closes" if end == instance.time_windows[depot, 1] else "its hours end"


def time_label(instance: Instance, time: float) -> str:
    """A time as its owner reads it: on the instance's clock, if it has one."""
    if instance.clock is None or not abs(time) < 1e9:
        return f"{time:.15g}" if time % 1 == 0 or not math.isfinite(time) else _decimal(time)
    dated = "-" in instance.clock
    zero = datetime.fromisoformat(instance.clock if dated else f"2000-01-01T{instance.clock}")
    moment = zero + timedelta(seconds=round(60 * time))
    text = moment.strftime(("%Y-%m-%d " if dated else "") + "%H:%M:%S").removesuffix(":00")
    days = (moment.date() - zero.date()).days
    return text if dated or not days else f"{text} (+{days} d)"


def _decimal(time: float) -> str:
    return f"{time:.{max(10, len(str(int(time))) + 3)}g}"
