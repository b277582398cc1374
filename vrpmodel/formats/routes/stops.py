"""Routes as they were given, before it is known what their stops stand for."""

import math
import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

from vrpmodel.problem.checking.tours import DEPOT
from vrpmodel.problem.instance import Routes

NodeLabel = int | str
Numbering = Literal["positions", "nodes", "ids", "indices"]


@dataclass(frozen=True)
class Stops:
    """Lists of stops, with the depot wherever it was given.

    Attributes:
        form: `routes` has a list for each route. A `sequence` is one list, in which the depot
            parts the routes; a `cycle` is a sequence that may begin anywhere. With `arcs`, each
            list is an arc's two ends.
        numbering: what the numbers stand for, where the source settles that.
        cost: the cost that was stated with them.
        file, rows: where they come from, and the row of each word, for messages.
        vehicle_types: the position in the fleet of each list's vehicle, where that was stated.
        vehicles: what each list's vehicle or route is called, such as "van 2" or "Route #1".
        is_saved: whether they are from a file, rather than from a program that had our instance.
        answers_our_file: whether a command printed them for a VRPLIB file that we wrote.
    """

    lists: list[list[NodeLabel]]
    form: Literal["routes", "sequence", "cycle", "arcs"] = "routes"
    numbering: Numbering | None = None
    cost: float | None = None
    notes: list[str] = field(default_factory=list)
    file: str | None = None
    rows: dict[str, int] = field(default_factory=dict)
    vehicle_types: list[int] | None = None
    is_saved: bool = False
    vehicles: list[str] | None = None
    answers_our_file: bool = False

    @property
    def flat(self) -> list[NodeLabel]:
        return [stop for stops in self.lists for stop in stops]

    def states_cost(self, cost: float | None) -> bool:
        """Whether the stated cost is this one, to two decimals."""
        if cost is None or self.cost is None:
            return False
        return math.isclose(cost, self.cost, abs_tol=0.005)


def number_or_word(text: str) -> NodeLabel:
    whole = re.fullmatch(r"([+-]?\d{1,15})(\.0*)?", text)
    return int(whole[1]) if whole else text


def vehicle_label(called: object) -> str:
    """A number says which vehicle it is, and any other value is a name."""
    text = "" if called is None else str(called).strip().removeprefix("'")
    number = number_or_word(text)
    return f"vehicle {number}" if isinstance(number, int) else text


def split_at_depots(stops: Iterable[int], depots: Container[int] = (DEPOT,)) -> Routes:
    """Every return to a depot ends a route, so padding with one leaves nothing."""
    return [list(run) for at_depot, run in groupby(stops, depots.__contains__) if not at_depot]
