"""The benchmark formats that are rows of numbers: Solomon's, Cordeau's and OR-Library's."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats import limits
from vrpmodel.formats.draft import DURATION_LIMIT, Draft
from vrpmodel.formats.text.cells import tidy
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.numerals import NumberReader, readings

Rows = Iterator[tuple[int, list[str]]]

_SOLOMON = r"(?ims)^\W*VEHICLES?\s+NUMBER\b.*CAPACITY\b.*READY\s+TIME"
_SOLOMON_NODE = ("number", "x", "y", "demand", "ready time", "due date", "service time")

# The kind of problem and three counts, rows of two limits, then a node with seven numbers or more.
_CORDEAU = (
    r"\A(ï»¿|\W)*\d(?:[ \t]+\d+){3}[ \t]*\n(?:\s*[\d.]+[ \t]+[\d.]+[ \t]*\n)+"
    r"\s*[01](?:[ \t]+[-\d.]+){6}"
)
_CORDEAU_HEAD = ("the type", "the number of vehicles", "the number of customers", "that of depots")
_CORDEAU_NODE = ("number", "x", "y", "service time", "demand", "visits", "visit patterns")
_PLAIN, _DEPOTS, _WINDOWS, _DEPOTS_AND_WINDOWS = 0, 2, 4, 6

# Rows of four numbers, of two and of three.
_NUMBER = r"[-+]?\.?\d[\d.,]*(?:[eE][-+]?\d+)?(?!\S)[^\S\n]*"
_OR_LIBRARY = rf"\A\ufeff*\s*({_NUMBER}){{4}}\n\s*({_NUMBER}){{2}}\n\s*({_NUMBER}){{3}}(\n|\Z)"
_OR_LIBRARY_LIMITS = ("the capacity", "the route limit", "the drop time")
_OR_LIBRARY_DEPOT, _OR_LIBRARY_CUSTOMER = ("the depot's x", "the depot's y"), ("x", "y", "demand")
_NO_LIMIT = (0, 999_999)


def benchmark_reader(file: Source) -> Callable[[Source, NumberReader], Draft] | None:
    """The reader of the format that the file opens like, if there is one."""
    readers = {_SOLOMON: _read_solomon, _CORDEAU: _read_cordeau, _OR_LIBRARY: _read_or_library}
    return next((read for form, read in readers.items() if re.search(form, file.opening)), None)


def _read_solomon(file: Source, numbers: NumberReader) -> Draft:
    """Instances with time windows. Gehring and Homberger's have the same format."""
    fleet: list[tuple[int, str]] = []
    nodes: dict[str, list[float]] = {}
    part = "name"
    for row, words in _rows_of(file):
        title = " ".join(words).upper()
        if "READY" in title:
            part = "nodes"
        elif part == "name" and title.startswith("VEHICLE"):
            part = "fleet"
        if part == "fleet":
            fleet += [(row, word) for word in words if readings(word)]
        elif part == "nodes" and "READY" not in title:
            if words[0] in nodes:
                raise InputError(f"node {words[0]} is there twice. Keep one.", file.name, row)
            nodes[words[0]] = _figures(words, _SOLOMON_NODE, numbers, row)
            limits.require_nodes(len(nodes), file.name, row)
    if len(fleet) != 2 or len(nodes) < 2:
        raise InputError(
            "Solomon's format has the number of vehicles and their capacity, then a row for the "
            "depot and for each customer. Check that the file is complete.",
            file.name,
        )
    (number_row, number), (capacity_row, capacity) = fleet
    table = np.array(list(nodes.values()))
    return Draft(
        demands=table[:, 3].tolist(),
        depot=0,
        coordinates=table[:, 1:3],
        ids=list(nodes),
        per_node={"time_windows": table[:, 4:6].tolist(), "service_time": table[:, 6].tolist()},
        settings={
            "vehicles": numbers.whole(number, "the number of vehicles", number_row),
            "capacity": numbers.limit(capacity, "the capacity", capacity_row),
        },
    )


def _read_cordeau(file: Source, numbers: NumberReader) -> Draft:
    """Instances with several depots, time windows or both."""
    rows = _rows_of(file)
    row, words = next(rows)
    kind, vehicles, customers, depots = map(int, _figures(words, _CORDEAU_HEAD, numbers, row))
    if kind not in (_PLAIN, _DEPOTS, _WINDOWS, _DEPOTS_AND_WINDOWS):
        rule = "vehicles that serve only some customers" if kind in (3, 7) else "several periods"
        cause = f"this is Cordeau's type {kind}, with {rule}, which vrpmodel does not support."
        raise UnsupportedError(cause, file.name, row)
    depots_last, timed = kind in (_DEPOTS, _DEPOTS_AND_WINDOWS), kind >= _WINDOWS
    depots = max(depots, 1) if depots_last else 1
    limits.require_nodes(customers + depots, file.name, row)
    fleets = [_figures(w, ("route limit", "capacity"), numbers, r) for r, w in islice(rows, depots)]
    listed = _announced(rows, customers, depots, file.name)
    table = np.array([_cordeau_node(words, numbers, row, timed=timed) for row, words in listed])
    bases = list(range(customers, customers + depots)) if depots_last else [0]
    draft = Draft(
        demands=table[:, 4].tolist(),
        depot=bases[0],
        further_depots=bases[1:],
        coordinates=table[:, 1:3],
        ids=[f"{number:.0f}" for number in table[:, 0]],
        per_node={"service_time": table[:, 3].tolist()},
        fleet=[
            {"capacity": capacity, "count": vehicles, "depot": base}
            for base, (_, capacity) in zip(bases, fleets, strict=True)
        ],
    )
    longest, *others = {limit for limit, _ in fleets}
    if others:
        cause = "the depots have route limits that differ, which vrpmodel does not support."
        raise UnsupportedError(cause, file.name)
    if timed:
        draft.per_node["time_windows"] = table[:, -2:].tolist()
        if 0 < longest < draft.longest_day():
            raise UnsupportedError(f"the file has {DURATION_LIMIT} Make it 0.", file.name)
    elif longest:
        draft.settings["max_distance"] = longest
    return draft


def _cordeau_node(words: list[str], numbers: NumberReader, row: int, *, timed: bool) -> list[float]:
    """The visit patterns are skipped: they only list the depots."""
    fixed = len(_CORDEAU_NODE)
    node = _figures(words[:fixed], _CORDEAU_NODE, numbers, row)
    if not timed:
        return node
    if len(words) < fixed + 2:
        raise InputError("the row has no time window. Is it cut short?", numbers.file, row)
    return node + _figures(words[-2:], ("opening time", "closing time"), numbers, row)


def _read_or_library(file: Source, numbers: NumberReader) -> Draft:
    """The instances of Christofides, Mingozzi and Toth."""
    rows = _rows_of(file)
    row, words = next(rows)
    count = numbers.whole(words[0], "the number of customers", row)
    limits.require_nodes(count + 1, file.name, row)
    capacity, longest, drop_time = (
        numbers.limit(word, what, row)
        for word, what in zip(words[1:], _OR_LIBRARY_LIMITS, strict=True)
    )
    nodes = [
        _figures(words, _OR_LIBRARY_CUSTOMER if node else _OR_LIBRARY_DEPOT, numbers, row)
        for node, (row, words) in enumerate(_announced(rows, count, 1, file.name))
    ]
    file.remarks.facts.append(
        f"{file.name} is in OR-Library's format: its first row gives the number of customers, "
        "the capacity, the route limit and the drop time."
    )
    return Draft(
        demands=[0.0, *(node[2] for node in nodes[1:])],
        depot=0,
        coordinates=np.array([node[:2] for node in nodes]),
        settings={
            "capacity": capacity,
            "max_distance": None if longest in _NO_LIMIT else longest,
            "service_time": drop_time,
        },
    )


def _rows_of(file: Source) -> Rows:
    """The rows that are not empty, with their numbers."""
    file.require_size(limits.MAX_TABLE_FILE)
    with file.open_text() as text:
        for row, line in enumerate(iter(partial(text.readline, limits.MAX_NODE_ROW_LENGTH), ""), 1):
            if len(line) == limits.MAX_NODE_ROW_LENGTH:
                raise InputError("the row is too long. Give each customer its own.", file.name, row)
            words = tidy(line).split()
            if words and words != ["EOF"] and not words[0].startswith(("#", "```")):
                yield row, words


def _figures(
    words: list[str], meanings: Sequence[str], numbers: NumberReader, row: int
) -> list[float]:
    """A number for each meaning. Only coordinates may be negative."""
    if len(words) != len(meanings):
        cause = f"the row has {len(words)} values. Give {len(meanings)}: {', '.join(meanings)}."
        raise InputError(cause, numbers.file, row)
    return [
        numbers.read(word, what, row, signed=what.split()[-1] in ("x", "y"))
        for word, what in zip(words, meanings, strict=True)
    ]


def _announced(rows: Rows, customers: int, depots: int, file: str) -> Rows:
    """The remaining rows, which must be one for each node that the first row announces."""
    opening = f"the first row announces {customers} customers"
    count = 0
    for count, (row, words) in enumerate(rows, 1):
        if count > customers + depots:
            cause = f"{opening}, and this is one more. Correct the number, or remove the row."
            raise InputError(cause, file, row)
        yield row, words
    if count < customers + depots:
        cause = f"{opening}, but {max(count - depots, 0)} follow. Check that the file is complete."
        raise InputError(cause, file)
