"""The way in for every instance: reads its source, and applies the user's options."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.formats import fleets, scales, travel_times
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.matrices import read_matrix
from vrpmodel.formats.remarks import placing_errors
from vrpmodel.formats.request import Request, as_texts, given, told_columns
from vrpmodel.formats.sources import read_draft, read_vehicle_table
from vrpmodel.formats.tables.frame import is_frame
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.formats.text.times import TimeUnit
from vrpmodel.problem.fleet import listed_types
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Rounding
from vrpmodel.problem.provenance import Provenance
from vrpmodel.rules import registry


def read(
    source: Any,
    *,
    vehicles: int | None = None,
    min_vehicles: int | None = None,
    capacity: float | Iterable[float] | None = None,
    max_distance: float | None = None,
    service_time: float | None = None,
    rounding: Rounding | None = None,
    open_routes: bool | None = None,
    first: int | None = None,
    fleet: Any = None,
    fleet_sheet: str | None = None,
    other_capacities: Mapping[str, float] | None = None,
    distances: Any = None,
    distance_unit: str | None = None,
    durations: Any = None,
    duration_unit: TimeUnit | None = None,
    speed: float | None = None,
    depot: str | int | Sequence[str | int] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    name_column: str | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    latitude_column: str | None = None,
    longitude_column: str | None = None,
    demand_columns: str | Sequence[str] | None = None,
    ignore_columns: str | Sequence[str] | None = None,
    **further: Any,
) -> Instance:
    """Read an instance from a file, a pandas DataFrame or a dict.

    The source is a VRPLIB file, a customer table (CSV, TSV, xlsx or a DataFrame), a file in
    Solomon's, Cordeau's or OR-Library's format, or the data dictionary of OR-Tools.

    A table needs `capacity` or `fleet`.

    Args:
        source: a path, a DataFrame or a dict.
        vehicles, min_vehicles, capacity, max_distance, service_time, rounding, open_routes: as in
            `Instance`. They replace what the source says.
        first: how many of the customers to keep, from the start of the file.
        fleet: to use in place of the source's vehicles: a table of vehicles, as a path or a
            DataFrame, or a list of `VehicleType`.
        fleet_sheet: the title of the worksheet that has the vehicles.
        other_capacities: a vehicle's capacity for further loads, by the titles of their columns,
            such as `{"volume": 8}`.
        distances: to use in place of the source's: a matrix, from-to-value rows or a routing
            service's answer, as a path, a DataFrame, a dict or an array. Labels are matched with
            the customers' names or ids; without labels the source's order holds.
        distance_unit: `m`, `km` or `miles`, for distances that do not state theirs. A vehicle's
            cost per distance and its range are converted to it.
        durations: travel times, in any form that `distances` may have. Beside clock times they are
            minutes, unless their source or `duration_unit` says otherwise.
        duration_unit: `seconds`, `minutes` or `hours`. The durations are converted to minutes.
        speed: in units of distance an hour. It gives travel times in minutes.
        depot: the depot's name, or its number in a file without names. A table may have several.
        encoding: of text files without a byte-order mark. By default UTF-8, or else a guess.
        sheet: the title of the worksheet that has the customers.
        decimal: the decimal mark, "." or ",", for a file that leaves it open.
        columns: what columns of either table mean, by their titles, such as
            `{"Standzeit": "service time (s)", "Farbe": "ignore"}`.
        name_column, x_column, y_column, latitude_column, longitude_column: the titles of those
            columns, where they are not the usual ones.
        demand_columns: one title, or several for goods that add up.
        ignore_columns: titles of columns to leave out, also where they look like a rule.
        further: the terms of a `VehicleType`, such as `max_range`, for all vehicles. `hours` may
            also be a text like "08:00-16:00".

    Returns:
        The instance. `reading_notes` lists what was assumed about it, and `reading_columns` how
        each column was understood.

    Example:
        >>> data = {"distance_matrix": [[0, 4], [5, 0]], "demands": [0, 3]}
        >>> vrpmodel.read(data, capacity=10).distances.tolist()
        [[0.0, 4.0], [5.0, 0.0]]
    """
    for unknown in further.keys() - registry.fields("instance", "vehicle").keys():
        raise TypeError(f"read() got an unexpected keyword argument {unknown!r}")
    titles = given(
        name=name_column,
        x=x_column,
        y=y_column,
        latitude=latitude_column,
        longitude=longitude_column,
        demand=demand_columns,
        ignore=ignore_columns,
        column=None if columns is None else told_columns(columns),
    )
    request = Request(
        rules=given(
            vehicles=vehicles,
            min_vehicles=min_vehicles,
            max_distance=max_distance,
            service_time=service_time,
            rounding=rounding,
            open_routes=open_routes,
            **further,
        ),
        chosen={role: listed for role, title in titles.items() if (listed := as_texts(title))},
        depots=as_texts(depot),
        capacity=capacity,
        other_capacities=other_capacities,
        fleet=fleet,
        first=first,
        distances=distances,
        distance_unit=distance_unit,
        durations=durations,
        duration_unit=duration_unit,
        speed=speed,
        sheet=sheet,
        fleet_sheet=fleet_sheet,
        encoding=encoding,
        decimal=decimal,
    )
    table = read_vehicle_table(request)
    if table is None and fleet is not None:
        request.fleet = listed_types(fleet)
    in_memory = "DataFrame" if is_frame(source) else "data" if isinstance(source, Mapping) else None
    with placing_errors(in_memory or str(source)):
        opened = source if in_memory else request.open(source)
        draft = read_draft(opened, request, table)
        _require_told_columns(draft, request)
        if not in_memory:
            draft.settings.setdefault("name", opened.path.stem)
        if request.first is not None:
            fleets.keep_first(draft, request.first)
        fleets.settle_fleet(draft, request, table)
        instance = _instance(draft, request)
    keys = draft.keys_from_depot() or instance.provenance.keys
    return request.remarks.attached_to(instance, Provenance(keys, draft.file_ids()))


def _require_told_columns(draft: Draft, request: Request) -> None:
    """A title may be in either table, so this waits until both are read."""
    found = {name_key(c.title) for c in request.remarks.columns if c.told or c.ignored}
    for text in request.chosen.get("column", ()) if draft.rows else ():
        title, _, meaning = text.rpartition("=")
        if name_key(title) not in found:
            raise InputError(
                f"there is no column {quoted(title)} that could mean {quoted(meaning)}. "
                "Check what follows --column."
            )


def _instance(draft: Draft, request: Request) -> Instance:
    remarks = request.remarks
    matrix = partial(
        read_matrix, draft=draft, open_file=request.open, remarks=remarks, decimal=request.decimal
    )
    terms = request.rules.keys() & registry.fields("vehicle")
    draft.fleet = [{key: kind[key] for key in kind if key not in terms} for kind in draft.fleet]
    if "hours" in terms or any(kind.get("hours") for kind in draft.fleet):
        draft.per_node.setdefault("time_windows", [[0, math.inf]] * len(draft.demands))
    if request.distances is not None:
        draft.use_matrix(*matrix(request.distances, quantity="distances"))
    if draft.settings.get("metric") in ("geo", "great-circle"):
        draft.distance_unit = "km"
    elif request.distance_unit is not None:
        draft.distance_unit = request.distance_unit
    if request.durations is not None:
        times, unit = matrix(request.durations, quantity="durations")
        travel_times.use_durations(draft, times, unit, request.duration_unit, remarks)
    elif request.speed is not None:
        travel_times.prepare_for_speed(draft, request.speed, remarks)
    else:
        travel_times.require_travel_times(draft, remarks)
    timed = draft.durations is not None or bool(request.speed and "time_windows" in draft.per_node)
    scales.settle_range(draft, request.rules, timed)
    scales.settle_distances(draft, remarks)
    scales.require_one_currency(remarks)
    instance = Instance(**(draft.take_arguments() | request.rules))
    if request.speed is not None:
        instance = travel_times.at_speed(instance, request.speed, remarks)
    if request.speed is not None or request.durations is not None:
        travel_times.note_mixed_units(instance, remarks)
    return instance
