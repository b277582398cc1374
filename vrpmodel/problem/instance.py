"""The data of one vehicle routing problem."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vrpmodel import validation
from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.problem import precision
from vrpmodel.problem.arguments import checked_metric, checked_names, checked_points, checked_rules
from vrpmodel.problem.display import Displayable
from vrpmodel.problem.fleet import (
    Fleet,
    VehicleType,
    checked_fleet,
    depot_nodes,
    most_routes,
    with_terms,
)
from vrpmodel.problem.metrics import Floats, Metric, Rounding, distance_matrix, round_in_place
from vrpmodel.problem.precision import RULE_TOLERANCE, rounding_allowance
from vrpmodel.problem.provenance import Provenance
from vrpmodel.rules import registry, values
from vrpmodel.rules.declaration import Field, Layout, Rule
from vrpmodel.rules.several_loads import MAIN_LOAD
from vrpmodel.validation import is_listed

Routes = list[list[int]]
Values = ArrayLike | Mapping[Any, Any]

# The arguments that belong to no rule, and that an instance keeps as they were meant.
_PLAIN = ("demands", "coordinates", "min_vehicles", "rounding", "metric", "names", "name")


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
        further: The terms of a `VehicleType`, such as `max_range` or `hours`, for each type that
            does not have its own.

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
    time_windows: Floats | None  # [node, opens or closes]; None where there is no timetable
    durations: Floats | None  # None where they are the distances
    clock: str | None
    pickups: Floats | None
    backhauls: tuple[int, ...]
    prizes: Floats | None  # inf for a required customer
    open_routes: bool
    fleet: Fleet  # never empty: identical vehicles are one type
    other_demands: Mapping[str, Floats]
    depots: tuple[int, ...]
    provenance: Provenance
    _given: dict[str, Any]  # the arguments that the attributes do not show as given, for `replace`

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
        **further: Any,
    ) -> None:
        given = {key: value for key, value in locals().items() if key not in ("self", "further")}
        for unknown in further.keys() - registry.fields().keys():
            raise TypeError(f"Instance got an unexpected keyword argument {unknown!r}")
        metric = checked_metric(metric, coordinates is not None, distances is not None)
        plain, keys = _aligned(dict.fromkeys(registry.fields()) | given | further, ())
        self._set(metric=metric, name=str(name), provenance=Provenance(keys))
        self._set_nodes(plain["demands"], plain["coordinates"], plain["names"])
        self._set_fleet(plain)
        layout = Layout(len(self.demands), self.depots)
        values.amounts(self.demands, "demands", layout)
        for key, field in _own_fields().items():
            is_absent = plain[key] is None and (field.default is None or key not in given)
            self._set(
                **{key: field.default if is_absent else field.checked(plain[key], key, layout)}
            )
        if self.time_windows is None and any(kind.hours for kind in self.fleet):
            self._set(time_windows=np.tile([0.0, math.inf], (layout.nodes, 1)))
        self._set_roads(plain["distances"])

    def _set(self, **attributes: Any) -> None:
        """Only for an instance that nobody else has seen yet."""
        for name, value in attributes.items():
            for each in value.values() if isinstance(value, dict) else [value]:
                if isinstance(each, np.ndarray):
                    each.flags.writeable = False
            object.__setattr__(self, name, value)

    def _set_nodes(self, demands: Any, points: Any, names: Any) -> None:
        demands = validation.node_array(demands, "demands", 1)
        if (nodes := len(demands)) < 2:
            raise InputError("An instance needs a depot and at least one customer.")
        self._set(
            demands=values.amounts(demands, "demands", Layout(nodes, (0,))),
            coordinates=None if points is None else checked_points(points, nodes, self.metric),
            names=None if names is None else checked_names(names, nodes),
        )

    def _set_fleet(self, plain: Mapping[str, Any]) -> None:
        loads = map(str, plain["other_demands"])
        kinds = checked_fleet(
            plain["capacity"], plain["fleet"], plain["other_capacities"], list(loads)
        )
        layout = Layout(len(self.demands), depot_nodes(kinds, len(self.demands)))
        kinds = tuple(with_terms(kind, plain, layout) for kind in kinds)
        vehicles = checked_rules(vehicles=plain["vehicles"])["vehicles"]
        most = most_routes(kinds, vehicles)
        self._set(
            **checked_rules(
                capacity=max(kind.capacity for kind in kinds),
                vehicles=most,
                min_vehicles=plain["min_vehicles"],
                rounding=plain["rounding"],
            ),
            fleet=kinds if len(kinds) > 1 else (replace(kinds[0], count=most),),
            depots=layout.depots,
            _given={"fleet": kinds, "vehicles": vehicles},
        )

    def _set_roads(self, unrounded: Floats | None) -> None:
        """An arc without a distance or without a travel time has no road."""
        if unrounded is not None:
            validation.require_in_range(unrounded, "distances", endless=True)
            untouched = self.rounding == "none" and self.durations is None
            matrix = unrounded if untouched else unrounded.copy()
        else:
            assert self.coordinates is not None
            matrix = distance_matrix(self.coordinates, self.metric)
        round_in_place(matrix, self.rounding, self.metric)
        np.fill_diagonal(matrix, 0)
        if self.durations is not None:
            matrix[self.durations == math.inf] = math.inf
        self._set(distances=matrix, _given=self._given | {"distances": unrounded})

    @property
    def customers(self) -> range:
        """The customers' numbers, 1..n."""
        return range(1, len(self.demands) - len(self.depots) + 1)

    @cached_property
    def _rules(self) -> tuple[Rule, ...]:
        return tuple(rule for rule in registry.RULES if rule.is_in(self))

    @cached_property
    def extra_rules(self) -> tuple[str, ...]:
        """The names of its rules beyond capacity, fleet limits and the length limit."""
        return tuple(rule.name for rule in self._rules)

    @property
    def needs(self) -> dict[str, str]:
        """What each of those rules asks of a heuristic."""
        return {rule.name: rule.needs for rule in self._rules}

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
        return self.symmetric and all(rule.reversible for rule in self._rules)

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
    def load_allowances(self) -> Mapping[str, float]:
        """What each load may pass its capacity by: 0 unless it has single-precision roundings."""
        pickups = () if self.pickups is None else self.pickups
        allowances = {
            name: rounding_allowance(demands, max(k.other_capacities[name] for k in self.fleet))
            for name, demands in self.other_demands.items()
        }
        main = rounding_allowance(np.append(self.demands, pickups), self.capacity)
        return values.FrozenDict({MAIN_LOAD: main, **allowances})

    @property
    def load_allowance(self) -> float:
        """The allowance for what `demands` measures."""
        return self.load_allowances[MAIN_LOAD]

    @cached_property
    def time_allowance(self) -> float:
        """How late a start may be through rounding alone. It is 0 where all times are whole."""
        if self.time_windows is None:
            return 0.0
        hours = [kind.hours for kind in self.fleet if kind.hours]
        return precision.time_allowance(
            self.time_windows, self.travel_times, self.service_times, hours
        )

    def working_day(self, vehicle: VehicleType) -> tuple[float, float]:
        """When such a vehicle may leave and when it must be back, by its hours and its depot's."""
        any_time = (0.0, math.inf)
        opens, closes = any_time if self.time_windows is None else self.time_windows[vehicle.depot]
        begins, ends = vehicle.hours or any_time
        return float(max(opens, begins)), float(min(closes, ends))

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
        for name in changes.keys() & registry.fields("vehicle") if "fleet" not in changes else ():
            cleared = {name: registry.fields()[name].default}
            arguments["fleet"] = [
                replace(kind, **cleared) for kind in arguments["fleet"] or ()
            ] or None
        by_node = {"demands", "coordinates", "distances", *registry.fields("node", "arc")}
        kept = (arguments[name] for name in by_node - changes.keys())
        keeps_nodes = any(isinstance(each, np.ndarray) for each in kept) and "names" not in changes
        arguments |= changes
        keys = self.provenance.keys if keeps_nodes else ()
        if keys and changes.keys() & {*by_node, *registry.fields("load"), "fleet"}:
            arguments, keys = _aligned(arguments, keys)
        copy = Instance(**arguments)
        return with_provenance(copy, Provenance(keys or copy.provenance.keys))

    def _arguments(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in (*_PLAIN, *_own_fields())} | self._given

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Instance, **self._arguments()), (), {"_keys": self.provenance.keys}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(provenance=Provenance(state.get("_keys", ())))

    def __deepcopy__(self, memo: dict[int, object]) -> "Instance":
        return self

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError(f"An Instance cannot be changed. Use instance.replace({key}=...).")

    def __delattr__(self, key: str) -> None:
        self.__setattr__(key, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        keys = (*_PLAIN, *_own_fields(), "distances", "fleet", "vehicles")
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


def with_provenance(instance: Instance, provenance: Provenance) -> Instance:
    """An equal instance, which shares this one's arrays."""
    copy = object.__new__(Instance)
    copy._set(**{**instance.__dict__, "provenance": provenance})
    return copy


def _own_fields() -> dict[str, Field]:
    """Those of the rules' fields that are not kept in the fleet."""
    return registry.fields("instance", "node", "load", "arc")


def _aligned(arguments: Mapping[str, Any], keys: Any) -> tuple[dict[str, Any], Any]:
    # The constructor is a way in for input too, so this one import points upwards.
    from vrpmodel.formats.labels.arguments import aligned

    return aligned(arguments, keys)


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


def refuse_other_rules(instance: Instance, known: Collection[str], who: str) -> None:
    """For code that is written apart from the rules' declarations, and may lag behind them."""
    if others := [rule for rule in instance.extra_rules if rule not in known]:
        raise UnsupportedError(f"{who} cannot keep these rules: {', '.join(others)}.")


def load_limit(instance: Instance) -> float:
    """The largest load that counts as within the capacity of the largest vehicle."""
    return (instance.capacity + instance.load_allowance) * (1 + RULE_TOLERANCE)


def length_limit(instance: Instance) -> float:
    """The largest distance plus service time that counts as within the limit; inf if none."""
    if instance.max_distance is None:
        return math.inf
    return instance.max_distance * (1 + RULE_TOLERANCE)
