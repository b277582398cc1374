"""Numbers as people write them: decimal points or commas, with or without grouped thousands."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.text.cells import quoted
from vrpmodel.validation import MAX_MAGNITUDE

_CELLS_OF_EVIDENCE = 100_000  # more than any customer table has


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{grouping} '’])(?:\d{{2,3}}(?P=gap))*\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes the text a number."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    text = text.strip().removeprefix("'")  # how a spreadsheet marks a number kept as text
    found = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(text):
            digits = text.replace(match["gap"], "") if match["gap"] else text
            found[mark] = float(digits.replace(",", "."))
    return found


def plain(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")


@dataclass
class NumberReader:
    """Reads the numbers of one file. Where 1,234 could be two values, the other cells decide.

    Attributes:
        decimal: the decimal mark, where the user gave it.
        point_is_usual: whether the format makes 1.234 a decimal unless other cells say otherwise.
        evidence: gives all the cells that hold numbers. It is called once, and only if needed.
        remarks: where to say so, if 1.234 was taken as a decimal on no evidence.
    """

    file: str
    decimal: str | None = None
    point_is_usual: bool = True
    evidence: Callable[[], Iterable[object]] = tuple
    remarks: Remarks | None = None

    def read(self, cell: object, what: str, row: int | None, *, signed: bool = False) -> float:
        """A finite number within the range that an instance allows."""
        value = cell if isinstance(cell, float) else self._parse(str(cell), what, row)
        if math.isnan(value):
            raise InputError(f"{what} is NaN, not a number. Fill in the value.", self.file, row)
        if value < 0 and not signed:
            raise InputError(f"{what} is negative: {value:g}. Give 0 or more.", self.file, row)
        if abs(value) > MAX_MAGNITUDE:
            raise InputError(
                f"{what} is {value:g}, beyond the limit of {MAX_MAGNITUDE:g}. Use a larger unit.",
                self.file,
                row,
            )
        return value

    def limit(self, text: str, what: str, row: int | None) -> float:
        """Like `read`, but of any finite size: files say "no limit" with a huge number."""
        value = self._parse(text, what, row)
        return value if 0 <= value < math.inf else self.read(value, what, row)

    def whole(self, cell: object, what: str, row: int | None, *, signed: bool = False) -> int:
        value = self.read(cell, what, row, signed=signed)
        if not value.is_integer():
            raise InputError(f"{what} must be a whole number, not {value:g}.", self.file, row)
        return int(value)

    def read_plain_row(self, cells: Sequence[Any]) -> list[float] | None:
        """The fast path for matrices. None where some cell needs `read`, to parse or refuse it."""
        if not isinstance(cells[0], float) or str in set(map(type, cells)):
            try:
                text = "".join(cells)
            except TypeError:  # numbers and text side by side, as in a worksheet
                return None
            if "_" in text or ("." in text and (self._mark != "." or "," in text)):
                return None
            if "," in text and self._mark == ",":
                cells = [cell.replace(",", ".") for cell in cells]
        with suppress(ValueError):
            values = list(map(float, cells))
            if min(values) >= 0 and max(values) <= MAX_MAGNITUDE and not math.isnan(sum(values)):
                return values
        return None

    def _parse(self, text: str, what: str, row: int | None) -> float:
        found = readings(text)
        if not found:
            raise InputError(_not_a_number(text, what), self.file, row)
        if self.decimal is None and len(set(found.values())) == 1:
            return found.popitem()[1]
        if self.decimal is not None and self.decimal not in found:
            cause = f'{what} {quoted(text)} is not a number with --decimal "{self.decimal}".'
            raise InputError(cause, self.file, row)
        mark = self._mark
        if mark is None or (self.decimal is None and not self._marks_seen and "," in text):
            low, high = sorted(found.values())
            raise InputError(
                f"{what} {quoted(text)} could mean {plain(low)} or {plain(high)}. "
                'Name the decimal mark with --decimal "." or --decimal ",".',
                self.file,
                row,
            )
        return found[mark]

    @cached_property
    def _mark(self) -> str | None:
        if self.decimal is not None:
            return self.decimal
        if len(self._marks_seen) == 1:
            return next(iter(self._marks_seen))
        if self._marks_seen or not self.point_is_usual:
            return None
        if self.remarks is not None:
            self.remarks.assumptions.append(
                f"In {self.file}, a number like 1.234 is read as a decimal. "
                'If the points group thousands, give --decimal ",".'
            )
        return "."

    @cached_property
    def _marks_seen(self) -> set[str]:
        marks: set[str] = set()
        for count, cell in enumerate(self.evidence()):
            if isinstance(cell, str) and ("." in cell or "," in cell):
                found = readings(cell)
                if len(found) == 1:
                    marks.update(found)
            if marks and count > _CELLS_OF_EVIDENCE:
                break
        return marks


def _not_a_number(text: str, what: str) -> str:
    if not text.strip():
        return f"{what} is empty. Fill in the value."
    if text.lstrip().startswith("="):
        way_out = "It is a formula without a saved value: open the file and save it again"
    elif re.fullmatch(r"[-+]?\d[\d.,]*\s*([^\W\d]|[%°€$£])\D*[23]?", text.strip()):
        way_out = "Remove the unit"
    else:
        way_out = "Write it in digits, like 12 or 12.5"
    return f"{what} {quoted(text)} is not a number. {way_out}."
