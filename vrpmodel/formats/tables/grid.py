"""Rows of cells, whether they come from delimited text, a worksheet or a DataFrame."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from numbers import Integral, Real
from typing import NamedTuple, TextIO

from vrpmodel.errors import InputError, LimitError
from vrpmodel.formats import limits
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.text.cells import quoted, tidy
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.numerals import NumberReader, plain, readings

Cell = str | float

_DELIMITERS = "\t;|,"  # in a tie the earlier wins: a comma may also be a decimal mark
# A Markdown code fence, or the rule under a Markdown table's header.
_MARKDOWN = re.compile(r"\s*((```+|~~~+) ?\w*[\s,;]*|(?=.*\|)(?=.*--)[-|:\s]+)")
_SAMPLE_ROWS = 60
_SAMPLE_WIDTH = 2_000


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """A table that can be gone through again and again, without being held in memory.

    Attributes:
        name: the place to name in a message.
        delimiter: what separates the cells of a text file.
        sheet: the title of a worksheet.
        others: the workbook's other visible sheets.
    """

    name: str
    all_rows: Callable[[], Iterable[Row]]
    delimiter: str | None = None
    sheet: str | None = None
    others: tuple["Grid", ...] = ()

    def rows(self) -> Iterator[Row]:
        """The rows that are not empty, without their empty cells at the end."""
        for row in self.all_rows():
            while row.cells and is_blank(row.cells[-1]):
                row.cells.pop()
            if row.cells:
                yield row

    def require_width(self, row: Row, header: Row) -> None:
        if len(row.cells) > len(header.cells) and self.delimiter is not None:
            raise InputError(
                f"the row has {len(row.cells)} cells and the header {len(header.cells)}. "
                f"Put quotation marks around a value that has {quoted(self.delimiter)} in it, "
                "or give the last column a title.",
                self.name,
                row.number,
            )

    def numbers(
        self, remarks: Remarks, decimal: str | None, cells: Callable[[], Iterable[Cell]]
    ) -> NumberReader:
        """Semicolons come from places that write a thousand as 1.000; commas rule that out."""
        return NumberReader(
            self.name,
            decimal,
            point_is_usual=self.delimiter != ";",
            evidence=cells,
            remarks=None if self.delimiter == "," else remarks,
        )


def as_cell(value: object) -> Cell:
    """Whole numbers become text, so that long identifiers keep every digit."""
    if value is None:
        return ""
    if isinstance(value, Real) and not isinstance(value, Integral):
        number = float(value if isinstance(value, float) else _shortest(value))
        return "" if math.isnan(number) else number
    return str(value)


def _shortest(value: Real) -> float:
    """A 32-bit 0.1 is meant as 0.1, not as 0.10000000149."""
    return readings(str(value)).get(".", float(value))


def as_text(cell: Cell) -> str:
    return plain(cell) if isinstance(cell, float) else tidy(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not tidy(cell)


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(readings(cell))


def text_grid(source: Source) -> Grid:
    with source.open_text() as stream:
        filled = (line for line in _lines(stream, source.name) if line.strip(f"{_DELIMITERS} \n"))
        sample = [line[:_SAMPLE_WIDTH] for line in islice(filled, _SAMPLE_ROWS)]
    declared = re.match(r'"?sep=([^"\n])"?\s*$', sample[0], re.IGNORECASE) if sample else None
    delimiter = declared[1] if declared else _likeliest_delimiter(sample)
    return Grid(source.name, partial(_text_rows, source, delimiter), delimiter)


def _likeliest_delimiter(sample: list[str]) -> str:
    """The one that uncovers the most numbers. Spaces count only where nothing else does."""

    def uncovered(delimiter: str) -> tuple[int, int]:
        rows = [cells for line in sample if len(cells := _split(line, delimiter)) > 1]
        return sum(is_number(cell) for cells in rows for cell in cells[:20]), len(rows)

    best = max(_DELIMITERS, key=uncovered)
    return " " if uncovered(best)[0] == 0 and uncovered(" ")[0] > 0 else best


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True), [])


def _text_rows(source: Source, delimiter: str) -> Iterator[Row]:
    with source.open_text() as stream:
        reader = csv.reader(_lines(stream, source.name), delimiter=delimiter, skipinitialspace=True)
        start = 1
        try:
            for cells in reader:
                if reader.line_num > start:
                    _require_closed_quotes(cells, delimiter, source.name, start)
                yield Row(start, list(cells))
                start = reader.line_num + 1
        except csv.Error as error:
            cause = f"the row cannot be split into cells ({error}). Check its quotation marks."
            raise InputError(cause, source.name, start) from None


def _require_closed_quotes(cells: list[str], delimiter: str, file: str, row: int) -> None:
    """A cell may have line breaks, but one that holds whole rows would silently lose customers."""
    for cell in cells:
        for line in cell.split("\n")[1:]:
            if sum(map(is_number, line.split(delimiter)[1:])) >= 2:
                cause = "a quotation mark is not closed, and takes in the next row. Close it."
                raise InputError(cause, file, row)


def _lines(stream: TextIO, file: str) -> Iterator[str]:
    for row, line in enumerate(iter(partial(stream.readline, limits.MAX_ROW_LENGTH + 1), ""), 1):
        if len(line) > limits.MAX_ROW_LENGTH:
            cause = f"the row is past the limit of {limits.MAX_ROW_LENGTH:,} characters."
            raise LimitError(cause, file, row)
        yield "\n" if len(line) < _SAMPLE_WIDTH and _MARKDOWN.fullmatch(line) else line
