"""The simple reasons why an instance has no solution. Without any, there may still be none."""

import math
from collections.abc import Iterator

import numpy as np

from heuristics.rules.networks import Network, Resource
from heuristics.rules.routes import route_fits
from heuristics.rules.translation import translate
from heuristics.stopping import Stop
from vrpmodel.problem.checking.timetable import end_of_day, time_label
from vrpmodel.problem.fleet import VehicleType
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats
from vrpmodel.problem.precision import RULE_TOLERANCE
from vrpmodel.rules.several_loads import MAIN_LOAD
from vrpmodel.solving.simple_bounds import ROUNDING, least_use


def simple_reasons(instance: Instance, stop: Stop) -> list[str]:
    rules = translate(instance)
    required = [i for i in instance.customers if rules.prizes[i] == math.inf]
    if instance.min_vehicles > len(instance.customers):
        return [
            f"{instance.fleet_rule} must drive, but there are only "
            f"{len(instance.customers)} customers"
        ]
    # A customer whom no vehicle can serve alone may still be served by way of others.
    doubtful = [
        i for i in required if stop() or not any(route_fits(n, [i]) for n in rules.networks)
    ]
    by_type = [
        _unservable(instance, vehicle, network, doubtful, stop) if doubtful else {}
        for vehicle, network in zip(instance.fleet, rules.networks, strict=True)
    ]
    reasons = [
        f"{instance.describe(i)} {_for_each_type([faults[i] for faults in by_type])}"
        for i in doubtful
        if all(i in faults for faults in by_type)
    ]
    return reasons or list(_fleet_too_small(instance, required))[:1]


def _for_each_type(faults: list[str]) -> str:
    if len(set(faults)) == 1:
        return faults[0]
    return "suits no vehicle: " + "; ".join(f"for type {k} it {f}" for k, f in enumerate(faults))


def _unservable(
    instance: Instance, vehicle: VehicleType, network: Network, customers: list[int], stop: Stop
) -> dict[int, str]:
    """Why this type of vehicle cannot serve a customer, for those where that is plain."""
    faults: dict[int, str] = {}
    for name, noun, amounts in _amounts(instance):
        capacity = _capacity(vehicle, name)
        for i in customers:
            if amounts[i] > _limit(instance, name, capacity):
                faults.setdefault(
                    i, f"has {noun} {amounts[i]:.13g}, over the capacity {capacity:.13g}"
                )
    for i in set(customers).difference(
        customers if vehicle.may_serve is None else vehicle.may_serve
    ):
        faults.setdefault(i, "is not among those that the vehicle may serve")
    roads, back = network.distances, network.distances.T
    how = " on a route that delivers first" if instance.backhauls else ""
    for direction, lengths in (("from", roads), ("back to", back)):
        cut_off = least_use(lengths, lengths, stop) == math.inf
        for i in filter(cut_off.__getitem__, customers):
            faults.setdefault(i, f"is cut off: no road leads {direction} the depot{how}")
    for resource in network.resources:
        for i, fault in _out_of_reach(instance, vehicle, network, resource, customers, stop):
            faults.setdefault(i, fault)
    return faults


def _out_of_reach(
    instance: Instance,
    vehicle: VehicleType,
    network: Network,
    resource: Resource,
    customers: list[int],
    stop: Stop,
) -> Iterator[tuple[int, str]]:
    name, at_node, on_arc, lower, upper, _ = resource
    if on_arc is None or (name == "range" and vehicle.max_range is None):
        return
    there = least_use(network.distances, on_arc, stop, at_node, lower, upper)
    home = there + least_use(network.distances.T, on_arc.T, stop, at_node) + at_node
    for i in customers:
        is_late = there[i] * (1 - ROUNDING) > upper[i]
        if not is_late and home[i] * (1 - ROUNDING) <= upper[0]:
            continue
        if name != "time":
            limit = instance.max_distance if name == "length" else vehicle.max_range
            length = f"has length {home[i]:.13g}, over" if home[i] < math.inf else "is over"
            yield i, (
                f"is out of reach: the shortest trip there and back {length} "
                f"the {'limit' if name == 'length' else name} {limit:.13g}"
            )  # fmt: skip
        elif there[i] == math.inf:
            yield i, "is out of reach: each way there is late at a customer before it"
        elif is_late:
            assert instance.time_windows is not None
            times = _times(instance, instance.time_windows[i, 1], there[i] - upper[i])
            yield i, "is out of reach: the earliest arrival is {}, after {}".format(*times)
        elif home[i] < math.inf:
            closes = instance.working_day(vehicle)[1]
            ends, limit_label = _times(instance, closes, home[i] - upper[0])
            yield i, (
                f"is out of reach: a route with it ends at {ends} at the earliest, "
                f"after {end_of_day(instance, vehicle.depot, closes)} at {limit_label}"
            )  # fmt: skip


def _times(instance: Instance, closes: float, lateness: float) -> tuple[str, str]:
    """The arrival and the window's end, on the instance's own clock."""
    arrival = closes + lateness + instance.time_allowance
    return time_label(instance, arrival), time_label(instance, closes)


def _fleet_too_small(instance: Instance, required: list[int]) -> Iterator[str]:
    if (most := instance.vehicles) is None:
        return
    for name, noun, amounts in _amounts(instance):
        left, sizes = most, []
        for vehicle in sorted(instance.fleet, key=lambda kind: -_capacity(kind, name)):
            if count := min(left, vehicle.count or left):
                sizes.append((count, _capacity(vehicle, name)))
                left -= count
        total = math.fsum(amounts[required])
        if total * (1 - ROUNDING) > sum(n * _limit(instance, name, size) for n, size in sizes):
            carried = " + ".join(f"{count} x {size:.13g}" for count, size in sizes)
            yield f"the total {noun} {total:.13g} exceeds what the fleet carries: {carried}"
        half = _limit(instance, name, sizes[0][1]) / 2 * (1 + ROUNDING)
        if (bulky := int((amounts[required] > half).sum())) > most:
            yield (
                f"{bulky} customers each fill more than half a vehicle, "
                f"and the fleet is {instance.fleet_rule}"
            )


def _amounts(instance: Instance) -> Iterator[tuple[str, str, Floats]]:
    """Each sum that must fit a vehicle: its load's name, what messages call it, and its terms."""
    for name, deliveries, collected in instance.loads:
        yield name, "demand" if name == MAIN_LOAD else name, deliveries
        if np.any(collected):
            yield name, "pickup" if name == MAIN_LOAD else f"{name} to pick up", collected


def _capacity(vehicle: VehicleType, load: str) -> float:
    return vehicle.capacity if load == MAIN_LOAD else vehicle.other_capacities[load]


def _limit(instance: Instance, load: str, capacity: float) -> float:
    return (capacity + instance.load_allowances[load]) * (1 + RULE_TOLERANCE)
