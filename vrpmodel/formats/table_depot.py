"""Which row of a customer table is the depot."""

import re
from dataclasses import dataclass

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats.cells import name_key, quoted

_DEPOT = "d[eé]p[oô]t|차고지|데포"
_CALLED_DEPOT = re.compile(_DEPOT)
_MENTIONS_DEPOT = re.compile(rf"(?<![^\W\d_])({_DEPOT})(?![^\W\d_])")


@dataclass(frozen=True)
class Place:
    """One row of the table. `demand` is None where its cell is empty."""

    row: int
    name: str | None
    kind: str
    demand: float | None


def find_depot(places: list[Place], chosen: str | int | None, file: str) -> int:
    position = _unchosen(places, file) if chosen is None else _chosen(places, str(chosen), file)
    depot = places[position]
    if depot.demand:
        raise InputError(
            f"the depot has demand {depot.demand:g}. Make that 0, or name another with --depot.",
            file,
            depot.row,
        )
    return position


def _chosen(places: list[Place], chosen: str, file: str) -> int:
    if places[0].name is None:
        if chosen not in map(str, range(1, len(places) + 1)):
            cause = f"the rows have no names, so --depot is a position from 1 to {len(places)}."
            raise InputError(cause, file)
        return int(chosen) - 1
    names = [str(place.name) for place in places]
    if chosen in names:
        return names.index(chosen)
    alike = [position for position, name in enumerate(names) if name_key(name) == name_key(chosen)]
    if len(alike) != 1:
        raise InputError(f"no row is called {quoted(chosen)}. Check the name after --depot.", file)
    return alike[0]


def _unchosen(places: list[Place], file: str) -> int:
    called, alike = [], []
    for position, place in enumerate(places):
        name = name_key(place.name or "")
        if _CALLED_DEPOT.fullmatch(name) or _CALLED_DEPOT.fullmatch(name_key(place.kind)):
            called.append(position)
        elif _MENTIONS_DEPOT.search(name) and not place.demand:  # a shop may have the word too
            alike.append(position)
    if len(called + alike) > 1:
        first, second = (places[position].row for position in sorted(called + alike)[:2])
        raise UnsupportedError(
            f"this is a depot, and so is row {first}. vrpmodel does not support several depots. "
            "Remove one, or name the only depot with --depot.",
            file,
            second,
        )
    if called:
        return called[0]
    if not places[0].demand and alike in ([], [0]):
        return 0
    if places[0].demand and alike:
        return alike[0]
    raise InputError(
        'it is not clear which row is the depot. Call it "depot", or name it with --depot.', file
    )
