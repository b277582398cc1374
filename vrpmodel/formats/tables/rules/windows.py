"""Time windows in one column or two, as clock times, dates with times, or numbers."""

import math
import re
from collections.abc import Iterator

from vrpmodel.formats.draft import Draft
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.tables.grid import Cell, is_number
from vrpmodel.formats.tables.header import meaning_called
from vrpmodel.formats.tables.rules.time_scale import Time, in_one_unit, on_one_clock
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.formats.text.times import DAY, Moment, moment

OPENS, CLOSES = 0, 1
_SIDES = {"opens": OPENS, "closes": CLOSES}
_NO_LIMIT = re.compile(r"-+|–|any ?(time)?|all day|none|n/?a|nan|nat|null|inf|24/7|ganztägig")
_ONE_SIDE = {OPENS: r"(after|from|ab|>=?) ?(.+)", CLOSES: r"(before|by|until|bis|<=?) ?(.+)"}
_BETWEEN = re.compile(r" ?(?:[-–—~/,;]|\bto\b|\buntil\b|\bbis\b) ?")
_SUFFIX = re.compile(r"(?<=[\d ])([ap]\.?m\.?|h|uhr)$")
_SEVERAL = "several time windows for one customer"


def add_windows(draft: Draft, columns: list[Column], remarks: Remarks) -> None:
    if len(columns) > 2:
        raise columns[2].refusal(_SEVERAL)
    times = list(_times(columns, remarks))
    if not times:
        return
    draft.columns["time_windows"] = columns[0]
    if any(isinstance(time.value, Moment) or time.column.unit == "clock" for time in times):
        values, draft.settings["clock"] = on_one_clock(times)
        draft.in_minutes = True
    else:
        values, draft.in_minutes = in_one_unit(times, columns)
    windows = {row: [0.0, math.inf] for row in draft.rows}
    for time, value in zip(times, values, strict=True):
        windows[time.row][time.side] = value
    if draft.settings.get("clock") == "00:00":
        opening = {time.row for time in times if time.side == OPENS}
        depots = [draft.rows[depot] for depot in draft.depots]
        _pass_midnight(windows, depots, opening, columns[-1], remarks)
    for row, (opens, closes) in windows.items():
        if closes < opens:
            raise columns[-1].error(
                "the window closes before it opens. Write times on the 24-hour clock, or with AM "
                "and PM. A window may pass midnight only where the depot has one.",
                row,
            )
    draft.per_node["time_windows"] = list(windows.values())


def _times(columns: list[Column], remarks: Remarks) -> Iterator[Time]:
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
        columns[0].meaning = meaning_called("window")
        for row, text in filled[0].items():
            for side, part in _ends(text, columns[0], row).items():
                yield Time(row, side, _value(part, columns[0], row), columns[0])
        return
    for column, texts, side in zip(columns, filled, _sides(columns, remarks), strict=True):
        for row, text in texts.items():
            if _one_time(text) is None and _split(text):
                raise column.refusal(_SEVERAL, row)
            cell = column.cells[row]
            yield Time(
                row, side, _value(cell if isinstance(cell, float) else text, column, row), column
            )


def _sides(columns: list[Column], remarks: Remarks) -> list[int]:
    first, *second = [_SIDES.get(column.name) for column in columns]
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
        raise columns[1].refusal(_SEVERAL)
    names = ["closes", "opens"] if first == CLOSES or second[0] == OPENS else ["opens", "closes"]
    for column, name in zip(columns, names, strict=True):
        column.meaning = meaning_called(name)
    return [_SIDES[name] for name in names]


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
        raise column.refusal(_SEVERAL, row)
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
    windows: dict[int | None, list[float]],
    depots: list[int | None],
    opening: set[int],
    column: Column,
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
    for row, (opens, closes) in windows.items():
        # 9:00 to 5:00 is far more likely a day without its PM.
        overnight = closes < opens and (bool(night) or (opens > 13 * 60 and ends < math.inf))
        next_day = closes < begins and opens + DAY < ends < math.inf  # the depot closes at 30:00
        if row in depots or not (overnight or night or next_day) or DAY < closes < math.inf:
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
                raise column.refusal(f"{_SEVERAL}, at both ends of the depot's hours", row)
            shift = days[0] if days else DAY * (closes < begins)
            windows[row] = [max(opens + shift, 0), closes + shift]
        if overnight and not night:
            remarks.assumptions.append(
                "A window that closes at an earlier time than it opens is read as passing midnight."
            )
    if night:
        remarks.assumptions.append(
            "The depot closes at an earlier time than it opens, so this is read as a night shift, "
            "and a window that ends before the shift begins is on the next day."
        )
