"""The data of one vehicle routing problem."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vrpmodel.errors import InputError
from vrpmodel.problem import node_values, precision, validation
from vrpmodel.problem.arguments import (
    ALIGNED,
    aligned,
    checked_clock,
    checked_metric,
    checked_rules,
)
from vrpmodel.problem.display import Displayable
from vrpmodel.problem.fleet import (
    Fleet,
    VehicleType,
    checked_fleet,
    depot_nodes,
    is_listed,
    most_routes,
)
from vrpmodel.problem.labelled import Key
from vrpmodel.problem.metrics import Floats, Metric, Rounding, distance_matrix, round_in_place
from vrpmodel.problem.node_values import MAIN_LOAD
from vrpmodel.problem.precision import RULE_TOLERANCE, rounding_allowance

Routes = list[list[int]]


# The arguments that an instance keeps under their own names, as they were meant.
_SETTINGS = (
    "demands", "coordinates", "min_vehicles", "max_distance", "service_time", "rounding", "metric",
    "names", "name", "time_windows", "durations", "clock", "pickups", "backhauls", "prizes",
    "open_routes", "other_demands",
)  # fmt: skip

Values = ArrayLike | Mapping[Any, Any]


class Load(NamedTuple):
    """One measure of what vehicles carry, such as weight or volume."""

    name: str
    deliveries: Floats  # [node]: carried from the depot
    collected: Floats  # [node]: carried to the depot; a backhaul's demand is among these


class Instance(Displayable):
    """A depot (node 0), customers 1..n, any further depots, and a fleet. It cannot be changed.

    Values for nodes and pairs may be lists, arrays, dicts, Series or DataFrames. Those with labels
    are aligned by them, in the order of `names` or else of `demands`.

    Args:
        demands: One for each node; a depot's is 0.
        capacity: The most that a vehicle carries, or a list with one capacity for each vehicle.
        coordinates: (x, y) or (x, y, z) for each node; (latitude, longitude) on the globe.
        distances: A square matrix, symmetric or not, with inf where there is no road. The diagonal
            is ignored. A dict has pairs as keys, or is nested. With a matrix, coordinates only
            serve the sweep and the pictures.
        vehicles: At most this many routes in all. None leaves the fleet free.
        min_vehicles: At least this many routes in all, none of them empty.
        max_distance: The limit on a route's distance plus its service time.
        service_time: The time spent at each customer, as one number or one for each node. It counts
            in the timetable and against `max_distance`, and is no part of the cost.
        rounding: `none`, `nearest` (halves go up), `up` or `dimacs` (cut to one decimal), applied
            to each distance.
        metric: How coordinates give distances: `euclidean` by default, `explicit` with a matrix.
        names: A name for each node, all different.
        name: The instance's name. It never affects a result.
        time_windows: (opens, closes) for each node, with None for no limit. Service starts within
            the window, and waiting is free. A depot's window is the working day.
        durations: A matrix of travel times for the timetable. By default, the distances.
        clock: What time 0 stands for, as "00:00" or "2026-03-02". Times are then minutes, and are
            shown as clock times. It never affects a result.
        pickups: For each node, what is loaded there and carried to the depot.
        backhauls: The customers whose demand is collected rather than delivered, by number or by
            label. A route serves them after all its deliveries, of which it has at least one.
        prizes: For each node, what is lost if it is left out. None means that it is required.
        open_routes: Whether routes end at their last customer, with no return.
        fleet: Vehicle types, in place of `capacity`.
        other_demands: Further loads by name, such as `{"volume": [0, 2, 5]}`.
        other_capacities: A vehicle's capacity for each of those, unless its type has its own.

    Example:
        >>> instance = vrpmodel.Instance(
        ...     coordinates=[(0, 0), (3, 4), (6, 8)], demands=[0, 4, 5], capacity=10
        ... )
        >>> vrpmodel.check(instance, [[1, 2]]).cost
        20.0
    """

    demands: Floats
    capacity: float  # the largest, in a mixed fleet
    coordinates: Floats | None
    distances: Floats
    vehicles: int | None  # the most routes, by the argument or by the fleet's counts
    min_vehicles: int
    max_distance: float | None
    service_time: float | Floats  # an array only where customers differ
    rounding: Rounding
    metric: Metric
    names: tuple[str, ...] | None
    name: str
    time_windows: Floats | None  # [node, opens or closes]
    durations: Floats | None  # None where they are the distances
    clock: str | None
    pickups: Floats | None
    backhauls: tuple[int, ...]
    prizes: Floats | None  # inf for a required customer
    open_routes: bool
    fleet: Fleet  # never empty: identical vehicles are one type
    other_demands: Mapping[str, Floats]
    depots: tuple[int, ...]
    # The arguments that the attributes do not show as given, kept for `replace`.
    _given: dict[str, Any]
    _keys: list[Key]  # the labels that the nodes came with, for `replace`

    def __init__(
        self,
        *,
        demands: Values,
        capacity: float | Iterable[float] | None = None,
        coordinates: Values | None = None,
        distances: Values | None = None,
        vehicles: int | None = None,
        min_vehicles: int = 0,
        max_distance: float | None = None,
        service_time: float | Values = 0.0,
        rounding: Rounding = "none",
        metric: Metric | None = None,
        names: Iterable[str] | None = None,
        name: str = "",
        time_windows: Any = None,
        durations: Values | None = None,
        clock: str | None = None,
        pickups: Values | None = None,
        backhauls: Iterable[int | str] = (),
        prizes: Any = None,
        open_routes: bool = False,
        fleet: Iterable[VehicleType] | None = None,
        other_demands: Mapping[str, Values] | None = None,
        other_capacities: Mapping[str, float] | None = None,
    ) -> None:
        metric = checked_metric(metric, coordinates is not None, distances is not None)
        given = {
            "demands": demands, "coordinates": coordinates, "distances": distances,
            "durations": durations, "service_time": service_time, "time_windows": time_windows,
            "pickups": pickups, "prizes": prizes, "names": names, "backhauls": backhauls,
            "other_demands": other_demands, "fleet": fleet,
        }  # fmt: skip
        plain, keys = aligned(given, [])
        loads = node_values.demands(plain["demands"])
        nodes = len(loads)
        self._set(
            demands=loads,
            coordinates=None
            if coordinates is None
            else node_values.points(plain["coordinates"], nodes, metric),
            metric=metric,
            names=None if plain["names"] is None else node_values.names(plain["names"], nodes),
            _keys=keys,
            name=str(name),
            open_routes=validation.flag(open_routes, "open_routes"),
        )
        other_names = [str(key) for key in other_demands or ()]
        kinds = checked_fleet(capacity, plain["fleet"], other_capacities, other_names)
        self._set_fleet(kinds, vehicles, min_vehicles, max_distance, rounding)
        self._set_loads(plain["pickups"], plain["backhauls"], plain["other_demands"])
        self._set_times(plain["time_windows"], plain["service_time"], clock)
        self._set_roads(plain["distances"], plain["durations"])
        prizes = plain["prizes"]
        self._set(prizes=None if prizes is None else node_values.prizes(prizes, self.depots, nodes))

    def _set(self, **values: Any) -> None:
        for value in values.values():
            for each in value.values() if isinstance(value, dict) else [value]:
                if isinstance(each, np.ndarray):
                    each.flags.writeable = False
        vars(self).update(values)

    def _set_fleet(
        self,
        kinds: Fleet,
        vehicles: int | None,
        min_vehicles: int,
        max_distance: float | None,
        rounding: Rounding,
    ) -> None:
        vehicles = checked_rules(vehicles=vehicles)["vehicles"]
        most = most_routes(kinds, vehicles)
        self._set(
            **checked_rules(
                capacity=max(kind.capacity for kind in kinds),
                vehicles=most,
                min_vehicles=min_vehicles,
                max_distance=max_distance,
                rounding=rounding,
            ),
            fleet=kinds if len(kinds) > 1 else (replace(kinds[0], count=most),),
            depots=depot_nodes(kinds, len(self.demands)),
            _given={"fleet": kinds, "vehicles": vehicles},
        )
        node_values.require_none_at_depots(self.demands, "demands", self.depots)

    def _set_loads(self, pickups: Any, backhauls: Any, other_demands: Any) -> None:
        nodes = len(self.demands)
        if pickups is not None:
            pickups = node_values.amounts(pickups, "pickups", self.depots, nodes)
        self._set(
            pickups=pickups if pickups is not None and pickups.any() else None,
            backhauls=node_values.customer_numbers(backhauls, "backhauls", self.customers),
            other_demands=node_values.other_loads(other_demands, self.depots, nodes),
        )

    def _set_times(self, windows: Any, service_time: Any, clock: str | None) -> None:
        nodes = len(self.demands)
        if is_listed(service_time):
            service_time = node_values.amounts(service_time, "service_time", self.depots, nodes)
            if len(alike := np.unique(service_time[self.customers])) == 1:
                service_time = float(alike[0])
        else:
            service_time = validation.number(service_time, "service_time")
        self._set(
            service_time=service_time,
            time_windows=None if windows is None else node_values.windows(windows, nodes),
            clock=None if clock is None else checked_clock(clock),
        )

    def _set_roads(self, unrounded: Floats | None, times: Floats | None) -> None:
        """An arc without a distance or without a travel time has no road."""
        if unrounded is not None:
            validation.require_in_range(unrounded, "distances", endless=True)
            untouched = self.rounding == "none" and times is None
            matrix = unrounded if untouched else unrounded.copy()
        else:
            assert self.coordinates is not None
            matrix = distance_matrix(self.coordinates, self.metric)
        round_in_place(matrix, self.rounding, self.metric)
        np.fill_diagonal(matrix, 0)
        if times is not None:
            validation.require_in_range(times, "durations", endless=True)
            matrix[times == math.inf] = math.inf
        self._set(distances=matrix, durations=times, _given=self._given | {"distances": unrounded})

    @property
    def customers(self) -> range:
        """The customers' numbers, 1..n."""
        return range(1, len(self.demands) - len(self.depots) + 1)

    @cached_property
    def extra_rules(self) -> tuple[str, ...]:
        """The names of its rules beyond capacity, fleet limits and the length limit."""
        fleet = self.fleet
        has = {
            "time windows": self.time_windows is not None,
            "service times": self.max_distance is not None and is_listed(self.service_time),
            "missing roads": self.distances.max() == math.inf,
            "mixed fleet": len(fleet) > len({kind.depot for kind in fleet})
            or len({replace(kind, depot=0, count=None, name="") for kind in fleet}) > 1,
            "vehicle costs": any(kind.fixed_cost or kind.distance_cost != 1 for kind in fleet),
            "several depots": len(self.depots) > 1,
            "open routes": self.open_routes,
            "pickups": self.pickups is not None,
            "backhauls": bool(self.backhauls),
            "optional customers": self.prizes is not None,
            "several loads": bool(self.other_demands),
        }
        return tuple(rule for rule, present in has.items() if present)

    @cached_property
    def service_times(self) -> Floats:
        """The service time of each node, which is 0 at a depot."""
        times = np.broadcast_to(self.service_time, len(self.demands)).astype(float)
        times[list(self.depots)] = 0
        times.flags.writeable = False
        return times

    @property
    def travel_times(self) -> Floats:
        """The durations, or else the distances."""
        return self.distances if self.durations is None else self.durations

    @cached_property
    def loads(self) -> tuple[Load, ...]:
        """What `demands` measures, and then each of the `other_demands`."""
        collected = np.isin(np.arange(len(self.demands)), self.backhauls)
        pickups = {} if self.pickups is None else {MAIN_LOAD: self.pickups}
        return tuple(
            Load(name, demands * ~collected, demands * collected + pickups.get(name, 0))
            for name, demands in {MAIN_LOAD: self.demands, **self.other_demands}.items()
        )

    @cached_property
    def symmetric(self) -> bool:
        """Whether every distance is exactly the same in both directions."""
        return bool(np.array_equal(self.distances, self.distances.T))

    @cached_property
    def integral(self) -> bool:
        """Whether every distance is a whole number."""
        return all(bool((row == np.floor(row)).all()) for row in self.distances)

    @property
    def reversible(self) -> bool:
        """Whether every route costs the same, and keeps the same rules, when it is turned round."""
        directed = {"time windows", "open routes", "pickups", "backhauls"}
        return self.symmetric and directed.isdisjoint(self.extra_rules)

    @cached_property
    def cost_step(self) -> float:
        """1 or 0.1 where every solution costs a whole number of those; otherwise 0."""
        prizes = () if self.prizes is None else self.prizes[np.isfinite(self.prizes)]
        charges = [*prizes, *(n for k in self.fleet for n in (k.fixed_cost, k.distance_cost))]
        if any(charge % 1 for charge in charges):
            return 0.0
        if self.integral:
            return 1.0
        longest = max(float(row[row < math.inf].max()) for row in self.distances)
        dearest = (longest + 1) * max(k.distance_cost for k in self.fleet)
        sums_are_close = (dearest + max(charges)) * len(self.demands) < 1e9
        return 0.1 if self.rounding == "dimacs" and sums_are_close else 0.0

    @cached_property
    def load_allowances(self) -> dict[str, float]:
        """What each load may pass its capacity by: 0 unless it has single-precision roundings."""
        pickups = () if self.pickups is None else self.pickups
        return {MAIN_LOAD: rounding_allowance(np.append(self.demands, pickups), self.capacity)} | {
            name: rounding_allowance(demands, max(k.other_capacities[name] for k in self.fleet))
            for name, demands in self.other_demands.items()
        }

    @property
    def load_allowance(self) -> float:
        """The allowance for what `demands` measures."""
        return self.load_allowances[MAIN_LOAD]

    @cached_property
    def time_allowance(self) -> float:
        """How late a start may be through rounding alone. It is 0 where all times are whole."""
        if self.time_windows is None:
            return 0.0
        return precision.time_allowance(self.time_windows, self.travel_times, self.service_times)

    @property
    def fleet_rule(self) -> str:
        """The fleet limits in words."""
        least, most = self.min_vehicles, self.vehicles
        noun = "vehicle" if (most or least) == 1 else "vehicles"
        if most is None:
            return f"at least {least} {noun}" if least else "free fleet"
        if least == most:
            return f"exactly {most} {noun}"
        return f"{least} to {most} {noun}" if least else f"at most {most} {noun}"

    def label(self, node: int) -> str:
        """A node's name, or its number where there are no names."""
        return str(node) if self.names is None else self.names[node]

    def describe(self, node: int) -> str:
        """A node as messages speak of it, such as `customer 3 (School)`."""
        if node == 0 and len(self.depots) == 1:
            return "the depot"
        role = "customer" if node in self.customers else "depot"
        return f"{role} {node}" + ("" if self.names is None else f" ({self.names[node]})")

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed.

        Args:
            changes: Arguments of `Instance`. Labelled ones are aligned with this one's nodes.

        Returns:
            The new instance.

        Example:
            >>> vrpmodel.example().replace(capacity=[6000, 6000, 12000]).extra_rules
            ('mixed fleet',)
        """
        arguments = self._arguments()
        if "distances" in changes:
            arguments["metric"] = None
        if is_listed(changes.get("capacity")):
            if len(self.depots) > 1:
                raise InputError("A list of capacities names no depots. Give a fleet instead.")
            arguments["fleet"] = None
        elif changes.get("capacity") is not None and "fleet" not in changes:
            capacity = changes.pop("capacity")
            arguments["fleet"] = [replace(kind, capacity=capacity) for kind in arguments["fleet"]]
        if "other_capacities" in changes and arguments["fleet"]:
            arguments["fleet"] = [replace(kind, other_capacities={}) for kind in arguments["fleet"]]
        unchanged = set(ALIGNED) - changes.keys() - {"other_demands", "backhauls", "fleet"}
        keeps_nodes = any(np.ndim(arguments[key]) for key in unchanged) and "names" not in changes
        arguments |= changes
        keys = self._keys if keeps_nodes else []
        if keys and not changes.keys().isdisjoint(ALIGNED):
            plain, keys = aligned(arguments, keys)
            arguments |= plain
        return remember_keys(Instance(**arguments), keys)

    def _arguments(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _SETTINGS} | self._given

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Instance, **self._arguments()), (), {"_keys": self._keys}

    def __deepcopy__(self, memo: dict[int, object]) -> "Instance":
        return self

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError(f"An Instance cannot be changed. Use instance.replace({key}=...).")

    def __delattr__(self, key: str) -> None:
        self.__setattr__(key, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        keys = (*_SETTINGS, "distances", "fleet", "vehicles")
        return all(_same(getattr(self, key), getattr(other, key)) for key in keys)

    def __hash__(self) -> int:
        return hash((len(self.demands), self.capacity, self.vehicles, self.name))

    def __repr__(self) -> str:
        title = f"{self.name}: " if self.name else ""
        return (
            f"<Instance {title}{len(self.customers)} customers, capacity {self.capacity:.12g}, "
            f"{self.fleet_rule}, rounding {self.rounding}"
            f"{''.join(f', {rule}' for rule in self.extra_rules)}>"
        )


def remember_keys(instance: Instance, keys: list[Key]) -> Instance:
    """Let `replace` align by these labels. They are no part of the instance's value."""
    if keys:
        vars(instance)["_keys"] = keys
    return instance


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, dict):
        return ours.keys() == theirs.keys() and all(_same(ours[k], theirs[k]) for k in ours)
    return bool(np.array_equal(ours, theirs))


def require_instance(given: object) -> None:
    """For public functions, which are easily handed a path, or their arguments out of order."""
    if not isinstance(given, Instance):
        raise InputError(
            f"Give an Instance first, not {given!r:.60}. vrpmodel.read makes one from a file."
        )


def load_limit(instance: Instance) -> float:
    """The largest load that counts as within the capacity of the largest vehicle."""
    return (instance.capacity + instance.load_allowance) * (1 + RULE_TOLERANCE)


def length_limit(instance: Instance) -> float:
    """The largest distance plus service time that counts as within the limit; inf if none."""
    if instance.max_distance is None:
        return math.inf
    return instance.max_distance * (1 + RULE_TOLERANCE)
