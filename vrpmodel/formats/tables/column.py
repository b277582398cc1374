"""One column of a table: what it means, its unit and its cells. It words its own errors."""

import dataclasses
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats.tables.grid import Cell, as_text, is_number
from vrpmodel.formats.tables.titles import Match, unit_in, words
from vrpmodel.formats.tables.vocabulary import DIMENSIONS, NO, YES
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.formats.text.numerals import NumberReader
from vrpmodel.formats.text.times import moment, span
from vrpmodel.formats.text.units import UNITS, convert, converts
from vrpmodel.rules.declaration import Meaning, Owner

_CURRENCIES = "$€£¥₩ "


@dataclass(eq=False)
class Column:
    """A title, and the cells under it.

    Attributes:
        at: its position in the header.
        wording: the title, or else what the user says that it means.
        match: the best meaning for that wording.
        told: whether the user said what it means.
        meaning: what it is read as, once that is settled. None while it is unused.
        units: those that it states, at most one of each dimension.
        unit_row: its cell in a row of units.
        load: the name of the further load that it measures, if any.
        cells: the filled ones, by row number.
    """

    at: int
    title: str
    wording: str
    match: Match | None
    numbers: NumberReader
    told: bool = False
    ignored: bool = False
    meaning: Meaning | None = None
    units: dict[str, str] = dataclasses.field(default_factory=dict)
    unit_row: str = ""
    load: str = ""
    cells: dict[int, Cell] = dataclasses.field(default_factory=dict)

    def __str__(self) -> str:
        return f"the column {quoted(self.title)}" if self.title else "a column without a title"

    @property
    def name(self) -> str:
        """That of its meaning, like `kind` and `field`. They are empty while it has none."""
        return self.meaning.name if self.meaning else ""

    @property
    def kind(self) -> str:
        return self.meaning.kind if self.meaning else ""

    @property
    def field(self) -> str:
        return (self.meaning and self.meaning.field) or ""

    @property
    def owner(self) -> Owner:
        return self.meaning.owner if self.meaning else "node"

    @property
    def key(self) -> str:
        """The title without spaces, punctuation or what it has in brackets."""
        return "".join(word.text for word in words(self.title) if not word.bracketed)

    def could_be(self, name: str) -> bool:
        return self.match is not None and self.match.meaning.name == name

    def read_as(self, meaning: Meaning) -> None:
        """The user's unit comes before the title's, and that before a row of units."""
        self.meaning = meaning
        own = self.match.units if self.match and self.match.meaning == meaning else None
        texts = [self.wording] * (own is None) + [self.title] * self.told + [self.unit_row]
        for dimension in DIMENSIONS.get(meaning.kind, ()):
            stated = [unit for unit in own or () if UNITS[unit].dimension == dimension]
            if len(set(stated) - {"$"}) > 1 and not self.title.endswith((")", "]")):
                raise self.error(f"{self} states both {stated[0]} and {stated[1]}.")
            found = [*stated[-1:], *(unit_in(text, dimension) for text in texts)]
            if unit := next(filter(None, found), None):
                self.units[dimension] = unit

    @property
    def unit(self) -> str | None:
        """For a rate, this is the unit of distance."""
        own = (unit for dimension, unit in self.units.items() if dimension != "money")
        return next(own, None)

    @cached_property
    def texts(self) -> dict[int, str]:
        return {row: as_text(cell) for row, cell in self.cells.items()}

    @cached_property
    def words(self) -> list[str]:
        """What the cells say, but for noes and zeros."""
        return [word for word in map(as_word, self.texts.values()) if word not in NO]

    @property
    def is_flag(self) -> bool:
        return set(self.words) <= YES

    @property
    def says_yes_or_no(self) -> bool:
        """In words, which cannot be amounts."""
        return self.is_flag and not all(map(is_number, self.cells.values()))

    @property
    def rows_with_yes(self) -> set[int]:
        return {row for row, text in self.texts.items() if as_word(text) in YES}

    @property
    def has_quantities(self) -> bool:
        """Whether most cells are numbers, durations or times. Dates alone are none."""
        return 2 * sum(map(_is_quantity, self.words)) >= len(self.words)

    @property
    def has_dates(self) -> bool:
        """Whether all cells are dates, with or without times, or a Unix clock's seconds."""
        times = {word: moment(word) for word in self.words}
        return all(at.date if at else re.fullmatch(r"1\d{9,12}", w) for w, at in times.items())

    def could_hold(self, meaning: Meaning) -> bool:
        """Whether the cells look like its kind of quantity. Goods may be marked with a yes."""
        if meaning.name == "skills" or (self.is_flag and meaning.kind in ("flag", "amount", "set")):
            return True
        is_timely = meaning.kind == "time" or not self.has_dates
        return meaning.kind != "flag" and self.has_quantities and is_timely

    def amount(self, row: int | None) -> float:
        """0 for an empty cell or a dash."""
        if row is None or self.texts.get(row, "-") == "-":
            return 0.0
        cell = self.cells[row]
        figure = cell if isinstance(cell, float) else self.texts[row].strip(_CURRENCIES)
        return self.numbers.read(figure, f"in {self}, the value", row)

    def like(self, other: "Column", value: float) -> float:
        """One of this column's values, in the unit of the other."""
        if self.unit and other.unit and not converts(self.unit, other.unit):
            raise self.error(
                f"{self} is in {self.unit} and {other} in {other.unit}. These different units "
                "cannot be converted."
            )
        return convert(value, self.unit, other.unit)

    def summary(self) -> dict[str, str | None]:
        """What the user is shown of it."""
        per = (
            f"per {self.unit}".removesuffix("s") if self.kind == "rate" and self.unit else self.unit
        )
        unit = " ".join(filter(None, [self.units.get("money"), per]))
        return {
            "table": self.numbers.file,
            "title": self.title,
            "meaning": f"{self.name} {self.load}".strip() or None,
            "unit": unit or None,
        }

    def option(self, meaning: str) -> str:
        return f"--column {quoted(f'{self.title}={meaning}', longest=300)}"

    def error(self, cause: str, row: int | None = None, like: str = "MEANING") -> InputError:
        """The message ends with the ways to say what the column means, and to do without it."""
        return InputError(f"{cause} {self.way_out(like)}", self.numbers.file, row)

    def refusal(self, rule: str, row: int | None = None) -> UnsupportedError:
        cause = f"{self} looks like {rule}, which vrpmodel does not support. {self.way_out()}"
        return UnsupportedError(cause, self.numbers.file, row or min(self.cells, default=None))

    def way_out(self, like: str = "MEANING") -> str:
        if not self.title:
            return "Give the column a title, or remove it."
        return (
            f"Say what the column holds with {self.option(like)}, or leave it out with "
            f"--ignore-column {quoted(self.title)}."
        )


def as_word(text: str) -> str:
    word = name_key(text[:100])
    return re.sub(r"[.,]0{1,2}$", "", word) if is_number(word) else word


def varies(texts: Iterable[str]) -> bool:
    return len(set(map(as_word, texts)) - {"0", "-"}) > 1


def _is_quantity(word: str) -> bool:
    if is_number(word.strip(_CURRENCIES)) or span(word) is not None:
        return True
    time = moment(word)
    return bool(
        time.minutes if time else re.fullmatch(r"[\d.,]+ ?(- ?[\d.,]+|[^\W\d]{1,3}3?)", word)
    )
