"""Reads a table with a row for each pair of places: from, to and a value."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from vrpmodel.errors import InputError
from vrpmodel.formats.labels.containers import Held, from_triples
from vrpmodel.formats.matrices.quantities import NO_ROAD_WORDS, Wanted, is_title_of, read_value
from vrpmodel.formats.tables.grid import Cell, Grid, Row, as_text, is_blank, is_number
from vrpmodel.formats.text.cells import name_key, quoted

_OF_PLACE = r"[\W_]*(id|name|node|code|index|location|place|city|stop)?"
_START = re.compile(rf"(from|origin|orig|source|src|start|input|i|von|출발지?){_OF_PLACE}")
_END = re.compile(rf"(to|destination|dest|dst|target|end|j|nach|도착지?){_OF_PLACE}")
_OPENING_ROWS = 10
_ROWS_OF_NO_MATRIX = 5  # a matrix that is three cells wide has fewer


class PairColumns(NamedTuple):
    """`header` is None in a table of three columns without titles."""

    header: Row | None
    starts: list[int]
    ends: list[int]


def find_pair_columns(grid: Grid) -> PairColumns | None:
    """None where the grid is no table of pairs."""
    opening = list(islice(grid.rows(), _OPENING_ROWS))
    for row in opening:
        titles = [name_key(as_text(cell)) for cell in row.cells[:50]]
        starts, ends = (
            [column for column, title in enumerate(titles) if side.fullmatch(title)]
            for side in (_START, _END)
        )
        # In a matrix, places that are called Start and End label rows too.
        labels_rows = any(name_key(as_text(r.cell(0))) in titles[1:] for r in opening if r != row)
        if starts and ends and not labels_rows and not _is_place_list(titles, starts + ends):
            return PairColumns(row, starts, ends)
    if len(opening) >= _ROWS_OF_NO_MATRIX and all(len(row.cells) == 3 for row in opening):
        first, second = (_is_value(row.cells[2]) for row in opening[:2])
        if second:  # row 0 is the header of a DataFrame
            return PairColumns(None if first and opening[0].number else opening[0], [0], [1])
    return None


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or name_key(str(cell)) in NO_ROAD_WORDS


def _is_place_list(titles: list[str], found: list[int]) -> bool:
    """Places that are lettered A, B, C and on have an I and a J among them."""
    return {titles[column] for column in found} == {"i", "j"} and "h" in titles and "g" in titles


def read_pairs(grid: Grid, columns: PairColumns, wanted: Wanted) -> tuple[Held, str]:
    """The values, and the title of their column."""
    header, (nodes, quantity, remarks, decimal) = columns.header, wanted

    def rows() -> Iterator[Row]:
        if header is None:
            return grid.rows()
        return (r for r in grid.rows() if r.number > header.number and r.cells != header.cells)

    value = 2 if header is None else _value_column(header, columns, wanted, grid.name)
    numbers = grid.numbers(remarks, decimal, lambda: (row.cell(value) for row in rows()))
    exact = {label for key in nodes.keys for label in key.labels}
    spellings = {name_key(label): label for key in nodes.keys for label in key.labels}

    def place(cell: Cell) -> str:
        text = as_text(cell)
        return text if text in exact else spellings.get(name_key(text), text)

    def triples(start: int, end: int) -> Iterator[tuple[str, str, float]]:
        for row in rows():
            ends = place(row.cell(start)), place(row.cell(end))
            grid.require_width(row, header or row)
            if not all(ends):
                continue  # units or a total; a pair that is lost here is missed later
            cell = "0" if ends[0] == ends[1] else row.cell(value)
            yield *ends, read_value(cell, f"the {quantity[:-1]}", numbers, row.number)

    # A table may have both the places' ids and their names.
    for start, end in zip(columns.starts, columns.ends, strict=False):
        held = from_triples(triples(start, end), "the table of pairs")
        if nodes.are_among(held.columns or []):
            break
    return held, "" if header is None else as_text(header.cell(value))


def _value_column(header: Row, columns: PairColumns, wanted: Wanted, file: str) -> int:
    quantity = wanted.quantity
    titles = {
        column: as_text(cell)
        for column, cell in enumerate(header.cells)
        if column not in columns.starts + columns.ends and not is_blank(cell)
    }
    found = [c for c, title in titles.items() if is_title_of(quantity, title)] or list(titles)
    if len(found) != 1:
        listed = ", ".join(quoted(titles[column]) for column in found[:12]) or "none"
        raise InputError(
            f"one column must hold the {quantity}, and those that could are: {listed}. "
            f'Call that one "{quantity[:-1]}", and no other like it.',
            file,
            header.number or None,
        )
    title = titles[found[0]]
    if len(titles) > 1 or not is_title_of(quantity, title):
        wanted.remarks.facts.append(f"The {quantity} are the column {quoted(title)} of {file}.")
    return found[0]
