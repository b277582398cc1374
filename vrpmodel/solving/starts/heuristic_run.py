"""The one place that runs a built-in heuristic."""

import math
from collections.abc import Callable
from functools import partial

from heuristics import UnsupportedRuleError, registry
from heuristics.compilation import to_stderr
from vrpmodel import validation
from vrpmodel.errors import MissingDependencyError, SolverError, UnsupportedError
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.progress.budget import Budget


def load(prepare: Callable[..., object], budget: Budget, *, timed: bool = True) -> None:
    """Get kernels ready. Compiling is announced and is never on the clock; loading may be."""
    with budget.loading(to_stderr) if timed else budget.paused() as announce:
        prepare(announce or to_stderr, lambda: budget.interrupted)


def run_heuristic(
    name: str,
    instance: Instance,
    budget: Budget,
    *,
    seed: int = 0,
    share: float = 1.0,
    iterations: int | None = None,
    start: Routes | None = None,
) -> Routes:
    """The heuristic's routes, not yet checked. It gets this share of the remaining time."""
    validation.choice(name, "heuristic", registry.NAMES)
    try:
        load(partial(registry.prepare, name, instance), budget, timed=False)
        seconds = share * budget.remaining
        return registry.run(
            name,
            instance,
            seed=seed,
            time_limit=seconds if math.isfinite(seconds) else None,
            iterations=iterations,
            start=start,
            stop=budget.expired,
        )
    except UnsupportedRuleError as error:
        raise UnsupportedError(str(error)) from error
    except ImportError as error:
        raise MissingDependencyError(str(error)) from error
    except RuntimeError as error:  # a peer's own process died
        raise SolverError(str(error)) from error
