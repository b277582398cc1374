"""What a file says, before the user's options are applied and the depot is moved to the front."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vrpmodel.formats.labels import Key
from vrpmodel.formats.labels.spelling import are_numbers
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.text.cells import quoted
from vrpmodel.problem.fleet import VehicleType
from vrpmodel.problem.metrics import Floats

DURATION_LIMIT = "a limit on a route's duration, waiting included, which vrpmodel does not support."

_ID_TITLE = re.compile(
    r"(?i:(^|[\W_])(id|code|key|no|nr|index|node|number)\W*$|^(column|unnamed)\W+\d|번호|^#$)"
    r"|[a-z](I[dD]|Code|No)$"
)


@dataclass
class Draft:
    """Nodes in the file's order.

    Attributes:
        depot: the first depot's position among them.
        per_node: further arguments of `Instance` that have a value for each node.
        loads: a table's column of the demands, and then that of each of the other demands.
        columns: the column that fills an argument, which knows the unit of its values.
        distance_unit: where it is known. It is "time" where travel times stand in for distances.
        in_minutes: whether the windows are known to be minutes, as clock times are.
        fleet: the arguments of each `VehicleType`, with its depot's position. It may be empty, and
            the capacity missing, until the user's options are applied. Customers in a frozenset
            go by their positions too.
        hours: those of each row of the vehicles' table. Row 0 stands for all vehicles.
        left_out: the nodes that the instance will not have.
        settings: further arguments of `Instance`, as the file states them.
        ids: what the file calls the nodes where they have no names.
        labels: the text of each column that a matrix may be labelled by, by the column's title.
            The names come first, as they were written.
        rows: each node's row number in a table; None for a depot that the table does not list.
        index: each node's label in the index of a DataFrame, where that is no column.
    """

    demands: list[float]
    depot: int
    coordinates: Floats | None = None
    distances: Floats | None = None
    names: list[str] | None = None
    ids: list[str] | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    rows: list[int | None] = field(default_factory=list)
    index: list[str] | None = None
    further_depots: list[int] = field(default_factory=list)
    per_node: dict[str, list[Any]] = field(default_factory=dict)
    other_demands: dict[str, list[float]] = field(default_factory=dict)
    loads: list[Column] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)
    distance_unit: str | None = None
    backhauls: set[int] = field(default_factory=set)
    durations: Floats | None = None
    in_minutes: bool = False
    fleet: list[dict[str, Any]] = field(default_factory=list)
    hours: dict[int, list[float]] = field(default_factory=dict)
    left_out: set[int] = field(default_factory=set)

    @property
    def depots(self) -> list[int]:
        return [self.depot, *self.further_depots]

    @property
    def order(self) -> list[int]:
        """The position of each node of the instance: a depot, the customers, further depots."""
        apart = self.left_out.union(self.depots)
        customers = (node for node in range(len(self.demands)) if node not in apart)
        return [self.depot, *customers, *self.further_depots]

    def label(self, node: int) -> str:
        labels = self.names or self.ids
        return quoted(labels[node]) if labels else f"in position {node + 1}"

    def longest_day(self) -> float:
        """The longest time for which a depot is open, and a vehicle at work."""
        windows = self.per_node.get("time_windows")
        days = [windows[depot] for depot in self.depots] if windows else [(0, math.inf)]
        shifts = [kind.get("hours") or (0, math.inf) for kind in self.fleet] or days
        return float(min(max(end - start for start, end in each) for each in (days, shifts)))

    def typical_trip(self, matrix: Floats | None = None) -> float:
        """The median from the depot to a customer, in this matrix or else in the distances."""
        matrix = self.distances if matrix is None else matrix
        if matrix is not None:
            trips = matrix[self.depot]
        else:
            assert self.coordinates is not None
            trips = np.linalg.norm(self.coordinates - self.coordinates[self.depot], axis=1)
        trips = np.delete(trips, self.depots)
        return float(np.median(trips[np.isfinite(trips)])) if np.isfinite(trips).any() else 0.0

    def replace_fleet(self, kinds: list[dict[str, Any]]) -> None:
        """Use the user's vehicles, so that the file's number of them no longer holds."""
        self.fleet = kinds
        self.settings.pop("vehicles", None)

    def keys(self) -> list[Key]:
        """Each way in which a matrix may call the nodes."""
        keys = []
        columns = list(self.labels.items())
        if self.names is not None:
            title, written = columns.pop(0) if columns else (None, self.names)
            keys.append(
                Key(f"the column {quoted(title)}" if title else "the names", written, "name")
            )
        elif self.ids is not None:
            keys.append(Key("the node numbers", self.ids, "id"))
        for title, listed in columns:
            labels = self._with_depot_label(listed)
            if all(labels) and len(set(labels)) == len(labels):
                is_id = _ID_TITLE.search(title)
                keys.append(Key(f"the column {quoted(title)}", labels, "id" if is_id else "other"))
        if self.index is not None:
            keys.append(Key("the table's index", self.index, "index"))
        return keys

    def keys_from_depot(self) -> list[Key]:
        """A table's keys in the order of the instance. Other files' node numbers are not kept."""
        keys = self.keys() if self.rows else []
        return [replace(key, labels=[key.labels[node] for node in self.order]) for key in keys]

    def file_ids(self) -> tuple[str, ...]:
        """What the file numbers the nodes by, in the order of the instance."""
        columns = [labels for title, labels in self.labels.items() if _ID_TITLE.search(title)]
        own = next((labels for labels in columns if len(set(labels)) == len(labels)), self.ids)
        return tuple(own[node] if own else str(node + 1) for node in self.order)

    def _with_depot_label(self, labels: list[str]) -> list[str]:
        """A depot without a code of its own goes by 0 among numbers, and otherwise by its name."""
        before, after = labels[: self.depot], labels[self.depot + 1 :]
        by_name = self.names[self.depot] if self.names else "depot"
        stand_in = "0" if are_numbers(before + after) else by_name
        return [*before, labels[self.depot] or stand_in, *after]

    def use_matrix(self, distances: Floats, unit: str | None = None) -> None:
        """Replace the file's own distances. Its coordinates then only serve as a flat map."""
        self.distances, self.distance_unit = distances, unit
        self.settings.pop("rounding", None)
        metric = self.settings.pop("metric", None)
        if metric in ("geo", "great-circle") and self.coordinates is not None:
            north, east = self.coordinates.T
            east = east[self.depot] + (east - east[self.depot] + 180) % 360 - 180  # the date line
            self.coordinates = np.column_stack([east * np.cos(np.radians(north.mean())), north])

    def take_arguments(self) -> dict[str, Any]:
        """The arguments of `Instance`. A matrix may be reordered in place, so call this once."""
        order = self.order
        numbers = {node: number for number, node in enumerate(order)}

        def ordered(values: Any) -> list[Any] | None:
            return None if values is None else [values[node] for node in order]

        def vehicle_type(kind: dict[str, Any]) -> VehicleType:
            sets: dict[str, Any] = {
                name: [numbers[node] for node in nodes.difference(self.depots) if node in numbers]
                for name, nodes in kind.items()
                if isinstance(nodes, frozenset)
            }
            return replace(VehicleType(**kind | sets), depot=numbers[kind["depot"]])

        own = {"demands": self.demands, "coordinates": self.coordinates, "names": self.names}
        return {
            **self.settings,
            **{key: ordered(values) for key, values in (own | self.per_node).items()},
            "distances": self._ordered_pairs(self.distances, order),
            "durations": self._ordered_pairs(self.durations, order),
            "other_demands": {key: ordered(values) for key, values in self.other_demands.items()},
            "backhauls": [numbers[node] for node in self.backhauls if node in numbers],
            "fleet": list(map(vehicle_type, self.fleet)),
        }

    def _ordered_pairs(self, matrix: Floats | None, order: list[int]) -> Floats | None:
        if matrix is not None and (self.further_depots or self.left_out):
            return matrix[np.ix_(order, order)]
        if matrix is not None and self.depot:
            _move_to_front(matrix, self.depot, order)
        return matrix


def _move_to_front(matrix: Floats, node: int, order: list[int]) -> None:
    """Row by row, so that no second matrix is needed."""
    moved = matrix[node].copy()
    for row in range(node, 0, -1):
        matrix[row] = matrix[row - 1]
    matrix[0] = moved
    for values in matrix:
        values[:] = values.take(order)
