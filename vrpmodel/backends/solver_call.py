"""One call of a solver, through any of Pyomo's three generations of interfaces."""

import io
import math
import os
import signal
import subprocess
import threading
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.tee import capture_output
from pyomo.common.tempfiles import TempfileManager
from pyomo.contrib.solver.common.base import LegacySolverWrapper
from pyomo.opt import TerminationCondition as Condition
from pyomo.solvers.plugins.solvers.GUROBI import GUROBIFILE
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from heuristics.stopping import Stop
from vrpmodel.formulations.base import Model

_GRACE_SECONDS = 0.7
# The names under which the newest interfaces' settings ask for a start.
_START_SWITCHES = ("warmstart_discrete_vars", "warmstart")
# A capture of output holds for the whole process, so threads take turns.
OUTPUT_TURN = threading.RLock()


@dataclass(frozen=True)
class Answer:
    """What a solver said, as yet unchecked.

    Attributes:
        solved: a solution is in the model's variables.
        objective, bound: the solver's own figures, or NaN.
        started: the interface was handed the start.
        words: the error or the solver's last message.
    """

    condition: Any
    solved: bool = False
    objective: float = math.nan
    bound: float = math.nan
    started: bool = False
    words: str = ""
    log: str = ""


@contextmanager
def captured_output() -> Iterator[io.StringIO]:
    """Solvers in this process print logs and licence notices where the result belongs."""
    with OUTPUT_TURN, warnings.catch_warnings(), capture_output(printed := io.StringIO()):
        warnings.simplefilter("ignore")
        yield printed


def is_program(interface: Any) -> bool:
    """`gurobi` is built like one, but solves in this process where gurobipy is installed."""
    return hasattr(interface, "_execute_command") and not isinstance(interface, GUROBIFILE)


def call_solver(
    interface: Any, model: Model, options: Mapping[str, object], *, start: bool, stop: Stop
) -> Answer:
    """Solve a model, from its variables' values if `start`. Only a program heeds `stop`."""
    program = is_program(interface)
    if program:  # Pyomo's own way to run one cannot be stopped from here
        interface._execute_command = partial(_run_program, interface, stop)
    listening = nullcontext(io.StringIO()) if program else captured_output()
    failure = None
    with TempfileManager, listening as printed:
        try:
            interface.options.update(options)
            if isinstance(interface, PersistentSolver):
                interface.set_instance(model)
            keywords = _hand_over_start(interface, model) if start else None
            results = interface.solve(
                model, load_solutions=False, tee=not program, **(keywords or {})
            )
            solved = _load(results, model)
        except Exception as error:  # each solver's package has errors of its own
            failure = str(error) or type(error).__name__
    log = printed.getvalue() or getattr(interface, "_log", None) or ""
    if failure is not None:
        return Answer(Condition.error, words=failure, log=log)
    condition = results.solver.termination_condition
    return Answer(
        condition,
        solved,
        objective=_figure(results.problem.upper_bound),
        bound=_figure(results.problem.lower_bound),
        started=keywords is not None,
        words=f"it ended with: {condition}",
        log=log,
    )


def _hand_over_start(interface: Any, model: Model) -> dict[str, bool] | None:
    """The keywords that `solve` needs for a start, or None where the interface takes none."""
    if getattr(interface, "warm_start_capable", bool)():
        return {"warmstart": True}
    if isinstance(interface, LegacySolverWrapper):
        for switch in _START_SWITCHES:
            if switch in interface.config:
                interface.config[switch] = True
                return {}
    elif hasattr(interface, "set_var_attr"):  # appsi_gurobi
        interface.set_instance(model)
        for variable in model.component_data_objects(pyo.Var):
            if variable.value is not None:
                with suppress(KeyError):  # it leaves out variables that nothing uses
                    interface.set_var_attr(variable, "Start", float(variable.value))
        return {}
    return None


def _load(results: Any, model: Model) -> bool:
    """Put the solution into the model. Direct interfaces give an empty one where there is none."""
    condition = results.solver.termination_condition
    if not len(results.solution) or condition == Condition.intermediateNonInteger:
        return False
    if condition != Condition.optimal and not len(results.solution(0).variable):
        return False
    results.solver.status = pyo.SolverStatus.ok  # Pyomo refuses to load after a time limit
    model.solutions.load_from(results, default_variable_value=0)
    model.solutions.clear()
    return True


def _figure(value: object) -> float:
    return float(value) if isinstance(value, int | float) else math.nan


def _run_program(interface: Any, stop: Stop, command: Any) -> list[Any]:
    """Run the solver's program. Once stopped, it gets a moment to write down its best."""
    began = time.monotonic()
    script = command.get("script")
    with subprocess.Popen(
        command.cmd,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=command.env,
        cwd=command.get("cwd"),
        text=True,
        errors="replace",  # a log need not be in the locale's encoding
    ) as process:
        try:
            log = None
            while log is None and not stop():
                with suppress(subprocess.TimeoutExpired):
                    log = process.communicate(script, timeout=0.05)[0]
                script = None
            if log is None and os.name == "posix":
                process.send_signal(signal.SIGINT)
            if log is None:
                log = process.communicate(timeout=_GRACE_SECONDS)[0]
        except subprocess.TimeoutExpired:
            raise ApplicationError("it did not stop in time") from None
        finally:
            process.kill()
    interface._last_solve_time = time.monotonic() - began
    return [process.returncode, log]
