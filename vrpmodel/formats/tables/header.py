"""Finds a table's header, and gives each column the meaning that the user or its title states."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from vrpmodel.errors import InputError
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.tables.grid import Grid, Row, as_text
from vrpmodel.formats.tables.titles import best_match, has_words
from vrpmodel.formats.tables.vocabulary import HARMLESS, MEANINGS
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.formats.text.numerals import NumberReader
from vrpmodel.rules.declaration import Meaning, Owner
from vrpmodel.rules.words import COST

# The titles that the user gave, by option. "column" has each as TITLE=meaning, and an option such
# as "demand" is itself the meaning. "spare" is like "ignore", but its columns need not exist.
# "load" has the names of further loads, and "measure" that of what the main capacity measures.
Chosen = Mapping[str, Sequence[str]]

IGNORE = "ignore"
DEPOT_SHEET = re.compile(r"d[eé]p[oô]ts?|warehouses?|hubs?|lager|차고지")
PLACE_MEANINGS = ("name", "type", "demand", "x", "y", "latitude", "longitude")
_ROWS_ABOVE_HEADER = 50
_BY_NAME = {(meaning.owner, meaning.name): meaning for meaning in MEANINGS}


def meaning_called(name: str, owner: Owner = "node") -> Meaning:
    return _BY_NAME[owner, name]


def meaning_names(owner: Owner) -> str:
    return ", ".join(m.name for m in MEANINGS if m.owner == owner and m.field)


def require_meaning(title: str, wording: str) -> None:
    """For what --column says."""
    if name_key(wording) != IGNORE and not (_means(wording, "node") or _means(wording, "vehicle")):
        raise InputError(
            f"{quoted(wording)} is no meaning for the column {quoted(title)}. Customers have "
            f"{meaning_names('node')}. Vehicles have {meaning_names('vehicle')}. A unit may "
            f'follow, as in "service time (s)", and "{IGNORE}" leaves the column out.'
        )


def _means(wording: str, owner: Owner) -> bool:
    match = best_match(wording, owner)
    return bool(
        match and match.meaning.field and (not match.unknown or match.meaning.kind == "amount")
    )


class Header:
    """A row, taken as the titles of a table's columns."""

    def __init__(self, row: Row, owner: Owner, chosen: Chosen, file: str) -> None:
        self.row, self.owner, self.file = row, owner, file
        self.columns: list[Column] = []
        for cell in row.cells:
            self.add(" ".join(as_text(cell).split()))
        for title, wording in _told(chosen):
            for column in self.titled(title):
                if name_key(wording) == IGNORE:
                    column.ignored, column.match = True, None
                elif _means(wording, owner) and not column.ignored:
                    if column.told and column.wording != wording:
                        raise self.error("one column is named twice. Name each only once")
                    column.wording, column.match = wording, best_match(wording, owner)
                    column.told = True

    def add(self, title: str, wording: str | None = None) -> Column:
        wording = wording or title
        match = best_match(wording, self.owner)
        self.columns.append(
            Column(len(self.columns), title, wording, match, NumberReader(self.file))
        )
        return self.columns[-1]

    def widen(self, width: int) -> None:
        """A worksheet may have cells beyond its last title."""
        while len(self.columns) < width:
            self.add("")

    @property
    def names(self) -> set[str]:
        """Those of the meanings that its titles have."""
        return {column.match.meaning.name for column in self.columns if column.match}

    @property
    def unused(self) -> list[Column]:
        return [column for column in self.columns if not column.meaning and not column.ignored]

    def titled(self, title: str) -> list[Column]:
        exact = [column for column in self.columns if column.title == title]
        return exact or [c for c in self.columns if name_key(c.title) == name_key(title)]

    def candidates(self, name: str) -> list[Column]:
        """The unused columns that the user gives this meaning, or else their titles. Best first."""
        found = [column for column in self.unused if column.could_be(name)]
        return [c for c in found if c.told] or sorted(found, key=lambda c: c.match or ())

    def having(self, name: str) -> list[Column]:
        return [c for c in self.columns if c.name == name and not c.load]

    def take(self, column: Column, meaning: Meaning, remarks: Remarks) -> None:
        """Read the column as a rule, or refuse a rule that vrpmodel lacks."""
        if meaning.field is None:
            raise column.refusal(meaning.name)
        rivals = [c for c in self.columns if c.field == meaning.field and c.kind == meaning.kind]
        if rivals and meaning.kind not in ("time", "flag", "set"):
            raise column.error(f"both {rivals[0]} and {column} could be the {meaning.name}.")
        column.read_as(meaning)
        if column.match and column.match.unknown and meaning.kind != "amount":
            remarks.assumptions.append(
                f"In {self.file}, {column} is read as the {meaning.name}, although its title has "
                f"other words too. Is it otherwise? {column.way_out()}"
            )

    def require_no_rule_unused(self, but: Sequence[str] = ()) -> None:
        """To drop a rule with only a note would give the optimum of another problem."""
        for column in self.unused:
            if not column.words or has_words(column.title, HARMLESS):
                continue
            for meaning in MEANINGS:
                if meaning.owner != self.owner or meaning.name in but:
                    continue
                if not has_words(column.title, meaning.words) or not column.could_hold(meaning):
                    continue
                # A "service fee" is no service time.
                if meaning.kind == "money" or not has_words(column.title, COST):
                    raise column.error(
                        f"{column} may state a rule, but its title is not understood. A column "
                        f"can hold: {meaning_names(self.owner)}.",
                        self.row.number or None,
                        like=meaning.name if meaning.field else "MEANING",
                    )

    def read_numbers(
        self, grid: Grid, remarks: Remarks, decimal: str | None, evidence: Sequence[Column] = ()
    ) -> None:
        """Settle the decimal mark by the cells of `evidence`, or else of the quantities."""
        shown = evidence or [c for c in self.columns if c.kind not in ("", "label", "time", "set")]
        numbers = grid.numbers(
            remarks, decimal, lambda: (v for c in shown for v in c.cells.values())
        )
        for column in self.columns:
            column.numbers = numbers

    def report(self, remarks: Remarks, called: str) -> None:
        """The customers' table is read after the vehicles', and shown before it."""
        remarks.columns[:0] = [column for column in self.columns if column.title or column.meaning]
        if unused := [column for column in self.unused if column.title]:
            remarks.facts.append(f"{called} that are not used: {listed(unused, 20)}.")

    def error(self, cause: str) -> InputError:
        shown = listed([column for column in self.columns if column.title])
        return InputError(f"{cause}. The row has {shown}.", self.file, self.row.number or None)


def listed(columns: Sequence[Column], most: int = 12) -> str:
    shown = ", ".join(quoted(column.title) for column in columns[:most])
    return shown + (" and more" if len(columns) > most else "")


def find_header(grid: Grid, owner: Owner, chosen: Chosen) -> Header | None:
    """The first of the opening rows with the most meanings. That of vehicles has a capacity."""
    rows = islice(grid.rows(), _ROWS_ABOVE_HEADER)
    headers = (Header(row, owner, chosen, grid.name) for row in rows)
    if owner == "node":  # cells such as "van" and "pickup" would pass for titles of rules
        return max(headers, key=lambda h: len(h.names.intersection(PLACE_MEANINGS)), default=None)
    fitting = (header for header in headers if "capacity" in header.names)
    return max(fitting, key=lambda header: len(header.names), default=None)


def has_header(grid: Grid, chosen: Chosen) -> bool:
    """Whether it is a table of customers."""
    header = find_header(grid, "node", chosen)
    if header is None or DEPOT_SHEET.fullmatch(name_key(grid.sheet or "")):
        return False
    return "demand" in header.names and len(header.names & {*PLACE_MEANINGS, "service time"}) > 1


def _told(chosen: Chosen) -> Iterator[tuple[str, str]]:
    """Each title, with what the user says that it means."""
    for option, texts in chosen.items():
        for text in texts:
            if option == "column":
                yield text.rpartition("=")[::2]
            elif option not in ("load", "measure"):
                yield text, IGNORE if option == "spare" else option
