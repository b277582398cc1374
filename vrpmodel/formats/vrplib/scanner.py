"""Splits a VRPLIB file into keywords and sections, in one pass and in any order."""

import re
from collections.abc import Iterator
from typing import TextIO

from vrpmodel.errors import LimitError, UnsupportedError
from vrpmodel.formats import limits
from vrpmodel.formats.text.cells import quoted, tidy
from vrpmodel.formats.vrplib import keywords as vocabulary
from vrpmodel.formats.vrplib.document import Document, Line
from vrpmodel.formats.vrplib.rules import ENTRIES, OF_VEHICLES, keys_of
from vrpmodel.formats.vrplib.weights import Weights

_KEYWORD_LINE = re.compile(r"([A-Za-z]\w*(?:[ -][A-Za-z]+){0,3}(?=\s*[:=])|[A-Za-z]\w*)\s*([:=]?)")
_LIMIT_SECTIONS = [f"{key}_SECTION" for key in keys_of("limit")]
_KNOWN = {*ENTRIES, *OF_VEHICLES, *_LIMIT_SECTIONS, *vocabulary.DESCRIPTIONS, "EOF"}
_LATEST_VERSION = max(entry.version for entry in ENTRIES.values())
_NOT_FINITE = {"NAN", "INF", "INFINITY"}


def scan(stream: TextIO, document: Document) -> None:
    """Fill an empty document."""
    section = None
    for row, raw in _pieces(stream, document.numbers.file):
        text = tidy(raw)
        if not text or text.startswith(("#", "//", "```")):
            continue
        document.ends_line = raw.endswith("\n")
        key, value = _split_keyword(text, row, document)
        if key == "EOF":
            document.closed = True
            break
        if key.endswith("_SECTION"):
            section = key
            _open_section(document, key, row)
        elif key:
            section = None
            _add_keyword(document, key, Line(row, value))
            continue
        if section is not None and value:
            _add_data(document, section, Line(row, value))
        elif value and document.starts:  # or else it is a title
            raise document.error(f"{quoted(text)} is neither a keyword nor in a section.", row)
        ends_whole = document.ends_line or (section == "DEPOT_SECTION" and text.endswith("-1"))
        document.closed = ends_whole and bool(document.sections.get("DEPOT_SECTION"))


def _pieces(stream: TextIO, file: str) -> Iterator[tuple[int, str]]:
    """Lines with their numbers. A long one, such as a whole matrix, is split between words."""
    row, rest = 1, ""
    while piece := stream.readline(limits.MAX_ROW_LENGTH):
        text, rest = rest + piece, ""
        if len(piece) == limits.MAX_ROW_LENGTH and not piece[-1].isspace():
            *head, rest = text.rsplit(None, 1)
            if len(rest) >= limits.MAX_ROW_LENGTH:
                cause = f"a word is past the limit of {limits.MAX_ROW_LENGTH:,} characters."
                raise LimitError(cause, file, row)
            text = "".join(head)
        yield row, text
        row += piece.endswith("\n")
    yield row, rest


def _split_keyword(text: str, row: int, document: Document) -> tuple[str, str]:
    """The keyword and its value, or else nothing and the whole text for a line without one."""
    match = _KEYWORD_LINE.match(text)
    if match is None:
        return "", text
    key = vocabulary.standard(match[1])
    key = vocabulary.ALIASES.get(key, key)
    if key in _KNOWN:
        return key, text[match.end() :].strip()
    spelt_as_keyword = match[2] and (document.starts or match[1].isupper() or "_" in match[1])
    if key not in _NOT_FINITE and (spelt_as_keyword or key.endswith("_SECTION")):
        raise UnsupportedError(vocabulary.refusal(key[:60]), document.numbers.file, row)
    return "", text


def _open_section(document: Document, key: str, row: int) -> None:
    if key in document.sections:
        raise document.error(f"{key} is also in row {document.starts[key]}. Keep one.", row)
    document.sections[key], document.starts[key] = [], row
    if key in keys_of("matrix"):
        document.matrices[key] = Weights(key, document.numbers, document.dimension, row)


def _add_keyword(document: Document, key: str, line: Line) -> None:
    if key == "COMMENT":
        document.comment = (document.comment + line.text)[: limits.MAX_ROW_LENGTH]
    if key in vocabulary.DESCRIPTIONS:
        return
    earlier = document.keywords.setdefault(key, line)
    document.starts[key] = earlier.row
    if earlier.text != line.text:
        cause = f"{key} is {quoted(line.text)} here and {quoted(earlier.text)} in row {earlier.row}"
        raise document.error(f"{cause}. Keep one.", line.row)
    if key == "VRPMODEL_FORMAT" and document.whole(key) > _LATEST_VERSION:
        raise document.unsupported("a newer vrpmodel wrote this file. Upgrade.", key)
    if key == "DIMENSION":
        document.dimension = document.whole(key)
        limits.require_nodes(document.dimension, document.numbers.file, line.row)
    if key == "TYPE" and not vocabulary.TYPES.fullmatch(kind := document.word(key)[:60]):
        raise document.unsupported(vocabulary.refusal(f"TYPE {kind}"), key)


def _add_data(document: Document, section: str, line: Line) -> None:
    if section in document.matrices:
        document.matrices[section].add(line.text, line.row)
        return
    lines = document.sections[section]
    lines.append(line)
    of_vehicles = section.startswith(("VEHICLE", "CAPACITY"))
    require = limits.require_vehicles if of_vehicles else limits.require_nodes
    require(len(lines), document.numbers.file, line.row)
    if len(line.text) > limits.MAX_NODE_ROW_LENGTH and section != vocabulary.ALLOWED:
        raise LimitError(
            f"a row of {section} is past the limit of {limits.MAX_NODE_ROW_LENGTH:,} characters. "
            "Give each node its own row.",
            document.numbers.file,
            line.row,
        )
