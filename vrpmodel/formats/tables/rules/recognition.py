"""Tells which rule a further column of a customer table states, by its title and its cells."""

import re

from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.column import Column, varies
from vrpmodel.formats.tables.depot import marks_depots
from vrpmodel.formats.tables.header import PLACE_MEANINGS, Header, meaning_called
from vrpmodel.formats.tables.titles import Match, has_words, unit_in
from vrpmodel.formats.tables.vocabulary import COLLECTED, DELIVERED, HARMLESS, SIDES
from vrpmodel.rules.declaration import Meaning

_TIME = r"(\d\d?(:\d\d){1,2}(\.\d+)? ?([ap]\.?m\.?|h|uhr)?|\d\d?(\.\d\d)? ?([ap]m|uhr)|\d\d?h\d\d)"
_RANGE = re.compile(rf"({_TIME}|\d\d?) ?(-|–|—|~|to|bis) ?{_TIME}([,; ].*)?")
_CLOCK = re.compile(rf"{_TIME}|{_RANGE.pattern}")
# A workbook gives each date a time of midnight.
_MOMENT = re.compile(rf"\d+[-./]\d+[-./]\d+,?[ t](?!00:00(:00)?(\.0+)?$){_TIME} ?(z|[+-][\d:]+)?")


def choose_rule_columns(header: Header, remarks: Remarks) -> None:
    """Give each column that states a rule its meaning. One that only may stops the read."""
    told = {column.match.meaning for column in header.unused if column.told and column.match}
    for column in header.unused:
        if marks_depots(column):
            column.read_as(meaning_called("depot flag"))
        elif _has_directions(column):
            column.read_as(meaning_called("type"))
        elif (meaning := _rule_of(column)) and (column.told or meaning not in told):
            header.take(column, meaning, remarks)
    # One column of dates with times may be a time stamp, also beside a whole window.
    moments = [column for column in header.columns if _mostly(_MOMENT, column)]
    if len(moments) > 1 and len(window_columns(header)) < 2:
        for column in moments:
            if column in header.unused:
                column.read_as(_side(column))
    # Where nobody can be left out, "required" is about something else, such as a signature.
    header.require_no_rule_unused(but=[] if header.having("prize") else ["required"])


def vehicle_meaning(column: Column) -> Meaning | None:
    """By the title, unless the cells are times: "start" and "end" may also have depots below."""
    meaning = column.match.meaning if column.match else None
    if column.told or (meaning and not meaning.field):
        return meaning
    if _mostly(_RANGE, column):
        return meaning_called("hours", "vehicle")
    side = {"depot": "shift start", "end depot": "shift end"}.get(meaning.name if meaning else "")
    if side and (
        _mostly(_CLOCK, column) or _mostly(_MOMENT, column) or unit_in(column.title, "time")
    ):
        return meaning_called(side, "vehicle")
    return None if column.match and column.match.everyday and not column.has_quantities else meaning


def window_columns(header: Header) -> list[Column]:
    return [column for column in header.columns if column.meaning and column.meaning.kind == "time"]


def _rule_of(column: Column) -> Meaning | None:
    match = column.match
    meaning = match.meaning if match and match.meaning.name not in PLACE_MEANINGS else None
    if column.told:
        return meaning
    # "deliver before" may have customers' names below it, or times.
    if meaning and meaning.name == "an order among customers" and _mostly(_CLOCK, column):
        meaning = None
    if _mostly(_RANGE, column) and not (meaning and meaning.titles and not meaning.field):
        return meaning_called("window")
    if match and meaning and _cells_fit(column, match):
        return meaning
    return _side(column) if _mostly(_CLOCK, column) else None


def _cells_fit(column: Column, match: Match) -> bool:
    """The less plainly a title names a rule, the more its cells have to look like it."""
    meaning = match.meaning
    if meaning.kind == "flag" and meaning.field and column.cells and column.is_flag:
        return True
    if not column.words or (match.loose and meaning.field and has_words(column.title, HARMLESS)):
        return False
    if meaning.name == "a depot for each customer":
        return not column.is_flag and varies(column.texts.values())
    if not match.everyday and not (match.extra and meaning.field):
        return True
    if match.loose or column.has_dates or meaning.kind == "flag":
        return column.could_hold(meaning)
    has_figures = any(word[:1].isdigit() for word in column.words)
    return not match.everyday or has_figures or column.could_hold(meaning)


def _side(column: Column) -> Meaning:
    """For times under a title that is not known."""
    sides = (side for side, phrases in SIDES if has_words(column.title, phrases))
    return meaning_called(next(sides, "window"))


def _has_directions(column: Column) -> bool:
    """Whether its cells say which orders are collected and which delivered, whatever its title."""
    said = set(column.words) - {"depot"}
    if column.told or (column.match and not column.match.meaning.field):
        return column.could_be("type")
    collected = said & (COLLECTED | {"backhaul"})
    if has_words(column.title, "type|kind|direction|art"):
        return bool(collected) or said == {"p", "d"}
    return bool(collected) and said <= collected | DELIVERED


def _mostly(pattern: re.Pattern[str], column: Column) -> bool:
    words = column.words
    return 2 * sum(bool(pattern.fullmatch(word)) for word in words) >= len(words) > 0
