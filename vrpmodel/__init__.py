"""Readable Pyomo models, heuristics and exact proofs for vehicle routing.

The names in `__all__` and in `vrpmodel.testing` are the public interface; other submodules are
internal. The names load on first use, so that importing the package, or checking routes, never
waits for Pyomo, Numba or matplotlib.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from vrpmodel import shadowing
from vrpmodel.problem import display

shadowing.require_own_heuristics()

if TYPE_CHECKING:
    from vrpmodel import testing as testing
    from vrpmodel.certificates.checker.verdict import Recheck, recheck
    from vrpmodel.errors import (
        InputError,
        LimitError,
        MissingDependencyError,
        SolverError,
        UnsupportedError,
        VrpModelError,
        WarmStartError,
    )
    from vrpmodel.formats import (
        ReadingWarning,
        check,
        from_graph,
        read,
        read_solution,
        reading_columns,
        reading_notes,
        to_arcs,
        write,
        write_solution,
    )
    from vrpmodel.formulations import build
    from vrpmodel.problem.checking.tours import Check
    from vrpmodel.problem.fleet import VehicleType
    from vrpmodel.problem.instance import Instance
    from vrpmodel.problem.result import Progress, Result
    from vrpmodel.problem.worked_example import example
    from vrpmodel.solving import adopt, bounds, export, solve, warm_start
    from vrpmodel.studying import Study, study
    from vrpmodel.verification import Candidate, Report, counterexample, generate, verify
    from vrpmodel.verification.audit.auditing import audit
    from vrpmodel.verification.audit.verdict import Audit
    from vrpmodel.views.mathematics.equations import equations
    from vrpmodel.views.plots.flows import plot_fractional
    from vrpmodel.views.plots.progress import plot_progress
    from vrpmodel.views.plots.routes import plot_comparison, plot_routes
    from vrpmodel.views.plots.timetable import plot_timetable
    from vrpmodel.views.walkthrough.steps import steps

__all__ = [
    "Audit",
    "Candidate",
    "Check",
    "InputError",
    "Instance",
    "LimitError",
    "MissingDependencyError",
    "Progress",
    "ReadingWarning",
    "Recheck",
    "Report",
    "Result",
    "SolverError",
    "Study",
    "UnsupportedError",
    "VehicleType",
    "VrpModelError",
    "WarmStartError",
    "adopt",
    "audit",
    "bounds",
    "build",
    "check",
    "counterexample",
    "equations",
    "example",
    "export",
    "from_graph",
    "generate",
    "plot_comparison",
    "plot_fractional",
    "plot_progress",
    "plot_routes",
    "plot_timetable",
    "read",
    "read_solution",
    "reading_columns",
    "reading_notes",
    "recheck",
    "solve",
    "steps",
    "study",
    "to_arcs",
    "verify",
    "warm_start",
    "write",
    "write_solution",
]  # fmt: skip

# What the imports above say to a type checker, for run time. A test keeps the three lists in step.
_HOMES = {
    "certificates.checker.verdict": ["Recheck", "recheck"],
    "errors": [
        "InputError", "LimitError", "MissingDependencyError", "SolverError", "UnsupportedError",
        "VrpModelError", "WarmStartError",
    ],
    "formats": [
        "ReadingWarning", "check", "from_graph", "read", "read_solution", "reading_columns",
        "reading_notes", "to_arcs", "write", "write_solution",
    ],
    "formulations": ["build"],
    "problem.instance": ["Instance"],
    "problem.fleet": ["VehicleType"],
    "problem.result": ["Progress", "Result"],
    "solving": ["adopt", "bounds", "export", "solve", "warm_start"],
    "studying": ["Study", "study"],
    "problem.checking.tours": ["Check"],
    "verification": ["Candidate", "Report", "counterexample", "generate", "verify"],
    "verification.audit.auditing": ["audit"],
    "verification.audit.verdict": ["Audit"],
    "views.mathematics.equations": ["equations"],
    "views.plots.flows": ["plot_fractional"],
    "views.plots.progress": ["plot_progress"],
    "views.plots.routes": ["plot_comparison", "plot_routes"],
    "views.plots.timetable": ["plot_timetable"],
    "views.walkthrough.steps": ["steps"],
    "problem.worked_example": ["example"],
}  # fmt: skip

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name == "testing":
            return import_module("vrpmodel.testing")
        if name in ("Stage", "WarmStart"):  # the parts of a pickled Result
            return getattr(import_module("vrpmodel.problem.result"), name)
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"vrpmodel.{module}"), name)
        raise AttributeError(f"module 'vrpmodel' has no attribute {name!r}")


# Older pickles name these modules, which have since moved.
for _moved in ("instance", "result", "tours"):
    sys.modules[f"{__name__}.{_moved}"] = sys.modules[__name__]


def __dir__() -> list[str]:
    return [*__all__, "testing"]


display.install_renderer(
    lambda shown: import_module("vrpmodel.views.summaries.notebook").as_html(shown)
)
