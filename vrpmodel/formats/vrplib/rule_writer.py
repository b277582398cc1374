"""The keywords and sections that hold an instance's rules: PyVRP's where it has them, else ours."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from vrpmodel.formats.text.cells import tidy
from vrpmodel.formats.text.numerals import plain
from vrpmodel.formats.vrplib.keywords import ANY_NUMBER, NEVER_CLOSES
from vrpmodel.problem.fleet import VehicleType, most_routes
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats
from vrpmodel.validation import is_listed

Keywords = dict[str, object]  # None is not written
Sections = dict[str, Iterable[str]]

# Other readers take these as structure wherever they stand, even inside a name.
_STRUCTURE = re.compile(r":|E(?=OF)|_(?=SECTION)")


def file_order(instance: Instance) -> list[int]:
    """PyVRP needs the depots first."""
    return [*instance.depots, *instance.customers]


def problem_type(instance: Instance) -> str:
    timed = "" if instance.time_windows is None else "TW"
    if instance.open_routes:
        return "OVRP"
    if has_usual_backhauls(instance):
        return "VRPB"  # under VRPBTW, PyVRP would let backhauls come first
    if instance.pickups is not None:
        return f"VRPSPD{timed}"
    if len(instance.depots) > 1:
        return f"MDVRP{timed}"
    if len(instance.fleet) > 1:
        return f"HFVRP{timed}"
    # Under CVRP, LKH reads only the lower half of a matrix.
    return f"CVRP{timed}" if timed or instance.symmetric else "ACVRP"


def has_usual_backhauls(instance: Instance) -> bool:
    """Whether PyVRP's form fits, which tells a backhaul from a delivery by its amounts alone."""
    further = instance.pickups is not None or instance.other_demands or instance.open_routes
    has_amounts = instance.demands[instance.customers].all()
    return bool(instance.backhauls and not further and has_amounts and len(instance.depots) == 1)


def node_sections(instance: Instance) -> Sections:
    order = file_order(instance)

    def table(*columns: Floats) -> Iterable[str]:
        return numbered(map(numbers, np.column_stack(columns)[order]))

    def listed(nodes: Iterable[int]) -> list[str]:
        return [str(node + len(instance.depots)) for node in nodes]

    further = list(instance.other_demands.values())
    sections: Sections = {}
    if instance.coordinates is not None:
        sections["NODE_COORD_SECTION"] = table(instance.coordinates)
    sections["DEMAND_SECTION"] = table(instance.demands, *further)
    if has_usual_backhauls(instance):
        sections["DEMAND_SECTION"] = table(instance.loads[0].deliveries)
        sections["BACKHAUL_SECTION"] = table(instance.loads[0].collected)
    elif instance.backhauls:
        sections["BACKHAUL_NODE_SECTION"] = listed(instance.backhauls)
    if instance.pickups is not None:
        sections["BACKHAUL_SECTION"] = table(instance.pickups, *map(np.zeros_like, further))
    if instance.time_windows is not None:
        sections["TIME_WINDOW_SECTION"] = table(np.minimum(instance.time_windows, NEVER_CLOSES))
    if is_listed(instance.service_time):
        sections["SERVICE_TIME_SECTION"] = table(instance.service_times)
    if instance.prizes is not None:
        sections["PRIZE_SECTION"] = table(np.nan_to_num(instance.prizes, posinf=0))
        if free := listed(np.flatnonzero(instance.prizes == 0).tolist()):
            sections["OPTIONAL_NODE_SECTION"] = free
    if instance.names is not None:
        sections["NODE_NAME_SECTION"] = numbered(as_json(instance.names[node]) for node in order)
    return sections


def listed_vehicles(instance: Instance) -> list[int]:
    """How many vehicles of each type the file lists.

    No plan needs more than one a customer. Those that a source listed all stay, so that a vehicle
    has the same number there.
    """
    fleet, customers = instance.fleet, len(instance.customers)
    return [min(kind.count or customers, max(customers, len(kind._places))) for kind in fleet]


def written_types(instance: Instance) -> list[int]:
    """The type of each vehicle that the file lists."""
    return [k for k, count in enumerate(listed_vehicles(instance)) for _ in range(count)]


def fleet_parts(instance: Instance) -> tuple[Keywords, Sections]:
    """Any but the plain fleet has a row for each vehicle."""
    fleet, rows = instance.fleet, listed_vehicles(instance)
    if fleet == (VehicleType(instance.capacity, instance.vehicles),):
        return {"CAPACITY": plain(instance.capacity), "VEHICLES": instance.vehicles}, {}
    vehicles = [kind for kind, count in zip(fleet, rows, strict=True) for _ in range(count)]
    loads = list(instance.other_demands)
    sections: Sections = {
        "CAPACITY_SECTION": numbered(
            numbers([v.capacity, *(v.other_capacities[load] for load in loads)]) for v in vehicles
        )
    }
    if "vehicle costs" in instance.extra_rules:
        sections["VEHICLES_FIXED_COST_SECTION"] = numbered(plain(v.fixed_cost) for v in vehicles)
        rates = (plain(vehicle.distance_cost) for vehicle in vehicles)
        sections["VEHICLES_UNIT_DISTANCE_COST_SECTION"] = numbered(rates)
    if len(instance.depots) > 1:
        bases = (str(instance.depots.index(vehicle.depot) + 1) for vehicle in vehicles)
        sections["VEHICLES_DEPOT_SECTION"] = numbered(bases)
    distinct = len({replace(kind, count=None) for kind in fleet}) == len(fleet)
    if not distinct or any(k.name or k.count != n for k, n in zip(fleet, rows, strict=True)):
        sections["VEHICLE_TYPE_SECTION"] = numbered(
            f"{count} {kind.count or ANY_NUMBER} {as_json(kind.name)}"
            for kind, count in zip(fleet, rows, strict=True)
        )
    return {
        "VEHICLES": len(vehicles),
        "MAX_ROUTES": None if instance.vehicles == most_routes(fleet, None) else instance.vehicles,
        "LOAD_NAMES": f"[{', '.join(map(as_json, loads))}]" if loads else None,
    }, sections


def length_limits(instance: Instance) -> Keywords:
    """PyVRP ignores DISTANCE. It has a limit that counts waiting, and one without service."""
    if instance.max_distance is None:
        return {}
    limit = plain(instance.max_distance)
    if instance.time_windows is None:
        return {"DISTANCE": limit, "VEHICLES_MAX_DURATION": limit}
    served = instance.service_times.any()
    return {"DISTANCE": limit, "VEHICLES_MAX_DISTANCE": None if served else limit}


def lost_in_pyvrp(instance: Instance) -> list[str]:
    """What PyVRP ignores in the written file."""
    timed = instance.time_windows is not None
    most = instance.vehicles
    limits_all = most and most < min(
        len(instance.customers), most_routes(instance.fleet, None) or np.inf
    )
    applies = {
        "MIN_VEHICLES": instance.min_vehicles > 1,
        "MAX_ROUTES": limits_all,
        "DISTANCE": instance.max_distance and timed and instance.service_times.any(),
        "the travel times": timed and instance.durations is not None,
        "that routes are open": instance.open_routes,
        "the backhauls": instance.backhauls and not has_usual_backhauls(instance),
        "that a prize of 0 is optional": instance.prizes is not None and 0 in instance.prizes,
    }
    return [what for what, lost in applies.items() if lost]


def numbered(rows: Iterable[str]) -> Iterable[str]:
    return (f"{number} {row}" for number, row in enumerate(rows, 1))


def numbers(values: Iterable[float]) -> str:
    return " ".join(map(plain, values))


def as_json(name: str) -> str:
    readable = name.isprintable() and tidy(name) == name
    text = json.dumps(name, ensure_ascii=not readable)
    return _STRUCTURE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
