"""The keywords and sections of a VRPLIB file, and the numbers in them."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats.labels.spelling import is_counting
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.text.cells import quoted
from vrpmodel.formats.text.numerals import NumberReader
from vrpmodel.formats.vrplib.keywords import standard
from vrpmodel.formats.vrplib.weights import Weights
from vrpmodel.problem.metrics import Floats

Figures = tuple[float, ...]


class Line(NamedTuple):
    row: int
    text: str


@dataclass
class Document:
    """A file's parts. `key in document` says whether it has a keyword or a section.

    Attributes:
        starts: the row of each keyword, and that of each section's title.
        closed: whether it ends as only a whole file does.
        ends_line: whether its last line is ended, so that no number in it can be cut short.
        ids: the nodes' numbers, which begin at 1 or at 0.
        by_node: the sections that have a row for each node, in that order and without the numbers.
    """

    numbers: NumberReader
    remarks: Remarks
    keywords: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)
    starts: dict[str, int] = field(default_factory=dict)
    matrices: dict[str, Weights] = field(default_factory=dict)
    dimension: int | None = None
    comment: str = ""
    closed: bool = False
    ends_line: bool = False
    ids: range = range(0)
    by_node: dict[str, list[Line]] = field(default_factory=dict)

    def __contains__(self, key: str) -> bool:
        return key in self.keywords or key in self.sections

    def error(self, cause: str, at: str | int | None = None) -> InputError:
        """An error at a row, or at the place of a keyword or section."""
        row = self.starts.get(at) if isinstance(at, str) else at
        return InputError(cause, self.numbers.file, row)

    def unsupported(self, cause: str, key: str) -> UnsupportedError:
        return UnsupportedError(cause, self.numbers.file, self.starts.get(key))

    def word(self, key: str) -> str:
        """A keyword's value, spelt as the standard spells its fixed words. Empty if missing."""
        return standard(self.keywords[key].text) if key in self else ""

    def whole(self, key: str, *, positive: bool = False) -> int:
        value = self.numbers.whole(self.keywords[key].text, key, self.starts[key])
        if positive and not value:
            raise self.error(f"{key} must be above 0.", key)
        return value

    def limit(self, key: str) -> float:
        return self.numbers.limit(self.keywords[key].text, key, self.starts[key])

    def choice(self, key: str, options: Collection[str]) -> str:
        value = self.keywords[key].text.lower()
        if value not in options:
            raise self.error(f"{key} must be one of {', '.join(options)}.", key)
        return value

    def sort_nodes(self, node_sections: Collection[str]) -> None:
        """Set `ids` and `by_node`."""
        numbered = {
            key: [self._numbered(line, key) for line in lines]
            for key, lines in self.sections.items()
            if key in node_sections and (key != "BACKHAUL_SECTION" or _has_amounts(lines))
        }
        count = self.dimension or max(map(len, numbered.values()), default=0)
        first = 0 if any(node == 0 for rows in numbered.values() for node, _ in rows) else 1
        self.ids = range(first, first + count)
        self.by_node = {key: self._in_order(rows, key) for key, rows in numbered.items()}

    def _numbered(self, line: Line, key: str) -> tuple[int, Line]:
        number, *rest = line.text.split(None, 1)
        node = self.numbers.whole(number, f"the node's number in {key}", line.row)
        if not rest:
            cause = f"{key} has nothing after the node's number. Is the file cut short?"
            raise self.error(cause, line.row)
        return node, Line(line.row, rest[0])

    def _in_order(self, rows: list[tuple[int, Line]], key: str) -> list[Line]:
        lines: dict[int, Line] = {}
        for node, line in rows:
            if node in lines:
                cause = f"{key} also has node {node} in row {lines[node].row}. Keep one."
                raise self.error(cause, line.row)
            if node not in self.ids:
                raise self.error(
                    f"{key} has node {node}, but with DIMENSION {len(self.ids)} the nodes are "
                    f"{self.ids[0]} to {self.ids[-1]}. DIMENSION counts the depot too.",
                    line.row,
                )
            lines[node] = line
        if len(lines) < len(self.ids):
            cause = f"{key} has {len(lines)} of {len(self.ids)} rows."
            raise self.error(f"{cause} The file is cut short, or DIMENSION is wrong.", key)
        return [lines[node] for node in self.ids]

    def columns(
        self, key: str, what: str, width: int | None = None, *, endless: bool = False
    ) -> list[list[float]]:
        """The nodes' numbers that are not negative, by column. `endless` ones have any size."""
        width = width or min(len(line.text.split()) for line in self.by_node[key])

        def read(word: str, row: int) -> float:
            if endless and word.lower() in ("inf", "infinity"):
                return math.inf
            return (self.numbers.limit if endless else self.numbers.read)(word, what, row)

        table = []
        for row, text in self.by_node[key]:
            if len(words := text.split()) != width:
                wanted = "one number" if width == 1 else f"{width} numbers"
                raise self.error(f"{key} needs {wanted} after the node's, not {quoted(text)}.", row)
            table.append([read(word, row) for word in words])
        return [list(column) for column in zip(*table, strict=True)]

    def points(self, key: str, width: int | None = None) -> Floats:
        width = width or (3 if len(self.by_node[key][0].text.split()) == 3 else 2)
        points = []
        for row, text in self.by_node[key]:
            if len(words := text.split()) != width:
                cause = f"a node in {key} needs {width} coordinates, and this has {len(words)}."
                raise self.error(cause, row)
            points.append([self.numbers.read(w, "a coordinate", row, signed=True) for w in words])
        return np.array(points)

    def listed(self, key: str) -> list[int]:
        """The positions of the nodes whose numbers a section lists, up to a closing -1."""
        listed = dict.fromkeys(
            self.numbers.whole(word, f"a node's number in {key}", row, signed=True)
            for row, text in self.sections.get(key, ())
            for word in text.split()
        )
        return [self.position(node, key) for node in listed if node != -1]

    def position(self, node: float, key: str) -> int:
        if node not in self.ids:
            cause = f"{key} has node {node}, but the nodes are {self.ids[0]} to {self.ids[-1]}."
            raise self.error(cause, key)
        return self.ids.index(int(node))

    def by_vehicle(self, key: str, width: int | None = 1) -> list[Figures]:
        """One row for the keyword, or one for each vehicle for its section, or none."""
        limit, section = self.numbers.limit, f"{key}_SECTION"
        if key in self and section in self:
            raise self.error(f"there are both {key} and {section}. Keep one.", key)
        rows = self._vehicle_rows(section) if section in self else []
        rows = [self.keywords[key]] if key in self else rows
        read: dict[str, Figures] = {}  # rows may be long, and many are alike
        for row, text in rows:
            if text in read:
                continue
            words = [text] if width == 1 and key in self else text.split()
            if width not in (None, len(words)):
                raise self.error(f"{key} needs {width} of its numbers here, not {len(words)}.", row)
            read[text] = tuple(limit(word, key, row) for word in words)
            if key == "CAPACITY" and not all(read[text]):
                raise self.error(f"{key} must be above 0.", row)
        return [read[text] for _, text in rows]

    def _vehicle_rows(self, key: str) -> list[Line]:
        if "VEHICLES" not in self:
            raise self.error(f"{key} needs VEHICLES, the number of its rows.", key)
        count, lines = self.whole("VEHICLES"), self.sections[key]
        rows = {}
        for row, text in lines:
            number, *rest = text.split(None, 1)
            rows[self.numbers.whole(number, "the vehicle's number", row)] = Line(row, "".join(rest))
        if not count == len(lines) == len(rows) == max(rows) - min(rows) + 1:
            cause = f"{key} needs one row for each of the {count} VEHICLES, and has {len(lines)}."
            raise self.error(cause, key)
        return [rows[number] for number in sorted(rows)]


def _has_amounts(lines: list[Line]) -> bool:
    """PyVRP's BACKHAUL_SECTION has a row for each node, where LKH's lists some nodes' numbers."""
    rows = [line.text.split() for line in lines]
    if len(rows) < 2 or any(len(row) < 2 or "-1" in row for row in rows):
        return False
    return is_counting(sorted((row[0] for row in rows), key=lambda word: (len(word), word)))
