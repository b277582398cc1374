"""Routes as a table with a row for each visit."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from vrpmodel.errors import InputError
from vrpmodel.formats.routes.stops import NodeLabel, Stops, number_or_word, vehicle_label
from vrpmodel.formats.routes.vehicles import name_words
from vrpmodel.formats.text.cells import name_key, quoted, tidy
from vrpmodel.formats.text.numerals import NumberReader

_ROWS_ABOVE_HEADER = 50
_OUR_TITLES = ["route", "stop", "customer", "name", "demand", "load", "distance"]
_NUMBERED = ("", "id", "no", "nr", "number", "index")
# Each role's titles, without spaces or punctuation. The earlier is preferred.
_TYPE = ["vehicletype", "trucktype", "vehicleclass"]
_VEHICLE = [word + end for word in ("vehicle", "truck", "van") for end in (*_NUMBERED, "name")]
_ROUTE = [
    *(word + end for word in ("route", "tour", "trip") for end in (*_NUMBERED, "name")),
    *_VEHICLE,
    *_TYPE,
]
_CUSTOMER = [
    *(word + end for word in ("customer", "client", "node", "location") for end in _NUMBERED),
    *("stopid", "id", "customername", "stopname", "name"),
]
_SURE_ORDER = [
    *(word + end for word in ("sequence", "seq") for end in _NUMBERED),
    *(word + end for word in ("stop", "visit", "route") for end in ("sequence", "seq", "order")),
    *("stop", "stopno", "stopnr", "stopnumber", "stopindex"),
]
_ORDER = [*_SURE_ORDER, "position", "pos", "step", "visit", "rank", "order"]


Visit = tuple[int, int, NodeLabel]  # its place in the route, its row and its customer
Vehicle = tuple[NodeLabel, ...]  # the cells of the columns that speak of vehicles


class Route(NamedTuple):
    label: NodeLabel
    vehicle: Vehicle
    visits: list[Visit]


def table_stops(text: str, source: str) -> Stops | None:
    """None where the text has no header of such a table."""
    start = 0
    for above, line in enumerate(islice(io.StringIO(text), _ROWS_ABOVE_HEADER)):
        for delimiter in ",;\t|":
            keys = [_key(title) for title in line.split(delimiter)]
            if any(_find(keys, titles) is not None for titles in (_ROUTE, _SURE_ORDER)):
                roles = _roles(keys)
                if roles[1] is not None and sum(role is not None for role in roles) > 1:
                    return _read(_rows(text[start:], delimiter, above, source), source)
        start += len(line)
    return None


def _key(title: str) -> str:
    return re.sub(r"[\s_#.\"-]", "", name_key(title))


def _find(keys: list[str], titles: list[str]) -> int | None:
    return next((keys.index(title) for title in titles if title in keys), None)


def _roles(keys: list[str]) -> tuple[int | None, int | None, int | None]:
    """The columns of the route, the customer and the order."""
    customer = _find(keys, [*_CUSTOMER, "stop"])
    others = ["" if column == customer else key for column, key in enumerate(keys)]
    return _find(keys, _ROUTE), customer, _find(others, _ORDER)


def _rows(text: str, delimiter: str, above: int, source: str) -> Iterator[tuple[int, list[str]]]:
    lines = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
    try:
        for cells in lines:
            cells = [tidy(cell) for cell in cells]
            if any(cell.strip("-:`") for cell in cells):  # not Markdown's rules and fences
                yield above + lines.line_num, cells
    except csv.Error as error:
        raise InputError(f"the CSV is damaged ({error}).", source, above + lines.line_num) from None


def _read(rows: Iterator[tuple[int, list[str]]], source: str) -> Stops | None:
    _, titles = next(rows)
    keys = [_key(title) for title in titles]
    route, customer, order = _roles(keys)
    if customer is None:
        return None
    numbers = NumberReader(source)
    visits: dict[NodeLabel, list[Visit]] = {}
    words: dict[str, int] = {}
    of_vehicles = [column for column, key in enumerate(keys) if key in (*_VEHICLE, *_TYPE)]
    vehicles: dict[int, Vehicle] = {}
    spellings: dict[tuple[str, ...], str] = {}
    for row, cells in rows:
        if cells == titles:
            continue
        cells += [""] * len(titles)
        for column in (route, customer):
            if column is not None and not cells[column]:
                raise InputError(f"{titles[column]} is empty. Fill it in.", source, row)
        place = row if order is None else numbers.whole(cells[order], titles[order], row)
        label = "" if route is None else number_or_word(cells[route])
        if visits and type(label) is not type(next(iter(visits))) and route not in of_vehicles:
            cause = f"{titles[route or 0]} mixes numbers and words. Use one or the other."
            raise InputError(cause, source, row)
        vehicle = tuple(
            number_or_word(spellings.setdefault(name_words(text) or (text,), text))
            for text in (cells[column] for column in of_vehicles)
        )
        label = vehicle[of_vehicles.index(route)] if route in of_vehicles else label
        visits.setdefault(label, []).append((place, row, number_or_word(cells[customer])))
        vehicles[row] = vehicle
        words.setdefault(cells[customer], row)
    labels = sorted(visits) if all(isinstance(label, int) for label in visits) else list(visits)
    routes = [route for label in labels for route in _by_vehicle(label, visits[label], vehicles)]
    lists = [[stop for *_, stop in sorted(each.visits)] for each in routes]
    tied = any(len({place for place, *_ in each.visits}) < len(each.visits) for each in routes)
    notes = _order_notes(titles, order, tied=tied)
    stops = Stops(lists or [[]], notes=notes, file=source, rows=words)
    if titles[: len(_OUR_TITLES)] == _OUR_TITLES:
        stops = replace(stops, numbering="positions")
    if route is None and lists:
        return replace(stops, form="sequence")
    return _with_vehicles(stops, routes, [keys[at] for at in of_vehicles]) if lists else stops


def _by_vehicle(label: NodeLabel, visits: list[Visit], vehicles: dict[int, Vehicle]) -> list[Route]:
    """Each vehicle may number its own routes from 1, and be filled in on only one row of each."""
    stated = [vehicles[row] for _, row, _ in visits]
    filled = [vehicle for vehicle in stated if set(vehicle) - {""}]
    latest = (filled or stated)[0]
    routes: dict[Vehicle, list[Visit]] = {}
    for visit, vehicle in zip(visits, stated, strict=True):
        latest = vehicle if set(vehicle) - {""} else latest
        routes.setdefault(latest, []).append(visit)
    return [Route(label, vehicle, own) for vehicle, own in routes.items()]


def _with_vehicles(stops: Stops, routes: list[Route], keys: list[str]) -> Stops:
    """A type's number is its position in the fleet. Without a vehicle, a route's name may tell."""
    columns = dict(zip(keys, zip(*(route.vehicle for route in routes), strict=True), strict=True))
    if all(isinstance(kind, int) for kind in columns.get(_TYPE[0], [""])):
        stops = replace(stops, vehicle_types=list(map(int, columns.pop(_TYPE[0]))))
    named = [
        ", ".join(filter(None, (vehicle_label(column[at]) for column in columns.values())))
        or (route.label if isinstance(route.label, str) else "")
        for at, route in enumerate(routes)
    ]
    return replace(stops, vehicles=named)


def _order_notes(titles: list[str], order: int | None, *, tied: bool) -> list[str]:
    if order is None:
        return [
            "The stops were taken in the order of the rows. If a column gives their order, "
            'call it "sequence".'
        ]
    title = quoted(titles[order])
    if tied:
        return [f"Stops with the same value under {title} were taken in the order of the rows."]
    rivals = sum(_key(other) in _ORDER for other in titles) > 1
    if rivals or _key(titles[order]) not in _SURE_ORDER:
        return [f"The order of the stops was taken from the column {title}."]
    return []
