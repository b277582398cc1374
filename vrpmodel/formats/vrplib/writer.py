"""Writes VRPLIB files that read back as the same instance, and that other tools can read."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from vrpmodel.errors import InputError
from vrpmodel.formats.text import atomic
from vrpmodel.formats.text.cells import tidy
from vrpmodel.formats.text.numerals import plain
from vrpmodel.formats.text.paths import FilePath, as_path
from vrpmodel.formats.vrplib import rules
from vrpmodel.formats.vrplib.keywords import NO_ROAD, WEIGHT_TYPES, quoted_name
from vrpmodel.formats.vrplib.vehicles import VehicleEntry, has_plain_fleet, written_types
from vrpmodel.problem.instance import Instance, refuse_other_rules, require_instance
from vrpmodel.problem.metrics import Floats, distance_matrix
from vrpmodel.validation import is_listed

# The types that the vrplib package, and so PyVRP, can compute. Any other is written as a matrix.
_TYPE_OF = {WEIGHT_TYPES[kind]: kind for kind in ("EUC_2D", "CEIL_2D", "EXACT_2D")}
_COORDINATE_TYPES = {2: "TWOD_COORDS", 3: "THREED_COORDS"}  # LKH needs one beside a matrix


def write(instance: Instance, path: FilePath) -> None:
    """Save an instance as a VRPLIB file, which `read` gives back as an equal instance.

    Args:
        instance: with any of the rules. They are written as PyVRP reads them, where it has them.
        path: the file, which is replaced.

    Example:
        >>> vrpmodel.write(vrpmodel.example(), "example.vrp")
        >>> vrpmodel.read("example.vrp") == vrpmodel.example()
        True
    """
    require_instance(instance)
    if as_path(path).suffix.lower() in (".csv", ".tsv", ".xlsx", ".json", ".sol"):
        raise InputError("instances are written as VRPLIB. End the name with .vrp.", path)
    with (
        atomic.replacing(path) as temporary,
        temporary.open("w", encoding="utf-8", newline="\n") as stream,
    ):
        stream.writelines(f"{line}\n" for line in _lines(instance))


def to_text(instance: Instance) -> str:
    return "".join(f"{line}\n" for line in _lines(instance))


def differences_elsewhere(instance: Instance) -> list[str]:
    """How the written file is another problem to other tools, a sentence each.

    LKH-3 and HGS-CVRP stop at a keyword that they lack, so only their silent changes are named.
    """
    kind = _weight_type(instance)
    amounts = [*_scaled_amounts(instance), instance.demands, *instance.other_demands.values()]
    amounts += [n for k in instance.fleet for n in (k.capacity, *k.other_capacities.values())]
    amounts += [] if (collected := rules.collected_amounts(instance)) is None else [collected]
    decimal_matrix = kind == "EXPLICIT" and not _is_whole(instance.distances)
    decimals = decimal_matrix or not all(map(_is_whole, amounts))
    decimal_loads = not (_is_whole(instance.demands) and _is_whole(instance.capacity))
    timed_limit = instance.time_windows is not None and instance.max_distance is not None
    is_open = rules.problem_type(instance) == "OVRP"
    sentences = {
        **{f"PyVRP ignores {what}.": True for what in rules.lost_in_pyvrp(instance)},
        "PyVRP and vrplib multiply EXACT_2D distances by 1000 and round them.": kind == "EXACT_2D",
        "PyVRP works in whole numbers, so its round_func must scale the decimals.": decimals,
        "PyVRP then no longer rounds the distances.": decimals and kind == "EUC_2D",
        "PyVRP needs whole costs per distance.": any(k.distance_cost % 1 for k in instance.fleet),
        "To PyVRP a missing road is only very long.": "missing roads" in instance.extra_rules,
        "LKH cannot hold the length of a missing road.": "missing roads" in instance.extra_rules,
        "LKH rounds the matrix to whole numbers.": decimal_matrix,
        "LKH needs whole demands and a whole capacity.": decimal_loads,
        "LKH ignores DISTANCE beside time windows.": timed_limit and not is_open,
        "HGS-CVRP rounds distances unless it is given -round 0.": kind == "EXACT_2D",
        "HGS-CVRP does not round distances up.": kind == "CEIL_2D",
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def _scaled_amounts(instance: Instance) -> list[Floats | float]:
    """The numbers that are added to distances or compared with them."""
    timed = instance.max_distance is not None or instance.time_windows is not None
    amounts = [instance.max_distance, instance.time_windows, instance.prizes]
    amounts += [instance.service_times] if timed else []
    amounts += [n for kind in instance.fleet for n in (kind.fixed_cost, kind.max_range) if n]
    return [amount for amount in amounts if amount is not None]


def _is_whole(values: Floats | float) -> bool:
    return all(np.array_equal(row, np.floor(row)) for row in np.atleast_2d(values))


def _weight_type(instance: Instance) -> str:
    points = instance.coordinates
    if points is None or "missing roads" in instance.extra_rules:
        return "EXPLICIT"
    kind = _TYPE_OF.get((instance.metric, instance.rounding, points.shape[1]), "EXPLICIT")
    if kind == "EXACT_2D" and _scaled_amounts(instance):
        return "EXPLICIT"  # vrplib would scale the distances, and nothing else
    if kind == "EUC_2D" and not all(map(_is_whole, _scaled_amounts(instance))):
        return "EXPLICIT"  # a round_func that keeps their decimals would not round the distances
    if kind == "EUC_2D" and not _is_whole(points):
        # PyVRP rounds halves to even, and TSPLIB up. Whole coordinates give no halves.
        theirs = distance_matrix(points, "euclidean")
        if not np.array_equal(theirs.round(out=theirs), instance.distances):
            return "EXPLICIT"
    return kind


def _lines(instance: Instance) -> Iterator[str]:
    refuse_other_rules(instance, rules.WRITTEN_RULES, "A VRPLIB file")
    values = {key: _value(instance, entry) for key, entry in rules.ENTRIES.items()}
    values |= _frame(instance)
    versions = (rules.ENTRIES[key].version for key, value in values.items() if value is not None)
    values["VRPMODEL_FORMAT"] = max(versions) or None
    for key, value in values.items():
        if value is not None and key.endswith("_SECTION"):
            yield key
            yield from _rows(instance, key, value)
        elif value is not None:
            yield f"{key} : {_text(value)}".rstrip()
    yield "EOF"


def _value(instance: Instance, entry: rules.Entry | VehicleEntry) -> Any:
    if isinstance(entry, rules.Entry):
        return entry.write(instance) if entry.write else None
    if has_plain_fleet(instance) or not entry.is_written(instance):
        return None
    rows = [_text(entry.write(instance, kind)) for kind in instance.fleet]
    return _numbered(rows[k] for k in written_types(instance))


def _frame(instance: Instance) -> dict[str, Any]:
    """The values that depend on the whole file, or on the form in which it has the distances."""
    kind, name = _weight_type(instance), instance.name
    values: dict[str, Any] = {
        # LKH needs a name, and HGS-CVRP skips the first three lines, whatever they hold.
        "NAME": name if name and quoted_name(name) == f'"{tidy(name)}"' else quoted_name(name),
        "COMMENT": " ".join(differences_elsewhere(instance)) or "Written by vrpmodel",
        "TYPE": rules.problem_type(instance),
        "EDGE_WEIGHT_TYPE": kind,
    }
    if kind != "EXPLICIT":
        return values
    points = instance.coordinates
    return values | {
        "EDGE_WEIGHT_FORMAT": "LOWER_ROW" if instance.symmetric else "FULL_MATRIX",
        "NODE_COORD_TYPE": None if points is None else _COORDINATE_TYPES[points.shape[1]],
        "METRIC": None if instance.metric == "explicit" else instance.metric,
        "ROUNDING": None if instance.rounding == "none" else instance.rounding,
        "EDGE_WEIGHT_SECTION": instance.distances,
    }


def _rows(instance: Instance, key: str, value: Any) -> Iterator[str]:
    order = [*instance.depots, *instance.customers]  # PyVRP needs the depots first
    match rules.OF_INSTANCE[key].shape if key in rules.OF_INSTANCE else "rows":
        case "nodes":
            rows = (value[node] for node in order)
            yield from _numbered(quoted_name(r) if isinstance(r, str) else _text(r) for r in rows)
        case "list":
            yield from (str(customer + len(instance.depots)) for customer in value)
        case "matrix":
            half = key == "EDGE_WEIGHT_SECTION" and instance.symmetric
            for position, node in enumerate(order):
                if columns := order[:position] if half else order:
                    yield _text(np.minimum(value[node, columns], NO_ROAD).tolist())
        case _:
            yield from value


def _numbered(rows: Iterable[str]) -> Iterator[str]:
    return (f"{number} {row}" for number, row in enumerate(rows, 1))


def _text(value: Any) -> str:
    """A text, a number or a row of numbers."""
    if isinstance(value, str | int):
        return str(value)
    return " ".join(map(plain, value)) if is_listed(value) else plain(value)
