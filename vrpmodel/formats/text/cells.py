"""Text as people type it, on its way in and out."""

import re
import unicodedata

from vrpmodel.formats.labels.spelling import folded

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def tidy(text: str) -> str:
    """Without stray spaces and invisible marks, and with accents in their composed form."""
    if text.isascii():
        return text.strip().strip("\x1a")  # DOS's end-of-file mark
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def name_key(text: str) -> str:
    """What two spellings of a name share when they differ only in case and spacing."""
    return folded(tidy(text))


def quoted(text: object, longest: int = 60) -> str:
    """A user's text for a message: short, on one line and without control characters."""
    shown = str(text)
    shown = shown if len(shown) <= longest else shown[: longest - 3] + "..."
    return '"' + re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda c: repr(c[0])[1:-1], shown) + '"'


def as_text_cell(text: str) -> str:
    """Text for a CSV cell, with an apostrophe first where a spreadsheet would see a formula."""
    risky = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r", "\n"))
    return f"'{text}" if risky else text
