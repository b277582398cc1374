"""The data dictionary that OR-Tools' routing examples use, as a dict or a JSON file."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from vrpmodel import validation
from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats.datasets.keys import by_usual_key
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.labels import Nodes, pair_values
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.request import Request
from vrpmodel.formats.text.cells import quoted
from vrpmodel.problem.fleet import places_of
from vrpmodel.problem.metrics import Floats
from vrpmodel.rules.declaration import Layout
from vrpmodel.rules.registry import fields
from vrpmodel.validation import is_listed

# What is read, under its usual key and under the others that it goes by. A rule's argument of
# `Instance` needs only its line here: its declaration says how it is passed on.
_KEYS = {
    "distance_matrix": ("distances",),
    "time_matrix": ("durations", "duration_matrix", "travel_times"),
    "locations": ("coordinates", "coords"),
    "demands": ("demand",),
    "vehicle_capacities": ("vehicle_capacity", "capacities", "capacity"),
    "num_vehicles": ("vehicles",),
    "num_locations": (),
    "depot": ("depot_index",),
    "starts": (),
    "ends": (),
    "max_distance": ("vehicle_max_distance",),
    "names": ("location_names", "addresses"),
    "name": (),
    "time_windows": (),
    "service_time": ("service_times",),
    "pickups": (),
    "backhauls": (),
    "prizes": ("penalties", "penalty"),
    "vehicle_fixed_costs": ("vehicle_fixed_cost", "fixed_costs", "fixed_cost"),
    "max_range": ("vehicle_max_range", "vehicle_max_ranges", "vehicle_ranges"),
    "hours": ("vehicle_hours", "vehicle_time_windows"),
}
_KEYS |= {
    name: () for name, field in fields("instance").items() if field.flag and name not in _KEYS
}
_SETS = [name for name, field in fields("vehicle").items() if field.kind == "set"]
_KEYS |= {name: (f"vehicle_{name}",) for name in _SETS}
# The keys that have one value for all vehicles or one for each, and their fields in a type.
_OF_VEHICLES = {"vehicle_capacities": "capacity", "vehicle_fixed_costs": "fixed_cost"}
_OF_VEHICLES |= {name: name for name in ("max_range", "hours", *_SETS)}


def read_data_dictionary(given: Mapping[Any, Any], request: Request) -> Draft:
    """Its errors name no file: the caller knows whether there is one."""
    remarks = request.remarks
    data = {
        key: value.item() if getattr(value, "ndim", None) == 0 else value
        for key, value in by_usual_key(given, _KEYS, remarks).items()
    }
    if "demands" not in data:
        if "time_windows" not in data or "vehicle_capacities" in data:
            raise InputError('there is no key "demands". Give one for each node, 0 for the depot.')
        data |= {"demands": [0] * len(_listed(data["time_windows"])), "vehicle_capacities": 1}
        remarks.facts.append("There are no demands, so vehicles carry nothing.")
    demands = _array(data, "demands", 1)
    validation.require_in_range(demands, "demands")
    nodes = len(demands)
    if validation.whole_number(data.get("num_locations", nodes), "num_locations") != nodes:
        raise InputError(f"num_locations is {data['num_locations']}, but {nodes} have a demand.")
    names = _names(data, nodes)
    bases = _bases(data, names, demands, request)
    depots = sorted(set(bases))
    draft = Draft(
        demands=demands.tolist(),
        depot=depots[0],
        further_depots=depots[1:],
        names=names,
        ids=[str(node) for node in range(nodes)],
        settings={key: data[key] for key in ("name", *fields("instance")) if key in data},
    )
    _add_fleet(draft, data, bases)
    _add_node_rules(draft, data)
    _add_roads(draft, data, request)
    if "time_windows" in draft.per_node and not (draft.settings | request.rules).get("open_routes"):
        _settle_depot_windows(draft, remarks)
    return draft


def _settle_depot_windows(draft: Draft, remarks: Remarks) -> None:
    """OR-Tools' examples limit only the departure by a depot's window. Others mean the day by it.

    Vehicles may wait, so none needs to leave late, and a limit on leaving is no limit at all.
    """
    windows = draft.per_node["time_windows"]
    customers = [node for node in draft.order if node not in draft.depots]
    times = draft.distances if draft.durations is None else draft.durations
    service = np.array(draft.per_node.get("service_time", [0] * len(windows)), dtype=float)
    return_trip = np.zeros((len(windows), 1)) if times is None else times[:, draft.depots]
    # When a vehicle is back from each customer, at the earliest and at the latest.
    back = (np.array(windows) + (service + return_trip.min(axis=1))[:, None])[customers]
    earliest, latest = back.max(axis=0, where=np.isfinite(back), initial=0)
    closes = [windows[depot][1] for depot in draft.depots]
    if earliest > max(closes):
        for depot in draft.depots:
            windows[depot] = [windows[depot][0], math.inf]
        remarks.assumptions.append(
            "The depot's window is read as in OR-Tools' examples: it limits when vehicles leave, "
            "and not when they return, since not all could be back before it closes."
        )
    elif latest > min(closes):
        remarks.assumptions.append(
            "The depot's window is read as the working day, so vehicles are back before it closes. "
            "In OR-Tools' examples it limits only when they leave. For that, let it close later."
        )


def _add_node_rules(draft: Draft, data: dict[str, Any]) -> None:
    nodes = len(draft.demands)
    for key, field in fields("node").items():
        if key not in data or field.kind == "set":
            continue
        if field.kind == "time":
            windows = field.checked(_in_node_order(data, key), key, Layout(nodes, ()))
            draft.per_node |= {} if windows is None else {key: windows.tolist()}
        elif is_listed(data[key]):
            draft.per_node[key] = _array(data, key, 1, nodes).tolist()
        else:
            draft.per_node[key] = [0 if i in draft.depots else data[key] for i in range(nodes)]
    draft.backhauls.update(_customers(draft, "backhauls", _listed(data.get("backhauls", []))))


def _add_roads(draft: Draft, data: dict[str, Any], request: Request) -> None:
    nodes = Nodes(len(draft.demands), assumptions=request.remarks.assumptions)
    if "locations" in data:
        draft.coordinates = _array(data, "locations", 2, nodes.count)
    if "time_matrix" in data:
        given = _in_node_order(data, "time_matrix")
        draft.durations = pair_values(given, nodes, "time_matrix", times=True)
    if "distance_matrix" in data:
        given = _in_node_order(data, "distance_matrix")
        draft.distances = pair_values(given, nodes, "distance_matrix")
    elif request.distances is not None:
        return
    elif draft.durations is not None:
        draft.distances, draft.durations = draft.durations, None
        request.remarks.facts.append("There is no distance_matrix, so the cost is the travel time.")
    elif draft.coordinates is None:
        raise InputError('there is no key "distance_matrix" or "locations". Give one of them.')
    else:
        request.remarks.assumptions.append(
            "There is no distance_matrix, so distances are straight lines between the locations "
            "on a flat map. For any others, give a matrix."
        )


def _in_node_order(data: dict[str, Any], key: str) -> Any:
    """Here a node is a position, so labels that say otherwise must not be passed over."""
    value = data[key]
    axes = getattr(value, "axes", ())
    if isinstance(value, Mapping) or any(list(axis) != list(range(len(axis))) for axis in axes):
        raise InputError(
            f"{key} has labels, but a data dictionary goes by position. Give lists in the "
            "nodes' order, or pass labelled data to vrpmodel.Instance."
        )
    return value


def _array(data: dict[str, Any], key: str, dimensions: int, nodes: int | None = None) -> Floats:
    array = validation.node_array(_in_node_order(data, key), key, dimensions)
    if nodes is not None and len(array) != nodes:
        raise InputError(
            f"{key} has {len(array)} rows, but there are {nodes} demands. "
            "Give both for every node, the depot included."
        )
    return array


def _listed(value: Any) -> list[Any]:
    value = value.tolist() if hasattr(value, "tolist") else value
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _names(data: dict[str, Any], nodes: int) -> list[str] | None:
    if "names" not in data:
        return None
    names = [str(name) for name in _listed(_in_node_order(data, "names"))]
    if len(names) != nodes:
        raise InputError(f"there are {len(names)} names for {nodes} nodes, the depot included.")
    return names


def _add_fleet(draft: Draft, data: dict[str, Any], bases: list[int]) -> None:
    """A list has a value for each vehicle, so it also limits the fleet."""
    lists = {
        key: _listed(data[key]) for key in (*_OF_VEHICLES, "starts") if _is_for_each(data, key)
    }
    count = data.get("num_vehicles", max(map(len, lists.values()), default=None))
    if count is not None:
        count = validation.whole_number(count, "num_vehicles", least=1)
    for key, values in lists.items():
        if len(values) != count:
            raise InputError(
                f"there are {len(values)} {key} for {count} vehicles. "
                "Give one for each, or a single number."
            )
    keys = [key for key in _OF_VEHICLES if key in data]
    rows = count if lists and count else 1
    columns = [
        [_vehicle_value(draft, key, value) for value in lists.get(key, [data[key]] * rows)]
        for key in keys
    ]
    vehicles = places_of(zip(bases * (rows // len(bases)), *columns, strict=True))
    for (depot, *values), places in vehicles.items():
        own = {_OF_VEHICLES[key]: value for key, value in zip(keys, values, strict=True)}
        counted = {"count": len(places), "_places": places} if lists else {"count": None}
        draft.fleet.append(own | {"depot": depot} | counted)
    if not lists:
        draft.settings["vehicles"] = count


def _is_for_each(data: dict[str, Any], key: str) -> bool:
    """One vehicle's hours or customers are a list already."""
    if not is_listed(data.get(key)):
        return False
    return key not in ("hours", *_SETS) or any(map(is_listed, _listed(data[key])))


def _vehicle_value(draft: Draft, key: str, value: Any) -> Any:
    if key not in fields("vehicle"):
        return validation.number(value, f"each of {key}")
    value = None if value is None else fields()[key].checked(value, key, None)
    return _customers(draft, key, value) if key in _SETS and value is not None else value


def _customers(draft: Draft, key: str, nodes: Iterable[Any]) -> frozenset[int]:
    for node in nodes:
        if (
            validation.whole_number(node, f"each of {key}") >= len(draft.demands)
            or node in draft.depots
        ):
            raise InputError(f"{key} lists customers by their positions, and {node} is none.")
    return frozenset(map(int, nodes))


def _bases(
    data: dict[str, Any], names: list[str] | None, demands: Floats, request: Request
) -> list[int]:
    """The depot of each vehicle, or the one of all."""
    chosen, remarks = request.depot, request.remarks
    stated = {
        key: [validation.whole_number(node, key) for node in _listed(data[key])]
        for key in ("starts", "ends", "depot")
        if key in data
    }
    bases = next(iter(stated.values()), [0])
    if len({node for nodes in stated.values() for node in nodes}) <= 1:
        bases = bases[:1]
    elif "starts" not in stated or chosen or any(nodes != bases for nodes in stated.values()):
        raise UnsupportedError(
            f"{' and '.join(stated)}: vrpmodel does not support routes that end at another depot "
            "than they start. For several depots, give each vehicle one, in both starts and ends."
        )
    if chosen is not None:
        labels = [*(names or ()), *map(str, range(len(demands)))]
        if chosen not in labels:
            raise InputError(f"--depot {quoted(chosen)} is no node's name or number from 0.")
        bases = [labels.index(chosen) % len(demands)]
    elif not stated and np.count_nonzero(demands == 0) > 1:
        remarks.assumptions.append('There is no key "depot", so node 0 is taken as the depot.')
    for node in set(bases):
        if node >= len(demands):
            raise InputError(
                f"a depot is {node}, but the {len(demands)} nodes are numbered from 0."
            )
        if demands[node]:
            raise InputError(
                f"node {node} is the depot, but its demand is {demands[node]:g}. "
                'Make that 0, or give the right node as "depot".'
            )
    return bases
