"""Reads routes from CVRPLIB's .sol files and from our own JSON and CSV, and explains a cost."""

import csv
import io
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import get_args

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats import atomic, limits
from vrpmodel.formats.cells import name_key, quoted, tidy
from vrpmodel.formats.numerals import NumberReader, plain, readings
from vrpmodel.formats.paths import FilePath, as_path
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.source import Source
from vrpmodel.instance import Instance, Routes
from vrpmodel.metrics import Rounding
from vrpmodel.result import FORMAT_VERSION
from vrpmodel.tours import as_routes, check

_ROUTE = re.compile(r"route\s*(?:#\s*)?\d*\s*:(.*)", re.IGNORECASE)
_BROKEN_ROUTE = re.compile(r"route\s*[#\d]|[-+]?\d[\d\s,]*$", re.IGNORECASE)
_COST = re.compile(r"(?:total\s+)?cost(?:\s*[:=]\s*|\s+)(\S+|\d[\d\s.,]*)", re.IGNORECASE)
_CSV_HEADER = re.compile(
    r'^(?=(?:.*[,;\t])?[ "]*route[ "]*(?:[,;\t]|$))(?=.*\bcustomer\b).*?([,;\t])', re.I | re.M
)
_JSON = re.compile(r'\A\s*(\{|\[\s*\[)|"routes"\s*:')
_FORM = 'Each route is a line like "Route #1: 4 6 2".'


@dataclass(frozen=True)
class Solution:
    """Routes as a file gives them, unchecked. Iterating gives the routes.

    Attributes:
        routes: customers 1..n, without the depot.
        cost: the cost that the file states, or None.
    """

    routes: Routes
    cost: float | None = None

    def __iter__(self) -> Iterator[list[int]]:
        return iter(self.routes)

    def __len__(self) -> int:
        return len(self.routes)


def read_solution(path: FilePath) -> Solution:
    """Read routes from a .sol file, or from the JSON or CSV that `write_solution` writes."""
    # Only numbers are taken from the file, so a guess at its encoding needs no remark.
    source = Source(path, limits.MAX_SOLUTION_FILE, Remarks())
    with source.open_text() as stream:
        return parse_solution(stream.read(), source.name)


def parse_solution(text: str, source: str) -> Solution:
    """The routes in a text of any of the three forms. `source` names it in messages."""
    text = text.replace("\r\n", "\n").removeprefix("\ufeff")
    if _JSON.search(text) and not re.search(r"(?im)^\s*route\b", text):
        solution = _from_json(text, source)
    elif header := _CSV_HEADER.search(text):
        solution = _from_csv(text, header, source)
    else:
        solution = _from_sol(text, source)
    if not solution.routes:
        raise InputError(f"there are no routes. {_FORM}", source)
    return solution


def require_solution_path(path: FilePath) -> None:
    """Raise now, before a solve, if routes could not be written to `path`."""
    if as_path(path).suffix.lower() not in (".sol", ".json", ".csv"):
        raise InputError("routes are written as .sol, .json or .csv. End the name so.", path)
    atomic.require_writable(path)


def _from_sol(text: str, source: str) -> Solution:
    numbers = NumberReader(source)
    routes: Routes = []
    cost = None
    for row, line in enumerate(map(tidy, text.splitlines()), 1):
        if route := _ROUTE.fullmatch(line):
            stops = route[1].partition("#")[0].replace(",", " ").split()
            routes.append([_stop(stop, source, row) for stop in stops])
        elif stated := _COST.fullmatch(line):
            if cost is not None:
                raise InputError(
                    "there is a second cost. Keep one solution in a file.", source, row
                )
            cost = _stated_cost(stated[1], numbers, row)
        elif _BROKEN_ROUTE.match(line):
            raise InputError(f"{quoted(line)} is not a route. {_FORM}", source, row)
    return Solution(routes, cost)


def _stated_cost(text: str, numbers: NumberReader, row: int) -> float:
    found = readings(text)
    if "," in text and len(set(found.values())) > 1:
        cause = f"the cost {quoted(text)} is ambiguous. Write it without a comma."
        raise InputError(cause, numbers.file, row)
    # A total may pass the limit on a single value, so a finite one is taken as it is.
    value = next(iter(found.values()), math.nan)
    return value if math.isfinite(value) else numbers.read(text, "the cost", row)


def _stop(text: str, source: str, row: int) -> int:
    if not re.fullmatch(r"[+-]?\d{1,15}(\.0*)?", text):
        raise InputError(f"the stop {quoted(text)} is not a customer's number.", source, row)
    return int(text.partition(".")[0])


def _from_json(text: str, source: str) -> Solution:
    try:
        data = json.loads(text, parse_float=_whole_if_possible)
    except json.JSONDecodeError as error:
        cause = f"the JSON is damaged or cut short ({error.msg})."
        raise InputError(cause, source, error.lineno) from None
    except (ValueError, RecursionError):
        raise InputError(
            "the JSON is nested too deeply, or a number is too long.", source
        ) from None
    fields = data if isinstance(data, dict) else {"routes": data}
    version = NumberReader(source).whole(fields.get("format_version", 1), "format_version", None)
    if version > FORMAT_VERSION:
        raise UnsupportedError(f"its format_version is {version}. Upgrade vrpmodel.", source)
    try:
        routes = as_routes(fields.get("routes") or [])
    except InputError as error:
        raise InputError(error.cause, source) from None
    cost = fields.get("cost")
    return Solution(routes, None if cost is None else _json_cost(cost, source))


def _whole_if_possible(text: str) -> float:
    """Many programs write the stop 4 as 4.0."""
    value = float(text)
    return int(value) if value.is_integer() else value


def _json_cost(cost: object, source: str) -> float:
    value = readings(str(cost)).get(".", math.nan)
    if not math.isfinite(value):
        raise InputError(f"the cost {quoted(cost)} is not a number.", source)
    return value


def _from_csv(text: str, header: re.Match[str], source: str) -> Solution:
    """Stops follow the `stop` column, so that a table sorted in a spreadsheet still reads right."""
    above = text.count("\n", 0, header.start())
    lines = csv.reader(io.StringIO(text[header.start() :], newline=None), delimiter=header[1])
    visits: dict[int, list[tuple[int, int, int]]] = {}
    try:
        columns = [name_key(cell) for cell in next(lines)]
        for cells in lines:
            if not any(map(tidy, cells)):
                continue
            row = above + lines.line_num
            record = {"stop": str(row)} | dict(zip(columns, map(tidy, cells), strict=False))
            route, stop, customer = (
                NumberReader(source).whole(record.get(key, ""), key, row)
                for key in ("route", "stop", "customer")
            )
            visits.setdefault(route, []).append((stop, row, customer))
    except csv.Error as error:
        raise InputError(f"the CSV is damaged ({error}).", source, above + lines.line_num) from None
    return Solution([[visit[-1] for visit in sorted(visits[route])] for route in sorted(visits)])


def explain_cost(instance: Instance, solution: Solution) -> str | None:
    """Why the stated cost is not the routes' cost. None where they agree or one is missing."""
    stated, cost = solution.cost, check(instance, solution.routes).cost
    if stated is None or cost is None or _agrees(stated, cost):
        return None
    opening = (
        f"The file states cost {plain(stated)}, but the routes cost {cost:.10g} "
        f"with rounding {instance.rounding}."
    )
    for rounding in get_args(Rounding):
        if rounding != instance.rounding:
            other = check(instance.replace(rounding=rounding), solution.routes).cost
            if other is not None and _agrees(stated, other):
                return f"{opening} The stated cost matches with --rounding {rounding}."
    service = instance.service_time * sum(map(len, solution.routes))
    if _agrees(stated, cost + service):
        return f"{opening} The stated cost includes service time, which is no part of the cost."
    if stated.is_integer() and abs(stated - cost) < 1:
        return f"{opening} The stated cost may be that total as a whole number."
    return f"{opening} No rounding rule explains it: check that they are for this instance."


def _agrees(stated: float, cost: float) -> bool:
    """Equal to as many decimals as are stated. A whole number has to be met exactly."""
    last_place = 0.0 if stated.is_integer() else 10.0 ** int(Decimal(repr(stated)).as_tuple()[2])
    return abs(stated - cost) <= last_place / 2 + 1e-12 * abs(cost)
