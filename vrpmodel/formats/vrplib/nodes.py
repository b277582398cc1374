"""The sections of a VRPLIB file that have one row for each node, and the depots among them."""

import json
import math
from contextlib import suppress

import numpy as np

from vrpmodel.formats.labels.spelling import is_counting
from vrpmodel.formats.text.cells import quoted
from vrpmodel.formats.vrplib.keywords import NODE_SECTIONS
from vrpmodel.formats.vrplib.scanner import Document, Line
from vrpmodel.problem.metrics import Floats


class Nodes:
    """Each section's rows in the order of the nodes' numbers, which begin at 1 or at 0."""

    def __init__(self, document: Document) -> None:
        self._document = document
        numbered = {
            key: [self._numbered(line, key) for line in section.lines]
            for key, section in document.sections.items()
            if key in NODE_SECTIONS or (key == "BACKHAUL_SECTION" and _has_amounts(section.lines))
        }
        count = document.nodes or max(map(len, numbered.values()), default=0)
        first = 0 if any(node == 0 for rows in numbered.values() for node, _ in rows) else 1
        self.ids = range(first, first + count)
        self._rows = {key: self._in_order(rows, key) for key, rows in numbered.items()}

    def __contains__(self, key: str) -> bool:
        return key in self._rows

    def columns(
        self, key: str, what: str, width: int | None = None, *, endless: bool = False
    ) -> list[list[float]]:
        """Numbers that are not negative, by column. `endless` ones may be of any size."""
        numbers = self._document.numbers
        width = width or min(len(line.text.split()) for line in self._rows[key])

        def read(word: str, row: int) -> float:
            if endless and word.lower() in ("inf", "infinity"):
                return math.inf
            return (numbers.limit if endless else numbers.read)(word, what, row)

        table = []
        for row, text in self._rows[key]:
            if len(words := text.split()) != width:
                wanted = "one number" if width == 1 else f"{width} numbers"
                cause = f"{key} needs {wanted} after the node's, not {quoted(text)}."
                raise self._document.error(cause, row)
            table.append([read(word, row) for word in words])
        return [list(column) for column in zip(*table, strict=True)]

    def listed(self, key: str) -> list[int]:
        """The positions of the nodes whose numbers a section lists, up to a closing -1."""
        document = self._document
        listed = dict.fromkeys(
            document.numbers.whole(word, f"a node's number in {key}", row, signed=True)
            for row, text in (document.sections[key].lines if key in document.sections else [])
            for word in text.split()
        )
        return [self._position(node, key) for node in listed if node != -1]

    def points(self, key: str, width: int | None) -> Floats:
        read = self._document.numbers.read
        width = width or (3 if len(self._rows[key][0].text.split()) == 3 else 2)
        points = []
        for row, text in self._rows[key]:
            words = text.split()
            if len(words) != width:
                cause = f"a node in {key} needs {width} coordinates, and this has {len(words)}."
                raise self._document.error(cause, row)
            points.append([read(word, "a coordinate", row, signed=True) for word in words])
        return np.array(points)

    def names(self) -> list[str] | None:
        if "NODE_NAME_SECTION" not in self:
            return None
        rows: dict[str, int] = {}
        for row, text in self._rows["NODE_NAME_SECTION"]:
            earlier = rows.setdefault(unquoted(text), row)
            if earlier != row:
                cause = f"the name {quoted(unquoted(text))} is also in row {earlier}. Change one."
                raise self._document.error(cause, row)
        return list(rows)

    def depots(self, demands: list[float], chosen: str | None) -> list[int]:
        """Their positions: as chosen, as in DEPOT_SECTION, or a first node with no demand."""
        document, names = self._document, self.names() or []
        section = document.sections.get("DEPOT_SECTION")
        if chosen is None:
            listed = self.listed("DEPOT_SECTION")
        elif section and len({w for line in section.lines for w in line.text.split()} - {"-1"}) > 1:
            raise document.error("DEPOT_SECTION lists several depots. Drop --depot.", section.row)
        elif chosen in names:
            listed = [names.index(chosen)]
        else:
            listed = [self._position(document.numbers.whole(chosen, "--depot", None), "--depot")]
        for depot in listed or [0]:
            if demands[depot] != 0:
                cause = (
                    f"the depot, node {self.ids[depot]}, has demand {demands[depot]:g}. Make that 0"
                    if listed
                    else "no depot is named, and the first node has a demand. Add a DEPOT_SECTION"
                )
                row = self._rows["DEMAND_SECTION"][depot].row if "DEMAND_SECTION" in self else None
                raise document.error(f"{cause}, or name the depot with --depot.", row)
        return listed or [0]

    def _position(self, node: int, key: str) -> int:
        if node not in self.ids:
            cause = f"{key} has node {node}, but the nodes are {self.ids[0]} to {self.ids[-1]}."
            raise self._document.error(cause, key)
        return self.ids.index(node)

    def _numbered(self, line: Line, key: str) -> tuple[int, Line]:
        number, *rest = line.text.split(None, 1)
        node = self._document.numbers.whole(number, f"the node's number in {key}", line.row)
        if not rest:
            cause = f"{key} has nothing after the node's number. Is the file cut short?"
            raise self._document.error(cause, line.row)
        return node, Line(line.row, rest[0])

    def _in_order(self, rows: list[tuple[int, Line]], key: str) -> list[Line]:
        error = self._document.error
        by_node: dict[int, Line] = {}
        for node, line in rows:
            if node in by_node:
                cause = f"{key} also has node {node} in row {by_node[node].row}. Keep one."
                raise error(cause, line.row)
            if node not in self.ids:
                raise error(
                    f"{key} has node {node}, but with DIMENSION {len(self.ids)} the nodes are "
                    f"{self.ids[0]} to {self.ids[-1]}. DIMENSION counts the depot too.",
                    line.row,
                )
            by_node[node] = line
        if len(by_node) < len(self.ids):
            raise error(
                f"{key} has {len(by_node)} of {len(self.ids)} rows. "
                "The file is cut short, or DIMENSION is wrong.",
                key,
            )
        return [by_node[node] for node in self.ids]


def _has_amounts(lines: list[Line]) -> bool:
    """PyVRP's BACKHAUL_SECTION has a row for each node, where LKH's lists some nodes' numbers."""
    rows = [line.text.split() for line in lines]
    if len(rows) < 2 or any(len(row) < 2 or "-1" in row for row in rows):
        return False
    return is_counting(sorted((row[0] for row in rows), key=lambda word: (len(word), word)))


def unquoted(text: str) -> str:
    """A name as it stands, or decoded where it is a JSON string."""
    if text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text
