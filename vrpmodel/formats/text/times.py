"""Times as people and spreadsheets write them: clock times, dates with times, and durations."""

import re
from typing import Literal, NamedTuple

from vrpmodel.formats.text.cells import name_key
from vrpmodel.formats.text.units import UNIT_SPELT, convert, converts

TimeUnit = Literal["seconds", "minutes", "hours"]

DAY = 24 * 60
_PARTS_OF_A_SECOND = {"milli": 1e3, "micro": 1e6, "nano": 1e9}

_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.h])(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>h|uhr))?"
)
_DATED = re.compile(r"(\d{1,4})([-./])(\d\d?)\2(\d{1,4})(?:,?[ t](.+))?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(
    rf"(?:(?P<before>\d\d?)\.?[ -])?(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
    r"(?(before)| (?P<after>\d\d?),?)[ -](?P<year>\d{4}|\d\d)"
)
_DATED_ZONE = re.compile(r"(.*:\d\d(?:\.\d+)?) ?([+-])(\d\d)(?::?(\d\d))?")
_DAYS = re.compile(r"(\d{1,4}) days?,? (.+)")  # how Python and pandas print a span of time
_NAMED_TIMES = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
# A spreadsheet counts days from these dates, so it writes 06:00 tomorrow as 1900-01-01 06:00.
_DAY_COUNTS = {
    (1899, 12, 30): 0,
    (1899, 12, 31): 0,
    **{(1900, 1, day): day for day in range(1, 32)},
    **{(1904, 1, day): day - 1 for day in range(1, 32)},
}
_ISO_SPAN = re.compile(r"p(?:0+d)?t(?=\d)")


class Moment(NamedTuple):
    """A time of day, perhaps on a date.

    Attributes:
        date: its three numbers, in the order in which they were written.
        day_first: whether its spelling shows that the day comes before the month.
        zone: the minutes by which it is ahead of UTC, where it says so.
        days: the whole days that a spreadsheet counts before it.
    """

    minutes: float
    date: tuple[int, int, int] | None = None
    day_first: bool = False
    zone: int | None = None
    days: int = 0


def moment(text: str) -> Moment | None:
    """None for what is no clock time, such as a bare number."""
    text = _with_month_in_digits(name_key(text[:100]))
    if dated := _DATED.fullmatch(text):
        date = int(dated[1]), int(dated[3]), int(dated[4])
        time, zone = dated[5] or "00:00", None
        if zoned := _DATED_ZONE.fullmatch(time):
            time, zone = zoned[1], int(f"{zoned[2]}1") * (60 * int(zoned[3]) + int(zoned[4] or 0))
        elif time.endswith(("z", "utc")):
            time, zone = re.sub(" ?(z|utc)$", "", time), 0
        minutes = _time_of_day(time, is_sure=True)
        if minutes is None or date in _DAY_COUNTS:
            return None if minutes is None else Moment(minutes, days=_DAY_COUNTS[date])
        return Moment(minutes, date, dated[2] == ".", zone)
    days = _DAYS.fullmatch(text)
    minutes = _time_of_day(days[2] if days else text, is_sure=False)
    return None if minutes is None else Moment(minutes + (DAY * int(days[1]) if days else 0))


def span(text: str) -> float | None:
    """The minutes in "0:15", "15 min", "1 h 30 min", "1h30" or "PT20M". None for anything else."""
    text = name_key(text[:100])
    if iso := _ISO_SPAN.match(text):
        text = text[iso.end() :]
    if ":" in text or re.fullmatch(r"\d\d?h\d\d", text):
        found = moment(text)
        return None if found is None or found.date else found.minutes
    if fine := re.fullmatch(r"(\d+) (milli|micro|nano)seconds", text):
        return int(fine[1]) / _PARTS_OF_A_SECOND[fine[2]] / 60
    part = r"(\d+(?:[.,]\d\d?)?) ?([^\W\d]+)\.? ?"
    if not re.fullmatch(f"(?:{part}){{1,3}}", text):
        return None
    total = 0.0
    for amount, word in re.findall(part, text):
        unit = "minutes" if word == "m" else UNIT_SPELT.get(word)
        if unit is None or not converts(unit, "minutes"):
            return None
        total += convert(float(amount.replace(",", ".")), unit, "minutes")
    return total


def _with_month_in_digits(text: str) -> str:
    """14 Mar 2026 and March 14, 2026 become 14.3.2026."""
    found = _NAMED_MONTH.match(text)
    if not found or not (day := found["before"] or found["after"]):
        return text
    return f"{day}.{_MONTHS.index(found['month']) + 1}.{found['year']}{text[found.end() :]}"


def _time_of_day(text: str, *, is_sure: bool) -> float | None:
    """8 and 8.30 could be numbers, unless they follow a date."""
    text = re.sub(r"^(0\d)([0-5]\d)$", r"\1:\2", _NAMED_TIMES.get(text, text))
    found = _TIME.fullmatch(text)
    if not found or not (is_sure or found["mark"] in (":", "h") or found["half"] or found["word"]):
        return None
    hour = int(found["hour"])
    if hour > (12 if found["half"] else 47):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    return 60 * hour + int(found["minute"] or 0) + float(found["second"] or 0) / 60
