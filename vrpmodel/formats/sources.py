"""Tells a source's format by its content, and hands it to that format's reader."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.formats import limits
from vrpmodel.formats.benchmarks import benchmark_reader
from vrpmodel.formats.datasets.arrays import is_array_archive
from vrpmodel.formats.datasets.data_dictionary import read_data_dictionary
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.labels.spelling import as_label
from vrpmodel.formats.matrices import depot_label, has_zero_diagonal
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.request import Request
from vrpmodel.formats.tables.customers import read_table
from vrpmodel.formats.tables.frame import frame_grid, has_labels_in_index, is_frame
from vrpmodel.formats.tables.grid import Grid, text_grid
from vrpmodel.formats.tables.header import Chosen, has_header
from vrpmodel.formats.tables.rules.recognition import window_columns
from vrpmodel.formats.tables.rules.windows import add_windows
from vrpmodel.formats.tables.vehicles import Vehicles, is_vehicle_table, read_vehicles
from vrpmodel.formats.tables.workbook import open_sheet
from vrpmodel.formats.text.cells import quoted
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.json_file import json_bracket, load_json
from vrpmodel.formats.text.numerals import NumberReader
from vrpmodel.formats.text.other_formats import refuse_other_keys, refuse_other_text
from vrpmodel.formats.text.paths import FilePath
from vrpmodel.formats.vrplib.reader import read_vrplib

_VRPLIB = re.compile(
    r"^\W*(DIMENSION\s*[:=]?\s*\d|EDGE_WEIGHT_TYPE\b|[A-Z_]+_SECTION\s*:?\s*$)", re.I | re.M
)
_ROUTES = re.compile(r"^\s*route\s*#\s*\d+\s*:[ \t\d]+$", re.I | re.M)


def read_draft(source: Any, request: Request, vehicles: Vehicles | None) -> Draft:
    """`source` is an opened file, a DataFrame or a dict."""
    draft = _read_unless_table(source, request)
    if draft is None:
        return _read_with_any_depot(source, request, vehicles)
    if request.chosen or request.sheet is not None:
        request.remarks.facts.append("The source is no table: column and sheet options are unused.")
    add_windows(draft, [], request.shifts, request.remarks)
    return draft


def read_vehicle_table(request: Request) -> Vehicles | None:
    """None where the fleet is not given as a table."""
    source = request.fleet
    if isinstance(source, str | PathLike):
        source = request.open(source)
    elif not is_frame(source):
        return None
    with _grid(source, "fleet", request.fleet_sheet, is_vehicle_table, "--fleet-sheet") as grid:
        table = read_vehicles(grid, request)
    if not request.shifts and "hours" not in request.rules:
        request.shifts = window_columns(table.header)
    return table


def is_benchmark_file(path: FilePath) -> bool:
    """Whether a file opens like Solomon's, Cordeau's or OR-Library's, which have no own suffix."""
    try:
        return benchmark_reader(Source(path, limits.MAX_TABLE_FILE, Remarks())) is not None
    except InputError:
        return False


def _read_unless_table(source: Any, request: Request) -> Draft | None:
    if isinstance(source, Mapping):
        refuse_other_keys(source)
        return read_data_dictionary(source, request)
    if not isinstance(source, Source):
        return None
    if is_array_archive(source):
        raise InputError(
            "this is a batch of instances. Give it to vrpmodel study, or to vrpmodel.study in "
            "Python.",
            source.name,
        )
    if source.is_workbook:
        return None
    if json_bracket(source) == "{":
        return _read_unless_table(load_json(source, "data dictionary"), request)
    refuse_other_text(source.opening, source.name)
    if reader := benchmark_reader(source):
        if request.depots:
            raise InputError("this format says itself which row is the depot. Drop --depot.")
        return reader(source, NumberReader(source.name, request.decimal))
    has_keywords = _VRPLIB.search(source.opening)
    if not has_keywords and _ROUTES.search(source.opening):
        raise InputError("this file holds routes. Give the instance here.", source.name)
    is_vrplib = has_keywords or source.path.suffix.lower() == ".vrp"
    return read_vrplib(source, request) if is_vrplib else None


def _read_with_any_depot(source: Any, request: Request, vehicles: Vehicles | None) -> Draft:
    """A table that cannot be read as it stands may only lack the depot that its matrix has."""
    try:
        return _read_customers(source, request, vehicles)
    except InputError:
        matrix = request.durations if request.distances is None else request.distances
        depot = None if request.depots else depot_label(matrix, request.open)
        if depot is None:
            raise
    request.depots = [depot]
    draft = _read_customers(source, request, vehicles)
    request.remarks.facts[:] = dict.fromkeys(request.remarks.facts)  # the table was read twice
    request.remarks.facts.append(f"The depot is the matrix's place {quoted(depot)}.")
    return draft


def _read_customers(source: Any, request: Request, vehicles: Vehicles | None) -> Draft:
    chosen = {**request.chosen, **_roles_from_vehicles(request, vehicles)}

    def fits(grid: Grid) -> bool:
        return has_header(grid, chosen) and not is_vehicle_table(grid)

    with _grid(source, "DataFrame", request.sheet, fits, "--sheet") as grid:
        if not request.chosen and not has_header(grid, {}) and has_zero_diagonal(grid):
            raise InputError(
                "this looks like a distance matrix. Give a table of the customers' names and "
                "demands here, and the matrix with --distances.",
                grid.name,
            )
        kinds = vehicles.kinds.values() if vehicles else ()
        bases = [kind["depot"] for kind in kinds if kind["depot"] and kind["count"] != 0]
        draft = read_table(grid, request, chosen, bases)
    if is_frame(source) and not has_labels_in_index(source) and None not in draft.rows:
        draft.index = [as_label(source.index[row - 1]) for row in draft.rows if row]
    return draft


def _roles_from_vehicles(request: Request, vehicles: Vehicles | None) -> Chosen:
    """The vehicles' capacities tell which of the customers' columns are loads."""
    further = list(request.other_capacities or ())
    if vehicles is None:
        further += [name for kind in request.fleet or () for name in kind.other_capacities]
        return {"load": list(dict.fromkeys(further))}
    main, *others = vehicles.loads
    return {
        "measure": [main] if main else [],
        "load": list(dict.fromkeys(others + further)),
        "ignore": [t for t in request.chosen.get("ignore", ()) if t not in vehicles.ignored],
        "spare": vehicles.ignored,
    }


@contextmanager
def _grid(
    source: Any, name: str, sheet: str | None, fits: Callable[[Grid], bool], flag: str
) -> Iterator[Grid]:
    """`name` is what messages call a DataFrame, and `flag` the option that chooses a sheet."""
    if not isinstance(source, Source):
        yield frame_grid(source, name, with_index=has_labels_in_index(source))
    elif source.is_workbook:
        title = None if sheet is None else str(sheet)
        with open_sheet(source, title, fits, f"Choose one with {flag}.") as grid:
            yield grid
    else:
        source.require_size(limits.MAX_TABLE_FILE)
        yield text_grid(source)
