"""Routes as programs print them: .sol lines, arrows, bare numbers, a TOUR file, JSON, a table."""

import ast
import json
import math
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats.routes.arcs import as_arcs_if_chained
from vrpmodel.formats.routes.shapes import stops_of
from vrpmodel.formats.routes.stops import NodeLabel, Stops, number_or_word, vehicle_label
from vrpmodel.formats.routes.table import table_stops
from vrpmodel.formats.text.cells import quoted, tidy
from vrpmodel.formats.text.numerals import NumberReader, readings
from vrpmodel.problem.checking.tours import DEPOT
from vrpmodel.problem.result import FORMAT_VERSION

Lines = dict[int, str]  # by row number

_SOL_ROUTE = re.compile(r"route\s*(?:#\s*)?\d*\s*:(.*)", re.IGNORECASE)
_OTHER_ROUTE = re.compile(
    r"(?:route (?:for|of) )?(?:route|vehicle|truck|van|tour|trip)[ _#]*\d+ ?"
    r"(?:\([^()]*\)|\[[^\[\]]*\])? ?[:=](.*)",
    re.IGNORECASE,
)
_BROKEN_ROUTE = re.compile(r"route\s*[#\d]|[-+]?\d[\d\s,]*$|\d+ ?->", re.IGNORECASE)
_ARROW = re.compile(r"-{1,3}>|=>|[→⟶➔]")
_NUMBERS = re.compile(r"[\[(]? *\d[\d\s,;.+e-]*[\])]?,?")
_ASIDE = re.compile(r"\([^()]*\)")
_FIGURE = re.compile(r"(?i)(load|cost|dist|length|time|dur|demand|cap|stops).*\d|^\W*\d")
_DIMENSION = re.compile(r"(?<=\d) +[A-Za-z]+ ?\([^()]*\)")  # OR-Tools' "4 Load(7) Time(0,5)"
_COST = re.compile(r"(?:total\s+)?cost(?:\s*[:=]\s*|\s+)(\S+|\d[\d\s.,]*)", re.IGNORECASE)
_VEHICLE_TYPES = re.compile(r"vehicle[ _]types ?:((?: +\d{1,9})+)", re.IGNORECASE)
_PLAN_ORDER = re.compile(r"Order:((?: \d{1,9})+)")
_FURTHER_DEPOTS = re.compile(r"Further depots: (\d{1,9})")
_VEHICLES = re.compile(r"vehicle(?:[ _](type|name|id))?(s?) ?[:=] *(.+)", re.IGNORECASE)
_JSON = re.compile(r'\A\s*(\{|\[\s*\[)|"routes"\s*:')
_LONGEST_LITERAL = 2**18  # Python's parser takes far more memory than JSON's
_FORM = 'Each route is a line like "Route #1: 4 6 2" or "0 -> 4 -> 6 -> 2 -> 0".'


class NoRoutesError(InputError):
    """Nothing in the text looks like a route."""


def parse_stops(text: str, source: str, *, log: bool = False) -> Stops:
    """The stops in a text. `source` names it in messages. In a `log`, other lines are ignored."""
    text = re.sub(r"\r\n?", "\n", text).removeprefix("\ufeff")
    text = re.sub(r"(?m)^```\w*$|\x1b\[[\d;]*m", "", text)  # code fences and a terminal's colours
    text = re.sub("[\u00a0\u202f]", " ", text)
    lines = {row: line for row, line in enumerate(map(tidy, text.splitlines()), 1) if line}
    stops = None
    if not any(map(_SOL_ROUTE.fullmatch, lines.values())):
        stops = _from_tour(lines, source) or _from_data(text, source, log=log)
        stops = stops or table_stops(text, source)
    stops = stops or _from_lines(lines, source, log=log)
    if not stops.lists:
        raise NoRoutesError(f"there are no routes. {_FORM}", source)
    return replace(stops, file=source, answers_our_file=log)


def _from_tour(lines: Lines, source: str) -> Stops | None:
    """TSPLIB's TOUR format, which LKH writes."""
    start = next((row for row, line in lines.items() if line.upper().startswith("TOUR_SECTION")), 0)
    if not start:
        return None
    words = [(row, word) for row, line in lines.items() if row > start for word in line.split()]
    tours: list[list[NodeLabel]] = [[]]
    for row, word in words:
        if word.upper() == "EOF":
            break
        if isinstance(stop := number_or_word(word), str):
            raise InputError(f"the stop {quoted(word)} is not a node's number.", source, row)
        if stop == -1:
            tours.append([])
        else:
            tours[-1].append(stop)
    head = "\n".join(line for row, line in lines.items() if row < start)
    length = re.search(r"\bLength ?= ?(\d{1,15})$", head, re.MULTILINE)
    tours = [tour for tour in tours if tour]
    form = Stops(tours, "cycle") if len(tours) == 1 else Stops(tours)
    return replace(form, numbering="nodes", cost=float(length[1]) if length else None)


def _from_data(text: str, source: str, *, log: bool) -> Stops | None:
    """JSON, or what Python prints for a list or a dict. A log may end with it."""
    last = text.strip().rpartition("\n")[2]
    if text.strip() == "[]":
        return Stops([[]])
    data = _loaded(text) or (_loaded(last) if log and _JSON.match(last) else None)
    if data is None:
        if not log and _JSON.search(text):
            _require_json(text, source)
        return None
    fields = data if isinstance(data, dict) else {}
    version = NumberReader(source).whole(fields.get("format_version", 1), "format_version", None)
    if version > FORMAT_VERSION:
        raise UnsupportedError(f"its format_version is {version}. Upgrade vrpmodel.", source)
    ours = "format_version" in fields
    try:
        stops = stops_of(fields.get("routes") or [] if ours else data)
    except InputError as error:
        raise InputError(error.cause, source) from None
    cost = None if fields.get("cost") is None else _data_cost(fields["cost"], source)
    if ours and cost is not None and not stops.lists:
        return Stops([[]], cost=cost)  # every customer is left out
    stops = replace(stops, cost=cost, numbering="positions" if ours else None)
    is_named = not ours and stops.vehicles
    return stops if is_named else _with_types(stops, fields.get("vehicle_types"), source)


def _with_types(stops: Stops, kinds: object, source: str) -> Stops:
    """Add the vehicle types, which are given for all lists or for those that are not empty."""
    if not kinds:
        return stops
    if isinstance(kinds, list) and len(kinds) == sum(map(bool, stops.lists)) < len(stops.lists):
        stops = replace(stops, lists=list(filter(None, stops.lists)), vehicles=None)
    if not isinstance(kinds, list) or [type(kind) for kind in kinds] != [int] * len(stops.lists):
        cause = f"the vehicle types must be a number for each of the {len(stops.lists)} routes."
        raise InputError(cause, source)
    return replace(stops, vehicle_types=kinds)


def _loaded(text: str) -> object:
    text = text.strip()
    if not text.startswith(("[", "{", "(")):
        return None
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    if len(text) <= _LONGEST_LITERAL:
        failures = (ValueError, SyntaxError, TypeError, RecursionError, MemoryError)
        with suppress(*failures), warnings.catch_warnings(action="ignore"):
            return ast.literal_eval(re.sub(r"\bnp\.\w+\(([-\d.]+)\)", r"\1", text))  # runs nothing
    return None


def _require_json(text: str, source: str) -> None:
    try:
        json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"the JSON is damaged or cut short ({error.msg})."
        raise InputError(cause, source, error.lineno) from None
    except (ValueError, RecursionError):
        cause = "the JSON is nested too deeply, or a number is too long."
        raise InputError(cause, source) from None


def _data_cost(cost: object, source: str) -> float:
    value = readings(str(cost)).get(".", math.nan)
    if not math.isfinite(value):
        raise InputError(f"the cost {quoted(cost)} is not a number.", source)
    return value


def _from_lines(lines: Lines, source: str, *, log: bool) -> Stops:
    """Routes are the lines of the most explicit kind that the text has."""
    cost = None if log else _stated_cost(lines, source)
    found = _headed(lines, _SOL_ROUTE) or _headed(lines, _OTHER_ROUTE)
    found = _with_other_vehicles(found, lines) if found else _arrow_lines(lines, log=log)
    others = {row: line for row, line in lines.items() if row not in found and not _is_head(line)}
    bare = not found
    if bare:
        found = {row: line for row, line in others.items() if _NUMBERS.fullmatch(line)}
        asides = (line for row, line in others.items() if row not in found)
        if not log and not all(re.search(r"^#|[:=]|(?i:cost|^routes?$)", line) for line in asides):
            return Stops([])  # some other file with numbers in it
    elif not log:
        for row, line in others.items():
            if _BROKEN_ROUTE.match(line):
                raise InputError(f"{quoted(line)} is not a route. {_FORM}", source, row)
    by_row = {row: _stops_in(line) for row, line in found.items()}
    rows = {str(stop): row for row, stops in reversed(by_row.items()) for stop in stops}
    stops = Stops(list(by_row.values()), cost=cost, rows=rows)
    if (chained := as_arcs_if_chained(stops)) is not stops:
        return chained
    for stated in filter(None, map(_VEHICLE_TYPES.fullmatch, others.values())):
        stops = _with_types(stops, list(map(int, stated[1].split())), source)
        return _as_planned(stops, others)
    if bare and _is_one_sequence(stops.lists):
        return replace(stops, lists=[stops.flat], form="sequence")
    labels = [_label(lines, row, found[row], listed) for row, listed in by_row.items()]
    return _with_vehicle_lines(replace(stops, vehicles=labels), others)


def _as_planned(stops: Stops, others: Lines) -> Stops:
    """Undo what `write_solution` does for PyVRP: a line for each vehicle, the depots first."""
    for stated in filter(None, map(_PLAN_ORDER.fullmatch, others.values())):
        order = [int(number) - 1 for number in stated[1].split()]
        if sorted(order) == [at for at, row in enumerate(stops.lists) if row]:
            kinds = stops.vehicle_types and [stops.vehicle_types[at] for at in order]
            stops = replace(stops, lists=[stops.lists[at] for at in order], vehicle_types=kinds)
    for stated in filter(None, map(_FURTHER_DEPOTS.fullmatch, others.values())):
        shift = int(stated[1])
        lists = [[s - shift if isinstance(s, int) else s for s in row] for row in stops.lists]
        return replace(stops, lists=lists, numbering="positions")
    return stops


def _label(lines: Lines, row: int, route: str, stops: list[NodeLabel]) -> str:
    """A route's label: the text before it or on the line above, and any words in brackets."""
    above = lines.get(row - 1, "")
    head = lines[row].removesuffix(route) or (above if above.endswith(":") else "")
    asides = _ASIDE.findall(head + (route if all(isinstance(s, int) for s in stops) else ""))
    parts = [part.strip() for text in asides for part in re.split("[,;]", text[1:-1])]
    names = [f"({part})" for part in parts if part and not _FIGURE.search(part)]
    return " ".join([_ASIDE.sub("", head).strip(" :="), *names]).strip()


def _with_vehicle_lines(stops: Stops, others: Lines) -> Stops:
    """Vehicles on lines of their own: one for each route, or one like "Vehicles: van, truck"."""
    stated = list(filter(None, map(_VEHICLES.fullmatch, others.values())))
    names = [match[3] for match in stated if not match[2]]
    for match in stated:
        if match[2] and not match[3][0].isdigit():  # or else it counts them
            names = re.split("[,;]" if re.search("[,;]", match[3]) else " +", match[3])
    if len(names) == len(stops.lists):
        if all(str(match[1]).lower() == "type" and match[3].isdecimal() for match in stated):
            return replace(stops, vehicle_types=[int(name[:9]) for name in names])
        return replace(stops, vehicles=list(map(vehicle_label, names)))
    unused = "The stated vehicles are not used: there is not one for each route."
    return replace(stops, notes=[unused]) if names else stops


def _arrow_lines(lines: Lines, *, log: bool) -> Lines:
    found = {row: line.rpartition(": ")[2] for row, line in lines.items() if _ARROW.search(line)}
    # A log also has lines like "cost 200 -> 181", but a trip there and back takes two arrows.
    trips = {row: line for row, line in found.items() if len(_ARROW.findall(line)) > 1}
    return trips if log else found


def _with_other_vehicles(found: Lines, lines: Lines) -> Lines:
    """Beside "Truck 1: ...", a line like "Bike 1: 0 -> 4 -> 0" is a route if it adds stops."""
    if not all(_ARROW.search(line) for line in found.values() if line):
        return found
    visited = {stop for line in found.values() for stop in _stops_in(line)}
    trips = {row: _stops_in(line) for row, line in _arrow_lines(lines, log=True).items()}
    further = {
        row: lines[row].rpartition(": ")[2]
        for row, stops in trips.items()
        if stops
        and stops[0] == stops[-1]
        and stops[0] in visited
        and visited.isdisjoint(stops[1:-1])
    }
    return dict(sorted((further | found).items()))


def _is_one_sequence(lines: list[list[NodeLabel]]) -> bool:
    """Whether the lines are one sequence: each has one stop, or a stop follows a 0 in a line."""
    column = len(lines) > 1 and all(len(line) == 1 for line in lines)
    leaves_depot = any(a == DEPOT != b for line in lines for a, b in pairwise(line))
    return column or leaves_depot


def _is_head(line: str) -> bool:
    return line.endswith(":") and bool(_SOL_ROUTE.fullmatch(line) or _OTHER_ROUTE.fullmatch(line))


def _headed(lines: Lines, head: re.Pattern[str]) -> Lines:
    """What follows each head, on its own line or alone on the next."""
    found = {}
    for row, line in lines.items():
        if match := head.fullmatch(line):
            below = lines.get(row + 1, "")
            listed = _ARROW.search(below) or _NUMBERS.fullmatch(below)
            if match[1].strip() or not listed or head.fullmatch(below):
                found[row] = match[1]
            else:
                found[row + 1] = below
    return found


def _stops_in(line: str) -> list[NodeLabel]:
    line = _DIMENSION.sub("", line) if _ARROW.search(line) else line
    numbers = _ASIDE.sub(" ", line.partition("#")[0]).strip() or line.partition("#")[0].strip()
    # Dashes part stops only between digits, so that -1 stays a number.
    words = re.split(rf"{_ARROW.pattern}|(?<=\d)-(?=\d)| - |[\s,;\[\]()]", numbers)
    stops = [number_or_word(word) for word in words if word]
    if all(isinstance(stop, int) for stop in stops):
        return stops
    separator = _ARROW.pattern if _ARROW.search(line) else "[,;]" if re.search("[,;]", line) else ""
    names = re.split(separator, line.strip(" []")) if separator else numbers.split()
    return [number_or_word(name.strip(" \t'\"")) for name in names if name.strip()]


def _stated_cost(lines: Lines, source: str) -> float | None:
    stated = [(row, match[1]) for row, line in lines.items() if (match := _COST.fullmatch(line))]
    if len(stated) > 1:
        cause = "there is a second cost. Keep one solution in a file."
        raise InputError(cause, source, stated[1][0])
    if not stated:
        return None
    [(row, text)] = stated
    found = readings(text)
    if "," in text and len(set(found.values())) > 1:
        cause = f"the cost {quoted(text)} is ambiguous. Write it without a comma."
        raise InputError(cause, source, row)
    # A total may pass the limit on a single value, so a finite one is taken as it is.
    value = next(iter(found.values()), math.nan)
    return value if math.isfinite(value) else NumberReader(source).read(text, "the cost", row)
