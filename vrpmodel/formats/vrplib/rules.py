"""Every keyword and section that is read or written: PyVRP's and LKH-3's, and else our own.

A new rule adds one entry to `ENTRIES`, at the end of this file, and its name to `WRITTEN_RULES`.
"""

import json
import math
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from vrpmodel.formats.draft import DURATION_LIMIT, Draft
from vrpmodel.formats.request import Request
from vrpmodel.formats.vrplib import keywords as vocabulary
from vrpmodel.formats.vrplib.document import Document, Figures
from vrpmodel.formats.vrplib.keywords import quoted_name, unquoted
from vrpmodel.formats.vrplib.vehicles import VehicleEntry, has_plain_fleet, type_rows, written_types
from vrpmodel.problem.fleet import VehicleType, most_routes
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats, Rounding
from vrpmodel.validation import is_listed

PAIRED = "PICKUP_AND_DELIVERY_SECTION"
# The rules that the entries can state. The writer refuses any other.
WRITTEN_RULES = (
    "time windows", "service times", "missing roads", "mixed fleet", "vehicle costs",
    "several depots", "open routes", "pickups", "backhauls", "optional customers", "several loads",
    "allowed customers", "vehicle range", "working hours",
)  # fmt: skip
_HOURS = "VEHICLES_HOURS"
_CLASSIC_COMMENT = re.compile(r"no of trucks", re.IGNORECASE)
_NEVER_CLOSES = 5e15  # past our latest time, yet a thousand times as much fits in 64 bits

# What a key holds, and what `Entry.write` gives for it:
#   keyword   one value
#   limit     one value, which a file may also repeat in a section with a row for each vehicle
#   nodes     a row for each node: a number, some numbers or a text, in the instance's order
#   list      some nodes
#   rows      any rows of text
#   matrix    a number for each pair of nodes
Shape = Literal["keyword", "limit", "nodes", "list", "rows", "matrix"]


class Entry(NamedTuple):
    """A keyword or a section. Without `read` or `write`, that is done together with another.

    Attributes:
        read: puts it into the draft. It is called with the key, if the file has that.
        write: gives its value for an instance, or None to leave it out.
        version: the VRPMODEL_FORMAT that brought it, and 0 for other tools' keys.
    """

    shape: Shape
    read: Callable[[Document, Draft, str], None] | None = None
    write: Callable[[Instance], Any] | None = None
    version: int = 0


def _setting(argument: str, parse: Callable[[Document, str], Any]) -> Callable[..., None]:
    """Reads a keyword that is an argument of `Instance` as it stands."""
    return lambda document, draft, key: draft.settings.update({argument: parse(document, key)})


def _text(document: Document, key: str) -> str:
    return unquoted(document.keywords[key].text)


def set_aside_leftovers(document: Document, request: Request) -> None:
    """Take open routes and backhauls out of copies of the classic CVRP instances.

    Studies of those variants reused the classic files, and their edited copies circulate as CVRP
    instances. Such a copy still has the CVRP's comment, with its "No of trucks".
    """
    kind, classic = document.word("TYPE"), _CLASSIC_COMMENT.search(document.comment)
    if not classic or kind not in {*vocabulary.PLAIN_TYPES, "OVRP", ""}:
        return
    opening = f"{document.numbers.file} has the COMMENT of a classic CVRP instance, so its"
    if kind == "OVRP" and "open_routes" not in request.rules:
        del document.keywords["TYPE"]
        document.remarks.assumptions.append(
            f"{opening} TYPE OVRP is taken as a leftover: every route returns to the depot. "
            "For open routes, give --open-routes."
        )
    if document.sections.pop("BACKHAUL_SECTION", None) is not None:
        document.remarks.assumptions.append(
            f"{opening} BACKHAUL_SECTION is taken as a leftover: every route only delivers. "
            "For backhauls, make the TYPE VRPB."
        )


def problem_type(instance: Instance) -> str:
    timed = "" if instance.time_windows is None else "TW"
    if instance.open_routes:
        return "OVRP"
    if _has_usual_backhauls(instance):
        return "VRPB"  # under VRPBTW, PyVRP would let backhauls come first
    if instance.pickups is not None:
        return f"VRPSPD{timed}"
    if len(instance.depots) > 1:
        return f"MDVRP{timed}"
    if timed and "allowed customers" in instance.extra_rules:
        return "SDVRPTW"
    if len(instance.fleet) > 1:
        return f"HFVRP{timed}"
    # Under CVRP, LKH reads only the lower half of a matrix.
    return f"CVRP{timed}" if timed or instance.symmetric else "ACVRP"


def read_demands(document: Document) -> list[list[float]]:
    """For each load, what each node is delivered."""
    if PAIRED not in document:
        return document.columns("DEMAND_SECTION", "demand")
    if "PD" not in document.word("TYPE") or any(
        line.text.split()[1:2] != ["0"] for line in document.sections[PAIRED]
    ):
        raise document.unsupported(vocabulary.refusal(PAIRED), PAIRED)
    for rival in ("DEMAND_SECTION", "BACKHAUL_SECTION", "TIME_WINDOW_SECTION"):
        if rival in document:
            raise document.error(f"{PAIRED} already says what {rival} does. Keep one.", rival)
    return document.columns(PAIRED, "a value", 6, endless=True)[-1:]


def _written_demands(instance: Instance) -> Floats:
    if _has_usual_backhauls(instance):
        return instance.loads[0].deliveries
    return np.column_stack([instance.demands, *instance.other_demands.values()])


def _read_load_names(document: Document, draft: Draft, key: str) -> None:
    loads = draft.other_demands.values()
    with suppress(ValueError, RecursionError):
        names = json.loads(document.keywords[key].text)
        if isinstance(names, list) and len(set(map(str, names))) == len(names):
            draft.other_demands = dict(zip(map(str, names), loads, strict=True))
            return
    cause = f'{key} needs a list like ["volume"], for the {len(loads)} loads after the first.'
    raise document.error(cause, key)


def _written_load_names(instance: Instance) -> str | None:
    names = ", ".join(map(quoted_name, instance.other_demands))
    return f"[{names}]" if names else None


def _read_lkh_pickups(document: Document, draft: Draft, key: str) -> None:
    _, opens, closes, service, pickups, _ = document.columns(key, "a value", 6, endless=True)
    draft.per_node["pickups"] = pickups
    if any(service):
        _read_service_times(document, draft, key, service)
    if "TW" in document.word("TYPE") or any(opens) or len(set(closes)) > 1:
        draft.per_node["time_windows"] = list(zip(opens, closes, strict=True))
    else:
        document.remarks.facts.append(
            f"The TYPE has no time windows, so the one window of {key} is not used."
        )


def _read_backhauls(document: Document, draft: Draft, key: str) -> None:
    """A list of nodes are backhauls. So are PyVRP's amounts under TYPE VRPB, and else pickups."""
    if key not in document.by_node:
        draft.backhauls.update(document.listed(key))
        return
    amounts, *further = document.columns(key, "an amount")
    if any(map(any, further)):
        cause = f"{key} has pickups of a second load, which vrpmodel does not support."
        raise document.unsupported(cause, key)
    if "VRPB" not in document.word("TYPE"):
        draft.per_node["pickups"] = amounts
        return
    for node, amount in enumerate(amounts):
        if amount and draft.demands[node]:
            cause = f"node {document.ids[node]} has both a delivery and a backhaul."
            raise document.error(f"{cause} For pickups with deliveries, use TYPE VRPSPD.", key)
        if amount:
            draft.demands[node] = amount
            draft.backhauls.add(node)


def _has_usual_backhauls(instance: Instance) -> bool:
    """Whether PyVRP's form fits, which tells a backhaul from a delivery by its amounts alone."""
    further = instance.pickups is not None or instance.other_demands or instance.open_routes
    has_amounts = instance.demands[instance.customers].all()
    return bool(instance.backhauls and not further and has_amounts and len(instance.depots) == 1)


def _listed_backhauls(instance: Instance) -> tuple[int, ...] | None:
    return None if _has_usual_backhauls(instance) else instance.backhauls or None


def collected_amounts(instance: Instance) -> Floats | None:
    if instance.pickups is None:
        return instance.loads[0].collected if _has_usual_backhauls(instance) else None
    return np.column_stack([instance.pickups, *map(np.zeros_like, instance.other_demands.values())])


def _read_windows(document: Document, draft: Draft, key: str) -> None:
    times = document.columns(key, "a time", 2, endless=True)
    draft.per_node["time_windows"] = list(zip(*times, strict=True))


def _written_windows(instance: Instance) -> Floats | None:
    windows = instance.time_windows
    return None if windows is None else np.minimum(windows, _NEVER_CLOSES)


def _read_service_times(
    document: Document, draft: Draft, key: str, times: list[float] | None = None
) -> None:
    times = times or document.columns(key, "service time", 1)[0]
    if any(times[depot] for depot in draft.depots):
        cause = f"{key} has a service time at a depot, which vrpmodel does not support. Make it 0."
        raise document.unsupported(cause, key)
    common = draft.settings.pop("service_time", None)
    if any(common not in (None, t) for node, t in enumerate(times) if node not in draft.depots):
        raise document.error(f"SERVICE_TIME and {key} give other service times. Keep one.", key)
    draft.per_node["service_time"] = times


def _written_service_times(instance: Instance) -> Floats | None:
    return instance.service_times if is_listed(instance.service_time) else None


def _read_prizes(document: Document, draft: Draft, key: str) -> None:
    """To PyVRP a prize of 0 makes a customer required, so we list those that it does not."""
    [prizes], free = document.columns(key, "prize", 1), document.listed("OPTIONAL_NODE_SECTION")
    draft.per_node["prizes"] = [p if p or node in free else None for node, p in enumerate(prizes)]


def _written_prizes(instance: Instance) -> Floats | None:
    return None if instance.prizes is None else np.nan_to_num(instance.prizes, posinf=0)


def _free_to_skip(instance: Instance) -> list[int] | None:
    prizes = () if instance.prizes is None else instance.prizes
    return [node for node, prize in enumerate(prizes) if prize == 0] or None


# Our limit on a route's length is on distance plus service, like DISTANCE, which PyVRP ignores. It
# has a limit that also counts waiting, and one that leaves out service.
def _read_length_limit(document: Document, draft: Draft, key: str) -> None:
    draft.settings["max_distance"] = document.limit(key) or None
    if not draft.settings["max_distance"]:
        document.remarks.facts.append(f"{key} is 0, which is read as no limit on a route.")


def _read_duration_limit(document: Document, draft: Draft, key: str) -> None:
    [limit], *others = set(document.by_vehicle(key))
    if others:
        cause = f"{key} differs between vehicles, which vrpmodel does not support. Give one limit."
        raise document.unsupported(cause, f"{key}_SECTION")
    if "time_windows" in draft.per_node or _HOURS in document or f"{_HOURS}_SECTION" in document:
        if 0 < limit < draft.longest_day():
            raise document.unsupported(f"{key} is {DURATION_LIMIT} Remove it.", key)
    elif 0 < limit < (draft.settings.get("max_distance") or math.inf):
        draft.settings["max_distance"] = limit


def _read_shared_range(document: Document, draft: Draft, key: str) -> None:
    """Take the limit out of the document where DISTANCE can say it. Otherwise it is a range."""
    [limit], *others = set(document.by_vehicle(key))
    if others or (key not in document and "VEHICLE_TYPE_SECTION" in document):
        return
    if 0 < limit < (draft.settings.get("max_distance") or math.inf):
        if draft.settings.get("service_time") or any(draft.per_node.get("service_time", ())):
            return
        draft.settings["max_distance"] = limit
    document.keywords.pop(key, None)
    document.sections.pop(f"{key}_SECTION", None)


def _read_range(document: Document, draft: Draft, figures: Figures) -> dict[str, Any]:
    return {"max_range": figures[0] if figures[0] < _NEVER_CLOSES else None}


def _read_allowed(document: Document, draft: Draft, figures: Figures) -> dict[str, Any]:
    nodes = (int(node) if node.is_integer() else node for node in figures)
    return {"may_serve": frozenset(document.position(n, vocabulary.ALLOWED) for n in nodes)}


def _written_allowed(instance: Instance, kind: VehicleType) -> list[int]:
    customers = instance.customers if kind.may_serve is None else kind.may_serve
    return [customer + len(instance.depots) for customer in customers]


def _has(rule: str) -> Callable[[Instance], bool]:
    return lambda instance: rule in instance.extra_rules


def _limit_with_waiting(instance: Instance) -> float | None:
    return instance.max_distance if instance.time_windows is None else None


def _limit_without_service(instance: Instance) -> float | None:
    fits = instance.time_windows is not None and not instance.service_times.any()
    return instance.max_distance if fits and "vehicle range" not in instance.extra_rules else None


def _limit_on_all_types(instance: Instance) -> int | None:
    is_implied = has_plain_fleet(instance) or instance.vehicles == most_routes(instance.fleet, None)
    return None if is_implied else instance.vehicles


def _read_capacity(document: Document, draft: Draft, figures: Figures) -> dict[str, Any]:
    further = dict(zip(draft.other_demands, figures[1:], strict=True))
    return {"capacity": figures[0], "other_capacities": further}


def _read_depot(document: Document, draft: Draft, figures: Figures) -> dict[str, Any]:
    for depot in draft.depots:
        if document.ids[depot] == figures[0]:
            return {"depot": depot}
    cause = f"a vehicle is based at node {figures[0]:g}, which is not in DEPOT_SECTION."
    raise document.error(cause, "VEHICLES_DEPOT_SECTION")


def _vehicle_cost(name: str) -> VehicleEntry:
    return VehicleEntry(
        lambda document, draft, figures: {name: figures[0]},
        lambda instance, kind: [getattr(kind, name)],
        _has("vehicle costs"),
    )


def lost_in_pyvrp(instance: Instance) -> list[str]:
    """What PyVRP ignores in the written file."""
    timed = instance.time_windows is not None
    most = min(len(instance.customers), most_routes(instance.fleet, None) or math.inf)
    applies = {
        "MIN_VEHICLES": instance.min_vehicles > 1,
        "MAX_ROUTES": (instance.vehicles or math.inf) < most,
        "DISTANCE": instance.max_distance and timed and not _limit_without_service(instance),
        "the travel times": timed and instance.durations is not None,
        "the vehicles' hours": "working hours" in instance.extra_rules,
        "that routes are open": instance.open_routes,
        "the backhauls": _listed_backhauls(instance),
        "that a prize of 0 is optional": _free_to_skip(instance),
    }
    return [what for what, lost in applies.items() if lost]


# They are written in this order. Reading leaves the limits to the end, as those depend on the rest.
ENTRIES: dict[str, Entry | VehicleEntry] = {
    "NAME": Entry("keyword", _setting("name", _text)),
    "COMMENT": Entry("keyword"),
    "TYPE": Entry("keyword", _setting("open_routes", lambda d, key: d.word(key) == "OVRP")),
    "DIMENSION": Entry("keyword", write=lambda i: len(i.demands)),
    "CAPACITY": Entry("keyword", write=lambda i: i.capacity if has_plain_fleet(i) else None),
    "VEHICLES": Entry(
        "keyword",
        _setting("vehicles", partial(Document.whole, positive=True)),
        lambda i: i.vehicles if has_plain_fleet(i) else len(written_types(i)),
    ),
    "DISTANCE": Entry("keyword", _read_length_limit, lambda i: i.max_distance),
    "VEHICLES_MAX_DURATION": Entry("limit", _read_duration_limit, _limit_with_waiting),
    "VEHICLES_MAX_DISTANCE": Entry("limit", _read_shared_range, _limit_without_service),
    "SERVICE_TIME": Entry(
        "keyword",
        _setting("service_time", Document.limit),
        lambda i: None if is_listed(i.service_time) else i.service_time or None,
    ),
    "SCALE": Entry("keyword"),
    "EDGE_WEIGHT_TYPE": Entry("keyword"),
    "EDGE_WEIGHT_FORMAT": Entry("keyword"),
    "NODE_COORD_TYPE": Entry("keyword"),
    "VRPMODEL_FORMAT": Entry("keyword"),
    "MIN_VEHICLES": Entry(
        "keyword", _setting("min_vehicles", Document.whole), lambda i: i.min_vehicles or None, 1
    ),
    "METRIC": Entry("keyword", version=1),
    "ROUNDING": Entry(
        "keyword", _setting("rounding", lambda d, key: d.choice(key, get_args(Rounding))), version=1
    ),
    "CLOCK": Entry("keyword", _setting("clock", _text), lambda i: i.clock, 2),
    "MAX_ROUTES": Entry("keyword", _setting("vehicles", Document.whole), _limit_on_all_types, 2),
    "LOAD_NAMES": Entry("keyword", _read_load_names, _written_load_names, 2),
    "EDGE_WEIGHT_SECTION": Entry("matrix"),
    "EDGE_DURATION_SECTION": Entry("matrix", write=lambda i: i.durations, version=2),
    "NODE_COORD_SECTION": Entry("nodes", write=lambda i: i.coordinates),
    "DISPLAY_DATA_SECTION": Entry("nodes"),
    "DEMAND_SECTION": Entry("nodes", write=_written_demands),
    PAIRED: Entry("nodes", _read_lkh_pickups),
    "BACKHAUL_NODE_SECTION": Entry("list", _read_backhauls, _listed_backhauls, 2),
    "BACKHAUL_SECTION": Entry("nodes", _read_backhauls, collected_amounts),
    "TIME_WINDOW_SECTION": Entry("nodes", _read_windows, _written_windows),
    "SERVICE_TIME_SECTION": Entry("nodes", _read_service_times, _written_service_times),
    "PRIZE_SECTION": Entry("nodes", _read_prizes, _written_prizes),
    "OPTIONAL_NODE_SECTION": Entry("list", write=_free_to_skip, version=2),
    "NODE_NAME_SECTION": Entry("nodes", write=lambda i: i.names, version=1),
    "CAPACITY_SECTION": VehicleEntry(
        _read_capacity,
        lambda i, kind: [kind.capacity, *(kind.other_capacities[load] for load in i.other_demands)],
    ),
    "VEHICLES_FIXED_COST_SECTION": _vehicle_cost("fixed_cost"),
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": _vehicle_cost("distance_cost"),
    "VEHICLES_DEPOT_SECTION": VehicleEntry(
        _read_depot, lambda i, kind: [i.depots.index(kind.depot) + 1], lambda i: len(i.depots) > 1
    ),
    "VEHICLES_MAX_DISTANCE_SECTION": VehicleEntry(
        _read_range, lambda i, kind: [kind.max_range or _NEVER_CLOSES], _has("vehicle range")
    ),
    vocabulary.ALLOWED: VehicleEntry(
        _read_allowed, _written_allowed, _has("allowed customers"), None
    ),
    f"{_HOURS}_SECTION": VehicleEntry(
        lambda document, draft, figures: {"hours": figures},
        lambda i, kind: np.minimum(kind.hours or (0, math.inf), _NEVER_CLOSES).tolist(),
        _has("working hours"),
        width=2,
        version=3,
    ),
    "VEHICLE_TYPE_SECTION": Entry("rows", write=type_rows, version=2),
    "DEPOT_SECTION": Entry("rows", write=lambda i: [*map(str, range(1, len(i.depots) + 1)), "-1"]),
}
OF_VEHICLES = {
    key.removesuffix("_SECTION"): entry
    for key, entry in ENTRIES.items()
    if isinstance(entry, VehicleEntry)
}
OF_INSTANCE = {key: entry for key, entry in ENTRIES.items() if isinstance(entry, Entry)}


def keys_of(*shapes: Shape) -> list[str]:
    return [key for key, entry in OF_INSTANCE.items() if entry.shape in shapes]
