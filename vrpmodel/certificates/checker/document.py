"""A certificate's file, read into values of the right types and sizes. None is believed yet."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from vrpmodel.certificates.checker.json_pieces import MOST_ENTRIES, pieces_of
from vrpmodel.errors import InputError

FORMAT, VERSION = "vrpmodel certificate", 1
MOST_BYTES = 100_000_000
MOST_CUSTOMERS = 400
MOST_TICKS = 2**58  # for the sizes of one step's duals together, so that no sum overflows
_KEYS = (
    "format", "format_version", "routes", "cost", "lower_bound", "infeasible", "exponent", "whole",
    "counts", "steps",
)  # fmt: skip


class FlawError(Exception):
    """The certificate does not show what it claims."""


class Document(NamedTuple):
    routes: list[list[int]]
    cost: float | None  # of the routes; None if there are none
    lower_bound: float  # the claim; inf says that there is no solution
    exponent: int  # a unit of cost is 2 ** exponent ticks
    whole: bool  # whether costs are first rounded down to whole units
    counts: Iterable[Any]
    steps: Iterable[Any]


@dataclass(repr=False)
class _LongList:
    """Its entries are parsed one at a time, as they are needed."""

    pieces: list[str]

    def __iter__(self) -> Iterator[Any]:
        return map(json.loads, self.pieces)


def read_document(path: Path) -> Document:
    pieces = _pieces(path)

    def field(key: str) -> Any:
        piece = pieces.get(key, "null")
        return json.loads(piece) if isinstance(piece, str) else _LongList(piece)

    def entries(key: str) -> Iterable[Any]:
        return value if isinstance(value := field(key), _LongList) else items(value, key)

    require(field("format") == FORMAT, "it is no certificate")
    version = field("format_version")
    require(version == VERSION, f"it has version {version!r:.20}, and this checker reads {VERSION}")
    cost, bound = field("cost"), field("lower_bound")
    is_infeasible = field("infeasible") is True
    require(not is_infeasible or bound is None, "it claims both a bound and infeasibility")
    routes = items(field("routes"), "routes", most=MOST_CUSTOMERS)
    return Document(
        routes=[integers(route, "a route") for route in routes],
        cost=None if cost is None else _amount(cost, "cost"),
        lower_bound=math.inf if is_infeasible else _amount(bound, "lower_bound"),
        exponent=integer(field("exponent"), "exponent", -1000, 1000),
        whole=field("whole") is True,
        counts=entries("counts"),
        steps=entries("steps"),
    )


def _pieces(path: Path) -> dict[str, str | list[str]]:
    try:
        with path.open("rb") as stream:
            content = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"it cannot be opened: {error.strerror}.", path) from None
    require(len(content) <= MOST_BYTES, f"it has more than the limit of {MOST_BYTES:,} bytes")
    try:
        return pieces_of(content.decode(json.detect_encoding(content), "replace"), _KEYS)
    except ValueError as error:
        raise FlawError(str(error)) from None


def require(holds: object, flaw: str) -> None:
    if not holds:
        raise FlawError(flaw)


def items(value: Any, what: str, length: int | None = None, most: int = MOST_ENTRIES) -> list[Any]:
    require(isinstance(value, list), f"{what} must be a list")
    require(len(value) <= most, f"{what} has more than the limit of {most:,} entries")
    require(length in (None, len(value)), f"{what} must have {length} entries")
    return list(value)


def integer(value: Any, what: str, least: int = 0, most: int = MOST_TICKS) -> int:
    if type(value) is not int or not least <= value <= most:
        raise FlawError(f"{what} must be a whole number from {least} to {most}, not {value!r:.30}")
    return value


def integers(value: Any, what: str, most: int = MOST_TICKS) -> list[int]:
    nodes = items(value, what, most=MOST_CUSTOMERS + 1)
    return [integer(each, f"each node of {what}", 0, most) for each in nodes]


def _amount(value: Any, what: str) -> float:
    require(type(value) in (int, float) and abs(value) < 1e300, f"{what} must be a number")
    return float(value)
