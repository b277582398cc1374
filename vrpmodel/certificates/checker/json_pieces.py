"""Cuts a JSON object into pieces of text, each small enough to parse.

Parsed JSON can take thirty times the room of its text, so a large file is never parsed at once.
"""

import json
import re
from collections.abc import Collection, Iterator

MOST_CHARACTERS = 2**22  # in one piece
MOST_ENTRIES = 1_000_000  # in one list
_WINDOWS = (2**8, 2**12, 2**16, 2**19, MOST_CHARACTERS)
_SPACE = re.compile(r"[ \t\r\n]*")
_DECODER = json.JSONDecoder()


def pieces_of(text: str, keys: Collection[str]) -> dict[str, str | list[str]]:
    """The text of each of these keys' values, or of each entry where a list is too long for that.

    Raises:
        ValueError: The text opens like an object, but is not JSON or passes a limit.
    """
    cursor, pieces = _Cursor(text), dict[str, str | list[str]]()
    if not cursor.is_at("{"):
        return pieces
    for _ in cursor.entries("{", "}"):
        key = json.loads(cursor.piece())
        cursor.expect(":")
        try:
            value: str | list[str] = cursor.piece()
        except ValueError:
            if not cursor.is_at("["):
                raise
            value = [cursor.piece() for _ in cursor.entries("[", "]")]
        if isinstance(key, str) and key in keys:
            pieces[key] = value
    if not _SPACE.fullmatch(text, cursor.at):
        raise cursor.not_json()
    return pieces


class _Cursor:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def is_at(self, mark: str) -> bool:
        """Move past any white space, and say whether this comes next."""
        space = _SPACE.match(self.text, self.at)
        self.at = space.end() if space else self.at
        return self.text.startswith(mark, self.at)

    def expect(self, mark: str) -> None:
        if not self.is_at(mark):
            raise self.not_json()
        self.at += 1

    def entries(self, opening: str, closing: str) -> Iterator[None]:
        """Stop before each entry of a list or an object, for the caller to take it."""
        self.expect(opening)
        for count in range(MOST_ENTRIES + 1):
            if self.is_at(closing):
                self.at += 1
                return
            if count:
                self.expect(",")
            yield
        raise ValueError(f"a list has more than the limit of {MOST_ENTRIES:,} entries")

    def piece(self) -> str:
        """The next value's text. The parser sees only a window, which widens until that fits."""
        self.is_at("")
        for width in _WINDOWS:
            window = self.text[self.at : self.at + width]
            try:
                length = _DECODER.raw_decode(window)[1]
            except (ValueError, RecursionError):
                length = width
            if length < width - 2:  # nearer the edge, a number may have lost its "e+10"
                self.at += length
                return window[:length]
            if len(window) < width:
                raise self.not_json()
        raise self.not_json(f"a value passes the limit of {MOST_CHARACTERS:,} characters")

    def not_json(self, other_cause: str = "it is cut short") -> ValueError:
        return ValueError(f"it is not JSON, or {other_cause} (from character {self.at + 1:,})")
