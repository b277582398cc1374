"""The kinds of heuristic that run in a worker process: functions, files and commands."""

import inspect
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from numbers import Real
from pathlib import Path
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.formats.routes.reader import Solution, read_routes
from vrpmodel.formats.routes.text import NoRoutesError, parse_stops
from vrpmodel.formats.vrplib.writer import to_text
from vrpmodel.problem.instance import Instance
from vrpmodel.verification.runs.worker import CallFailed, describe_exit

MAX_OUTPUT_BYTES = 16 * 2**20

# A heuristic with its arguments, ready to be timed, and whether it is told the time limit.
Call = tuple[Callable[[], object], bool]
Loaded = Callable[[Instance, int, float], Call]  # from an instance, a seed and a time limit


@dataclass(frozen=True)
class PickledFunction:
    """Any Python callable, as cloudpickle wrote it."""

    pickled: bytes

    def load(self, scratch: Path) -> Loaded:
        return _adapt(pickle.loads(self.pickled))


@dataclass(frozen=True)
class FileFunction:
    """`file.py:function`. The source is read once, so an edit cannot change a running study."""

    path: Path
    source: bytes
    function: str

    def load(self, scratch: Path) -> Loaded:
        return _adapt(self.function_itself())

    def function_itself(self) -> Any:
        """Run the file in this process."""
        import_module("heuristics")  # before a file of that name in the folder can hide it
        sys.path.insert(0, str(self.path.parent))
        name = self.path.stem
        spec = spec_from_file_location(f"{name}_plugin" if name in sys.modules else name, self.path)
        assert spec is not None
        module = sys.modules[spec.name] = module_from_spec(spec)
        exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        return getattr(module, self.function)


@dataclass(frozen=True)
class Command:
    """A program that is given a VRPLIB file and prints routes. No shell sees its words."""

    words: tuple[str, ...]

    def load(self, scratch: Path) -> Loaded:
        return partial(self._call, scratch / "instance.vrp")

    def _call(self, file: Path, instance: Instance, seed: int, time_limit: float) -> Call:
        text = to_text(instance).encode()
        file.write_bytes(text)
        words = list(self.words) if self._mentions("{instance}") else [*self.words, "{instance}"]
        values = {"{seed}": str(seed), "{time_limit}": f"{time_limit:g}", "{instance}": str(file)}
        for placeholder, value in values.items():
            words = [word.replace(placeholder, value) for word in words]
        return partial(_run_command, instance, words, file, text), self._mentions("{time_limit}")

    def _mentions(self, placeholder: str) -> bool:
        return any(placeholder in word for word in self.words)


Plugin = PickledFunction | FileFunction | Command


def _adapt(function: Callable[..., object]) -> Loaded:
    """Pass `seed` and `time_limit` to a function that names them, unless its user fixed them."""
    if not callable(function):
        raise TypeError(f"{function!r:.60} is not a function")
    try:
        parameters = dict(inspect.signature(function).parameters)
    except ValueError:  # compiled functions may have no signature
        parameters = {}
    for fixed in function.keywords if isinstance(function, partial) else ():
        parameters.pop(fixed, None)

    def call(instance: Instance, seed: int, time_limit: float) -> Call:
        options: dict[str, Any] = {"seed": seed} if "seed" in parameters else {}
        if "time_limit" in parameters:
            own = parameters["time_limit"].default
            shorter = isinstance(own, Real) and 0 < float(own) < time_limit
            options["time_limit"] = own if shorter else time_limit
        return partial(function, instance, **options), "time_limit" in options

    return call


def _run_command(instance: Instance, words: list[str], file: Path, text: bytes) -> Solution:
    process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert process.stdout is not None and process.stderr is not None
    last_words: deque[bytes] = deque(maxlen=2)
    chunks = iter(partial(process.stderr.read, 200), b"")
    listener = threading.Thread(target=last_words.extend, args=[chunks], daemon=True)
    listener.start()
    output = process.stdout.read(MAX_OUTPUT_BYTES + 1)
    if len(output) > MAX_OUTPUT_BYTES:
        raise CallFailed(f"printed more than {MAX_OUTPUT_BYTES // 2**20} MiB")
    if process.wait() != 0:
        listener.join(1)
        said = b"".join(last_words).decode(errors="replace").strip().splitlines()[-1:]
        raise CallFailed(": ".join(["crashed", describe_exit(process.returncode), *said]))
    if not file.exists() or file.read_bytes() != text:
        raise CallFailed("altered its input file")
    printed = output.decode("utf-8-sig", errors="replace")
    try:
        return read_routes(instance, parse_stops(printed, "its output", log=True))
    except NoRoutesError:
        shown = " ".join(printed.splitlines())
        raise CallFailed(f"printed no line like 'Route #1: 3 1 2', but {shown!r:.80}") from None
    except InputError as error:
        raise CallFailed(f"printed no valid routes: {error.cause}") from None
