"""The one place where input files are opened, measured and decoded."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO, TextIOWrapper
from typing import BinaryIO, TextIO

from vrpmodel.errors import InputError
from vrpmodel.formats import limits
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.text.encoding import first_undecodable_row, guess_code_page, marked_encoding
from vrpmodel.formats.text.other_formats import refuse_other_file
from vrpmodel.formats.text.paths import FilePath, as_path

_HEAD = 4096


class Source:
    """A file that can be read several times, as bytes or as text."""

    def __init__(
        self, path: FilePath, limit: int, remarks: Remarks, encoding: str | None = None
    ) -> None:
        self.path = as_path(path)
        self.name = str(path)
        self.remarks = remarks
        self._given_encoding = None if encoding is None else _known_encoding(encoding)
        with self._reporting():
            self._piped = None if self.path.is_file() else self._drain()
            self.size = self.path.stat().st_size if self._piped is None else len(self._piped)
        self.require_size(limit)
        with self.open_bytes() as stream:
            self._head = stream.read(_HEAD)
        if not self._head:
            raise InputError("the file is empty.", self.name)
        refuse_other_file(self._head, self.name)

    @property
    def is_workbook(self) -> bool:
        return self._head.startswith(b"PK\x03\x04")

    @property
    def opening(self) -> str:
        """Enough of the start to tell the format by, before the whole file is decoded."""
        text = self._head.decode(marked_encoding(self._head) or "latin-1", errors="replace")
        return re.sub("\xc2?\xa0", " ", text).replace("\r", "\n")

    def require_size(self, limit: int) -> None:
        limits.require_at_most(self.size, limit, "the file", self.name)

    @contextmanager
    def open_bytes(self) -> Iterator[BinaryIO]:
        piped = self._piped
        with self._reporting(), self.path.open("rb") if piped is None else BytesIO(piped) as stream:
            yield stream

    @contextmanager
    def open_text(self) -> Iterator[TextIO]:
        """The text without a byte-order mark, each kind of line end read as a newline."""
        encoding = "utf-8-sig" if self._encoding == "utf-8" else self._encoding
        with self.open_bytes() as stream, TextIOWrapper(stream, encoding) as text:
            yield text

    @cached_property
    def _encoding(self) -> str:
        marked = marked_encoding(self._head)
        stated = marked or self._given_encoding
        if b"\0" in self._head and not (stated or "").startswith("utf-"):
            raise InputError("the file is not text. Check that it is the right one.", self.name)
        row = self._undecodable_row(stated or "utf-8")
        if row is None:
            return stated or "utf-8"
        if stated is None and (guessed := self._guess_encoding()):
            return guessed
        raise InputError(
            f"the text is not valid {stated or 'utf-8'}. Save the file as UTF-8"
            + ("." if marked else ", or name its encoding with --encoding."),
            self.name,
            row,
        )

    def _guess_encoding(self) -> str | None:
        with self.open_bytes() as stream:
            guess = guess_code_page(stream)
        if guess is None or self._undecodable_row(guess[0]) is not None:
            return None
        self.remarks.assumptions.append(
            f'{self.name} is not UTF-8 and was read as {guess[0]}, which gives "{guess[1]}". '
            "If that is misspelt, name the encoding with --encoding."
        )
        return guess[0]

    def _undecodable_row(self, encoding: str) -> int | None:
        with self.open_bytes() as stream:
            return first_undecodable_row(stream, encoding)

    def _drain(self) -> bytes:
        """A pipe can be read only once, so it is held in memory, under the limit for tables."""
        if self.path.is_dir():
            raise InputError("this is a folder. Give the name of a file.", self.name)
        with self.path.open("rb") as stream:
            data = stream.read(limits.MAX_TABLE_FILE + 1)
        limits.require_at_most(len(data), limits.MAX_TABLE_FILE, "piped input", self.name)
        return data

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise InputError("there is no such file. Check the path.", self.name) from None
        except OSError as error:
            cause = error.strerror or str(error)
            raise InputError(f"the file cannot be read ({cause}).", self.name) from error


def _known_encoding(name: str) -> str:
    try:
        "text".encode(name)  # unlike a look-up, this also refuses codecs such as base64
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"The encoding {name!r} is unknown. Try utf-8, cp1252 or cp949, for example."
        ) from None
    return codecs.lookup(name).name
