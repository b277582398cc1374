"""Which rows of a customer table are depots."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from vrpmodel.errors import InputError
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.tables.header import Header
from vrpmodel.formats.text.cells import name_key, quoted

_DEPOT = "d[eé]p[oô]t|차고지|데포"
# A customer may be one of these too, so they count only for a row without demand.
_STOREHOUSE = (
    f"{_DEPOT}|warehouse|wh|hub|dc|distribution[ _]?cent(?:er|re)|base|origin|hq|headquarters"
    "|(?:zentral)?lager|entrep[oô]t|almac[eé]n|dep[oó]sito|magazzino|magazijn|창고|물류센터"
)
_CALLED_DEPOT = re.compile(_DEPOT)
_CALLED_STOREHOUSE = re.compile(_STOREHOUSE)
_MENTIONS_STOREHOUSE = re.compile(rf"(?<![^\W\d_])({_STOREHOUSE})(?![^\W\d_])")
DEPOT_TITLE = re.compile(rf"(is|ist)?({_STOREHOUSE})(flag|yn|여부)?")


@dataclass(frozen=True)
class Place:
    """One row of the table.

    Attributes:
        demand: None where its cell is empty.
        flagged: whether a column such as is_depot marks it.
        remaining: its filled cells in the columns that have no role.
    """

    row: int
    name: str | None
    kind: str
    demand: float | None
    flagged: bool
    remaining: list[str]


def marks_depots(column: Column) -> bool:
    """A column that says 1 in many rows and nothing else holds their depot's number."""
    if column.told:
        return column.could_be("depot flag")
    numbers_them = column.words == ["1"] * len(column.cells) and len(column.cells) > 2
    marks = bool(column.words) and column.is_flag and not numbers_them
    return marks and bool(DEPOT_TITLE.fullmatch(column.key))


def flagged_rows(header: Header) -> set[int]:
    return {row for column in header.having("depot flag") for row in column.rows_with_yes}


def is_called_depot(name: str) -> bool:
    return bool(_CALLED_DEPOT.fullmatch(name_key(name)))


def choose_depots(
    places: list[Place],
    chosen: Sequence[str],
    bases: Sequence[str],
    has_matrix: bool,
    remarks: Remarks,
    file: str,
) -> list[int]:
    """Their positions. There are none where only the matrix has the depot."""
    too_few = InputError("the table needs a depot and at least one customer.", file)
    if not places:
        raise too_few
    homes = [_named_depot(places, name, file) for name in chosen]
    if homes == [None] and has_matrix:
        return []
    if None in homes:
        raise _no_such_depot(places, chosen[homes.index(None)], file)
    if not chosen:
        based = [at for name in bases if (at := _named_depot(places, name, file)) is not None]
        homes = [*_find_depots(places, based, file, remarks)]
    found = list(dict.fromkeys(home for home in homes if home is not None))
    if len(places) <= len(found):
        raise too_few
    return found


def _named_depot(places: list[Place], chosen: str, file: str) -> int | None:
    """The position of the row with this name, or else with this code in another column."""
    if places[0].name is None and chosen in map(str, range(1, len(places) + 1)):
        return int(chosen) - 1
    key = name_key(chosen)
    found = (
        [at for at, place in enumerate(places) if place.name == chosen]
        or [at for at, place in enumerate(places) if place.name and name_key(place.name) == key]
        or [
            at
            for at, place in enumerate(places)
            if not place.demand and key in map(name_key, place.remaining)
        ]
    )
    if len(found) > 1:
        raise InputError(
            f"this row is called {quoted(chosen)}, and so is row {places[found[0]].row}. "
            "Give the depot a name of its own.",
            file,
            places[found[1]].row,
        )
    return _without_demand(places, found[0], file) if found else None


def _no_such_depot(places: list[Place], chosen: str, file: str) -> InputError:
    if places[0].name is None:
        cause = f"the rows have no names, so --depot is a position from 1 to {len(places)}."
        return InputError(cause, file)
    return InputError(f"no row is called {quoted(chosen)}. Check the name after --depot.", file)


def _find_depots(places: list[Place], based: list[int], file: str, remarks: Remarks) -> list[int]:
    """Their positions, where the user names none. Those in `based` have vehicles."""
    called = [at for at, place in enumerate(places) if place.flagged]
    alike = []
    if not called:
        called = [at for at, place in enumerate(places) if _is_called_depot(place)]
        alike = [at for at, place in enumerate(places) if _is_like_depot(place)]
        # Beside a row that says "depot", only that same word makes a second one.
        if any(_says_depot(places[at]) for at in called):
            alike = [at for at in alike if _CALLED_DEPOT.search(name_key(places[at].name or ""))]
    called += based
    found = sorted({*called, *alike})
    if len(found) > 1:
        if not set(alike) <= set(called):
            rows = ", ".join(str(places[at].row) for at in found[:20])
            remarks.assumptions.append(
                f"{file}, rows {rows}, have no demand and are called like depots, so they are read "
                "as several depots. To choose, name each depot with --depot."
            )
        return [_without_demand(places, at, file) for at in found]
    if called or (alike and (alike == [0] or places[0].demand)):
        return [_without_demand(places, found[0], file)]
    if places[0].demand or alike:
        raise InputError(
            'it is not clear which row is the depot. Call it "depot", or name it with --depot.',
            file,
        )
    if rival := next((place for place in places[1:] if not place.demand), None):
        remarks.assumptions.append(
            f"{file}, row {places[0].row}, is taken as the depot because it comes first, but row "
            f"{rival.row} has no demand either. To be sure, name the depot with --depot."
        )
    return [0]


def _own_words(place: Place) -> tuple[str, str]:
    return name_key(place.name or ""), name_key(place.kind).rstrip(".")


def _says_depot(place: Place) -> bool:
    return any(map(_CALLED_DEPOT.fullmatch, _own_words(place)))


def _is_called_depot(place: Place) -> bool:
    storehouse = any(map(_CALLED_STOREHOUSE.fullmatch, _own_words(place)))
    return _says_depot(place) or (storehouse and not place.demand)


def _is_like_depot(place: Place) -> bool:
    return not place.demand and (
        any(map(_MENTIONS_STOREHOUSE.search, _own_words(place)))
        or name_key(place.kind) in ("d", "start")
        or any(_CALLED_STOREHOUSE.fullmatch(name_key(text)) for text in place.remaining)
    )


def _without_demand(places: list[Place], position: int, file: str) -> int:
    depot = places[position]
    if depot.demand:
        raise InputError(
            f"the depot has demand {depot.demand:g}. Make that 0, or name another with --depot.",
            file,
            depot.row,
        )
    return position
