"""Calling the user's function that makes a model. It may raise, or never return."""

import ctypes
import os
import sysconfig
import threading
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from pyomo.core.base.block import BlockData

from heuristics.stopping import Stop
from vrpmodel.backends.solver_table import quiet_pyomo
from vrpmodel.errors import InputError, Stopped
from vrpmodel.formulations.base import Model
from vrpmodel.problem.instance import Instance
from vrpmodel.solving.adopted.adoption import adopt
from vrpmodel.solving.adopted.index_positions import UnclearIndices
from vrpmodel.verification.runs.plugins import FileFunction
from vrpmodel.verification.runs.resolving import resolve_one

MakeModel = Callable[[Instance], Model] | str

_POLL_SECONDS = 0.05
_LIBRARIES = (
    sysconfig.get_path("purelib"),
    sysconfig.get_path("stdlib"),
    Path(__file__).parents[2],
)


class Trouble(Exception):
    """The model could not be judged on an instance. That is not the same as a fault."""


def model_maker(given: MakeModel) -> Callable[[Instance, Stop], Model]:
    """A function that gives an adopted model, or raises Trouble, UnclearIndices or Stopped."""
    source = resolve_one(given) if isinstance(given, str) and ".py:" in given else given
    if isinstance(source, BlockData) or not (isinstance(source, FileFunction) or callable(source)):
        raise InputError(
            "Give a function that makes the model from an instance, or name it as "
            f"file.py:function, not {given!r:.60}."
        )
    load = cache(source.function_itself if isinstance(source, FileFunction) else lambda: source)

    def make(instance: Instance) -> Model:
        model = load()(instance)
        if not isinstance(model, BlockData):
            raise Trouble(f"The function returned {model!r:.60}, which is no Pyomo model.")
        return model if hasattr(model, "_vrpmodel_origin") else adopt(model, instance)

    return lambda instance, stop: _guarded(lambda: make(instance), stop)


def _guarded(call: Callable[[], Model], stop: Stop) -> Model:
    """A thread of its own lets us give up on an endless loop, without the cost of a process."""
    outcome: list[Any] = []

    def work() -> None:
        try:
            outcome.append(call())
        except (Trouble, UnclearIndices) as error:
            outcome.append(error)
        except BaseException as error:  # sys.exit() too
            outcome.append(Trouble(_described(error)))

    thread = threading.Thread(target=work, daemon=True)
    with quiet_pyomo():
        thread.start()
        while thread.is_alive() and not stop():
            thread.join(_POLL_SECONDS)
        if not outcome:
            ident = ctypes.c_ulong(thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(SystemExit))
            thread.join(_POLL_SECONDS)
            raise Stopped
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return outcome[0]


def _described(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    libraries = ("<string>", "<frozen", *(f"{folder}{os.sep}" for folder in _LIBRARIES))
    own = [frame for frame in frames if not frame.filename.startswith(libraries)]
    place = f" at {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
    return f"Making the model raised {type(error).__name__}{place}: {' '.join(str(error).split())}"
