"""Time windows and vehicles' hours, in one column or two: clock times, dates, or numbers."""

import math
import re
from collections.abc import Iterator

from vrpmodel.errors import InputError
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.tables.grid import Cell, is_number
from vrpmodel.formats.tables.header import meaning_called
from vrpmodel.formats.tables.rules.time_scale import Time, on_one_scale
from vrpmodel.formats.tables.vocabulary import DURATION
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.formats.text.numerals import NumberReader
from vrpmodel.formats.text.times import DAY, Moment, moment
from vrpmodel.rules.declaration import Owner

OPENS, CLOSES = 0, 1
# What each table calls the two ends, and both together.
_NAMES: dict[Owner, tuple[str, ...]] = {
    "node": ("opens", "closes", "window"),
    "vehicle": ("shift start", "shift end", "hours"),
}
_SIDES = {names[side]: side for names in _NAMES.values() for side in (OPENS, CLOSES)}
_NO_LIMIT = re.compile(r"-+|–|any ?(time)?|all day|none|n/?a|nan|nat|null|inf|24/7|ganztägig")
_ONE_SIDE = {OPENS: r"(after|from|ab|>=?) ?(.+)", CLOSES: r"(before|by|until|bis|<=?) ?(.+)"}
_BETWEEN = re.compile(r" ?(?:[-–—~/,;]|\bto\b|\buntil\b|\bbis\b) ?")
_SUFFIX = re.compile(r"(?<=[\d ])([ap]\.?m\.?|h|uhr)$")
_SEVERAL = {
    "node": "several time windows for one customer",
    "vehicle": "several shifts for one vehicle",
}

Key = tuple[Owner, int]  # a node's position, or a vehicle's row


class _HoursOption(Column):
    """--hours, as a column with one cell."""

    def __str__(self) -> str:
        return "--hours"

    def error(self, cause: str, row: int | None = None, like: str = "") -> InputError:
        return InputError(f"--hours: {cause}")


def given_hours(text: str) -> tuple[float, float] | Column:
    """Numbers are on the instance's clock already. Clock times are read with the windows."""
    ends = _split(name_key(text[:200]))
    if ends is None:
        raise InputError(
            f"--hours takes a start and an end, like 08:00-16:00 or 0-480, not {quoted(text)}."
        )
    numbers = NumberReader("--hours")
    if not any(map(moment, ends)):
        return numbers.limit(ends[0], "the start", None), numbers.limit(ends[1], "the end", None)
    meaning = meaning_called("hours", "vehicle")
    return _HoursOption(0, "", "", None, numbers, meaning=meaning, cells={0: text})


def add_windows(
    draft: Draft, columns: list[Column], shifts: list[Column], remarks: Remarks
) -> None:
    """`shifts` have the vehicles' hours. Windows that the draft has already stay as they are."""
    own, hours = list(_times(columns, remarks)), list(_times(shifts, remarks))
    if not own and not hours:
        return
    values, clock, in_minutes = on_one_scale(own, hours)
    windows: dict[Key, list[float]] = {
        ("node", n): [0.0, math.inf] for n in range(len(draft.demands))
    }
    if stated := draft.per_node.get("time_windows"):
        windows |= {("node", depot): list(stated[depot]) for depot in draft.depots}
    else:
        draft.columns["time_windows"] = columns[0] if own else shifts[0]
    nodes, sources = {row: node for node, row in enumerate(draft.rows)}, {}
    opening: set[Key] = set()
    for time, value in zip([*own, *hours], values, strict=True):
        owner = time.column.owner
        key = owner, nodes[time.row] if owner == "node" else time.row
        windows.setdefault(key, [0.0, math.inf])[time.side], sources[key] = value, time
        opening.update([key] if time.side == OPENS else [])
    if clock == "00:00":
        _pass_midnight(windows, [("node", d) for d in draft.depots], opening, sources, remarks)
    for key, time in sources.items():
        if windows[key][CLOSES] < windows[key][OPENS]:
            raise time.column.error(
                "the window closes before it opens. Write times on the 24-hour clock, or with AM "
                "and PM. A window may pass midnight only where the depot or a vehicle has one, "
                "and beside dates it needs its own.",
                time.row,
            )
    if in_minutes and not draft.rows:
        _require_same_clock(draft, clock, shifts[0], remarks)
    if clock:
        draft.settings.setdefault("clock", clock)
    draft.in_minutes |= in_minutes
    draft.per_node["time_windows"] = stated or [w for (of, _), w in windows.items() if of == "node"]
    draft.hours = {row: window for (of, row), window in windows.items() if of == "vehicle"}


def _require_same_clock(draft: Draft, clock: str | None, column: Column, remarks: Remarks) -> None:
    """For hours beside a source that is no table."""
    theirs = draft.settings.get("clock")
    if clock and theirs not in (None, clock) and not (clock == "00:00" and "-" in theirs):
        raise column.error(
            f"the instance's times are minutes from {theirs}. Give the hours so too."
        )
    if theirs is None:
        remarks.assumptions.append(
            f"The instance's times have no unit. Beside {column}, they are read as minutes"
            f"{' from midnight' if clock else ''}."
        )


def _times(columns: list[Column], remarks: Remarks) -> Iterator[Time]:
    if not columns:
        return
    owner = columns[0].owner
    if len(columns) > 2:
        raise columns[2].refusal(_SEVERAL[owner])
    filled = [
        {
            row: text
            for row, cell in column.texts.items()
            if not _NO_LIMIT.fullmatch(text := name_key(cell[:200]))
        }
        for column in columns
    ]
    ranged = [any(_one_time(text) is None for text in texts.values()) for texts in filled]
    if len(columns) == 1 and ranged[0]:
        columns[0].meaning = meaning_called(_NAMES[owner][-1], owner)
        for row, text in filled[0].items():
            for side, part in _ends(text, columns[0], row).items():
                yield Time(row, side, _value(part, columns[0], row), columns[0])
        return
    for column, texts, side in zip(columns, filled, _sides(columns, remarks), strict=True):
        for row, text in texts.items():
            if _one_time(text) is None and _split(text):
                raise column.refusal(_SEVERAL[owner], row)
            cell = column.cells[row]
            yield Time(
                row, side, _value(cell if isinstance(cell, float) else text, column, row), column
            )


def _sides(columns: list[Column], remarks: Remarks) -> list[int]:
    first, *second = [_SIDES.get(column.name) for column in columns]
    owner = columns[0].owner
    if owner == "vehicle" and None in (first, *second):  # such as 8 under "hours"
        raise columns[0 if first is None else 1].refusal(DURATION)
    if not second:
        if first is None:
            raise columns[0].error(
                f"{columns[0]} looks like time windows, but does not say whether they open or "
                'close then. It may mean "opens" or "closes", or have ranges like 09:00-12:00.',
                like="opens",
            )
        return [first]
    if first is None and second[0] is None:
        remarks.assumptions.append(
            f"The time windows are taken to open in {columns[0]} and to close in {columns[1]}. "
            f"Is it otherwise? {columns[0].way_out()}"
        )
    elif first == second[0]:
        raise columns[1].refusal(_SEVERAL[owner])
    sides = [CLOSES, OPENS] if first == CLOSES or second[0] == OPENS else [OPENS, CLOSES]
    for column, side in zip(columns, sides, strict=True):
        column.meaning = meaning_called(_NAMES[owner][side], owner)
    return sides


def _one_time(text: str) -> Moment | str | None:
    return moment(text) or (text if is_number(text) else None)


def _split(text: str) -> tuple[str, str] | None:
    """The two ends of a range. Dates have dashes too, so each place is tried."""
    text = text.strip("()[] ")
    for gap in _BETWEEN.finditer(text):
        opens, closes = text[: gap.start()], text[gap.end() :]
        if is_number(opens) and (last := moment(closes)):
            opens = _like_the_end(opens, closes, last)
        elif (first := moment(opens)) and is_number(closes):
            closes = f"{closes}h"
        elif first and (last := moment(closes)) and _SUFFIX.search(closes):
            opens = opens if _SUFFIX.search(opens) else _like_the_end(opens, closes, last)
        if _one_time(opens) and _one_time(closes):
            return opens, closes
    return None


def _like_the_end(opens: str, closes: str, last: Moment) -> str:
    """9-11am opens at 9am, 1-3pm at 1pm, and 11-1pm at 11am."""
    suffix = _SUFFIX.search(closes)
    alike = f"{opens} {suffix[1] if suffix else 'h'}"
    first = moment(alike)
    return alike if first and first.minutes <= last.minutes else f"{opens} h"


def _ends(text: str, column: Column, row: int) -> dict[int, str]:
    if both := _split(text.removeprefix("from ")):
        return dict(enumerate(both))
    for side, pattern in _ONE_SIDE.items():
        if (found := re.fullmatch(pattern, text)) and _one_time(found[2]):
            return {side: found[2]}
    if sum(map(bool, map(_split, re.split(r" ?(?:[,;&/|]|and) ?", text)))) > 1:
        raise column.refusal(_SEVERAL[column.owner], row)
    raise column.error(f"{quoted(text)} is no time window. Write it like 09:00-12:00.", row)


def _value(cell: Cell, column: Column, row: int) -> Moment | float:
    if isinstance(cell, str) and (found := moment(cell)):
        return found
    if not is_number(cell):
        cause = f"in {column} of time windows, {quoted(cell)} is no time. Write it like 09:30."
        raise column.error(cause, row)
    if isinstance(cell, float):
        return cell
    return column.numbers.limit(cell, f"in {column}, the time", row)


def _pass_midnight(
    windows: dict[Key, list[float]],
    depots: list[Key],
    opening: set[Key],
    sources: dict[Key, Time],
    remarks: Remarks,
) -> None:
    """Clock times come round daily, so each window goes to the day on which it meets the shift.

    `opening` has the rows that state when they open. Closing at 00:00 is at the day's end.
    """
    for window in windows.values():
        window[CLOSES] = window[CLOSES] or DAY
    night = [windows[row][OPENS] for row in depots if windows[row][CLOSES] < windows[row][OPENS]]
    for row in depots if night else ():
        opens, closes = windows[row]
        if closes < max(opens, min(night)):
            windows[row] = [opens + DAY * (opens <= closes), closes + DAY]
    begins = min(windows[row][OPENS] for row in depots)
    ends = max(windows[row][CLOSES] for row in depots)
    shifts = [] if night else _night_shifts(windows, depots)
    if shifts:
        night = [windows[row][OPENS] for row in shifts]
        begins, ends = max(begins, min(night)), max(windows[row][CLOSES] for row in shifts)
    settled = {*depots, *shifts}
    for row, (opens, closes) in windows.items():
        # 9:00 to 5:00 is far more likely a day without its PM.
        overnight = closes < opens and (bool(night) or (opens > 13 * 60 and ends < math.inf))
        next_day = closes < begins and opens + DAY < ends < math.inf  # the depot closes at 30:00
        if row in settled or not (overnight or night or next_day) or DAY < closes < math.inf:
            continue
        if row not in opening:
            windows[row][CLOSES] += DAY * (closes < begins)
        elif closes == math.inf:
            windows[row][OPENS] += DAY * (opens + DAY <= ends)
        elif (closes := closes + DAY * overnight) - opens >= DAY - 1:
            windows[row] = [0, math.inf]
        else:
            days = [d for d in (-DAY, 0, DAY) if opens + d < ends and closes + d > begins]
            if len(days) > 1:
                rule = f"{_SEVERAL[row[0]]}, at both ends of the working day"
                raise sources[row].column.refusal(rule, sources[row].row)
            shift = days[0] if days else DAY * (closes < begins)
            windows[row] = [max(opens + shift, 0), closes + shift]
        if overnight and not night:
            remarks.assumptions.append(
                "A window that closes at an earlier time than it opens is read as passing midnight."
            )
    if night:
        remarks.assumptions.append(
            f"{'A vehicle ends' if shifts else 'The depot closes'} at an earlier time than it "
            f"{'starts' if shifts else 'opens'}, so this is read as a night shift, and a window "
            "that ends before the shift begins is on the next day."
        )


def _night_shifts(windows: dict[Key, list[float]], depots: list[Key]) -> list[Key]:
    """Where a vehicle works past midnight and no depot closes, the vehicles' hours set the day.

    Those that end in that night move to the next morning. Gives the vehicles that have an end.
    """
    shifts = {key: w for key, w in windows.items() if key[0] == "vehicle" and w[CLOSES] < math.inf}
    mornings = [closes for opens, closes in shifts.values() if closes < opens]
    if not mornings or any(windows[d][CLOSES] - windows[d][OPENS] < DAY - 1 for d in depots):
        return []
    for depot in depots:
        if windows[depot][CLOSES] <= DAY:  # 00:00-24:00
            windows[depot][CLOSES] = math.inf
    for key, (opens, closes) in shifts.items():
        if closes <= max(mornings):
            windows[key] = [opens + DAY * (opens <= closes), closes + DAY]
    return list(shifts)
