"""What a command prints: answers on standard output; notes and errors on standard error."""

import io
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn, TextIO

from rich.console import Console

from vrpmodel.problem.result import FORMAT_VERSION
from vrpmodel.verification.report import finite
from vrpmodel.views.summaries.blocks import Block
from vrpmodel.views.summaries.terminal import plain, print_blocks

_WIDTH_WITHOUT_TERMINAL = 120


class Status(IntEnum):
    """The exit status. FAILED stands for no routes, a failed check or too large a gap."""

    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def leave(*, passed: bool, interrupted: bool = False) -> NoReturn:
    sys.exit(Status.INTERRUPTED if interrupted else Status.DONE if passed else Status.FAILED)


def prepare_streams() -> None:
    """Let printing work where a stream is closed, or its encoding lacks a character."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def console_on(stream: TextIO) -> Console:
    width = shutil.get_terminal_size((_WIDTH_WITHOUT_TERMINAL, 24)).columns
    fixed = None if stream.isatty() else width
    return Console(file=stream, width=fixed, markup=False, emoji=False, highlight=False)


def stderr_console() -> Console:
    return console_on(sys.stderr)


def show(blocks: Iterable[Block]) -> None:
    print_blocks(console_on(sys.stdout), blocks)


def print_json(fields: dict[str, Any]) -> None:
    """Print strict JSON. It is ASCII, so it reads the same under every terminal encoding."""
    versioned = {"format_version": FORMAT_VERSION} | fields
    print(json.dumps(finite(versioned), allow_nan=False), flush=True)


def answer(fields: dict[str, Any], blocks: Iterable[Block], *, as_json: bool) -> None:
    """Print a command's answer, for a program or for a person."""
    if as_json:
        print_json(fields)
    else:
        show(blocks)


@contextmanager
def answering(fields: dict[str, Any], blocks: Iterable[Block], *, as_json: bool) -> Iterator[None]:
    """Print the answer, then write files in the block. Neither is lost if the other fails."""
    try:
        answer(fields, blocks, as_json=as_json)
    finally:
        yield


def note(message: str, style: str = "") -> None:
    """Print a message on standard error, unwrapped, so that a path in it stays whole."""
    console = stderr_console()
    for line in message.split("\n"):
        console.print(plain(console, line, style), soft_wrap=True)
