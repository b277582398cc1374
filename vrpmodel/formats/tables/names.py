"""What the rows of a customer table are called: in routes, and by a matrix's labels."""

from collections import Counter

from vrpmodel.errors import InputError
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.depot import Place
from vrpmodel.formats.tables.header import Header
from vrpmodel.formats.text.cells import quoted
from vrpmodel.problem.metrics import Floats


def distinct_names(places: list[Place], file: str, remarks: Remarks) -> list[str]:
    """Two orders of one customer are two stops, and the second is called "Name (2)"."""
    written = {place.name for place in places}
    seen: Counter[str] = Counter()
    names, repeats = [], []
    for place in places:
        name = own = str(place.name)
        seen[own] += 1
        if seen[own] > 1:
            while (name := f"{own} ({seen[own]})") in written:
                seen[own] += 1
            repeats.append(f"{quoted(name)} in row {place.row}")
        names.append(name)
    if repeats:
        remarks.assumptions.append(
            f"{file} repeats a name, and each row is a stop of its own: {', '.join(repeats[:5])}"
            f"{' and more' * (len(repeats) > 5)}. For one visit, add up the demands in one row."
        )
    return names


def require_one_position_a_name(places: list[Place], coordinates: Floats, file: str) -> None:
    """A matrix would give two branches of one name the same distances."""
    first: dict[str | None, int] = {}
    for position, place in enumerate(places):
        earlier = first.setdefault(place.name, position)
        if (coordinates[earlier] != coordinates[position]).any():
            raise InputError(
                f"the name {quoted(place.name)} is a duplicate of row {places[earlier].row}, at "
                "another position. Give each its own, or choose another column with "
                '--column "TITLE=name".',
                file,
                place.row,
            )


def label_columns(places: list[Place], header: Header) -> dict[str, list[str]]:
    """Each column that has a text for every place, the names first."""
    labels: dict[str, list[str]] = {}
    for column in (*header.having("name"), *header.unused):
        if len(column.cells) >= max(len(places) - 1, 1):  # the depot may have no code
            is_own = column.title and column.title not in labels
            texts = [column.texts.get(place.row, "") for place in places]
            labels[column.title if is_own else f"column {column.at + 1}"] = texts
    return labels
