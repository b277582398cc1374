"""Chooses the columns that say what a customer table's places are: name, position and demand."""

from collections.abc import Sequence

from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.tables.header import PLACE_MEANINGS, Chosen, Header, listed, meaning_called
from vrpmodel.formats.tables.titles import has_words, measure, words
from vrpmodel.formats.text.cells import quoted

_AXES = (("x", "y"), ("latitude", "longitude"))


def choose_place_columns(header: Header, chosen: Chosen, *, needs_position: bool) -> None:
    if header.names.isdisjoint(PLACE_MEANINGS):
        raise header.error(
            "no header was found. Begin the table with a row like name,x,y,demand, or say what "
            'its columns hold, as in --column "TITLE=demand"'
        )
    for option in (*PLACE_MEANINGS, "ignore"):
        for title in chosen.get(option, ()):
            count = len(header.titled(title))
            if count == 0:
                raise header.error(f"there is no column {quoted(title)} for --{option}-column")
            if count > 1 and option != "ignore":
                raise header.error(
                    f"--{option}-column needs one column {quoted(title)}, not {count}"
                )
    axes = _axes(header, needs_position)
    for name in chosen.get("load", ()):
        _take_load(header, name)
    for column in _demands(header, chosen.get("measure", ())):
        column.read_as(meaning_called("demand"))
    for axis in axes:
        _only(header, axis, _plainest(header.candidates(axis))).read_as(meaning_called(axis))
    # pandas saves its index in a first column without a title.
    titled = next((column.at for column in header.columns if column.key), 0)
    untitled = [column for column in header.unused if column.at == titled - 1]
    for name, others in (("name", untitled), ("type", [])):
        for column in [*header.candidates(name), *others][:1]:
            column.read_as(meaning_called(name))


def position_columns(header: Header) -> list[Column]:
    """x and y, or latitude and longitude, or none."""
    return [column for pair in _AXES for axis in pair for column in header.having(axis)]


def _only(header: Header, name: str, found: list[Column], advice: str = "") -> Column:
    options = f'--column "TITLE={name}" or --{name}-column'
    if not found:
        raise header.error(f"no column holds the {name}. Name it with {options}")
    if len(found) > 1:
        raise header.error(
            f"{listed(found)} could each be the {name}. Choose with {options}{advice}"
        )
    return found[0]


def _plainest(found: list[Column]) -> list[Column]:
    """ "weight" comes before "total order weight"."""
    return [c for c in found if c.match and not (c.match.extra or c.match.everyday)] or found


def _axes(header: Header, needed: bool) -> tuple[str, ...]:
    offered = {pair: [header.candidates(axis) for axis in pair] for pair in _AXES}
    whole = [pair for pair, found in offered.items() if all(found)]
    found = (
        [pair for pair in _AXES if any(c.told for own in offered[pair] for c in own)]
        or [
            pair
            for pair in whole
            if not any(own[0].match.extra for own in offered[pair] if own[0].match)
        ]
        or whole
        or [pair for pair in _AXES if needed and any(offered[pair])]
    )
    if len(found) > 1:
        raise header.error(
            'there are both x/y and latitude/longitude. Choose with --column "TITLE=x" or '
            '--column "TITLE=latitude"'
        )
    if needed and not found:
        raise header.error(
            'no columns hold coordinates. Name them with --column "TITLE=x" or --x-column, and so '
            "for y, or for latitude and longitude. Or give a matrix with --distances"
        )
    return found[0] if found else ()


def _demands(header: Header, measures: Sequence[str]) -> list[Column]:
    """Several only where the user names them, as goods that add up."""
    found = header.candidates("demand")
    if any(c.told for c in found) and len({measure(c.wording) for c in found} - {""}) <= 1:
        return found
    alike = [column for name in measures for column in _measuring(header, name)]
    if len(alike) == 1:
        return alike
    # "demand_day" is no amount, but it makes "quantity" doubtful. Only "demand" settles that.
    mentions = [
        column
        for column in header.unused
        if has_words(column.wording, "demand") and (column in found or not column.match)
    ]
    others = [column for column in found if column not in mentions]
    usual = [c for c in others if c.match and not (c.match.extra or c.match.everyday)]
    if any(_outside_brackets(column) == ["demand"] for column in mentions):
        found = mentions
    elif usual:
        found = [column for column in header.columns if column in mentions + usual]
    else:
        about = "demand day|date|time|type;on demand"
        found = [c for c in mentions if c.match and not has_words(c.wording, about)] or others
    advice = (
        ", repeated for goods that add up. For a load with its own limit, give --other-capacity"
    )
    return [_only(header, "demand", found, advice)]


def _outside_brackets(column: Column) -> list[str]:
    return [word.text for word in words(column.wording) if not word.bracketed and not word.unit]


def _take_load(header: Header, name: str) -> None:
    found = _measuring(header, name)
    if len(found) != 1:
        raise header.error(
            f"the vehicles have a capacity for {quoted(name)}, so one column must hold that "
            f"load, and {len(found)} do. Name it with --column {quoted(f'TITLE=demand {name}')}"
        )
    found[0].load = name
    found[0].read_as(meaning_called("demand"))


def _measuring(header: Header, name: str) -> list[Column]:
    """The unused columns of amounts of this load. "crates" go with a "crate capacity"."""
    wanted = measure(name).removesuffix("s")
    alike = [
        column
        for column in header.unused
        if wanted and measure(column.wording).removesuffix("s") == wanted
        if not column.match or column.could_be("demand")
    ]
    titled = [column for column in header.titled(name) if column in header.unused]
    return [column for column in alike if column.told] or titled or alike
