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
    from vrpmodel.certificates.checker.verdict import Recheck as Recheck
    from vrpmodel.certificates.checker.verdict import recheck as recheck
    from vrpmodel.errors import InputError as InputError
    from vrpmodel.errors import LimitError as LimitError
    from vrpmodel.errors import MissingDependencyError as MissingDependencyError
    from vrpmodel.errors import SolverError as SolverError
    from vrpmodel.errors import UnsupportedError as UnsupportedError
    from vrpmodel.errors import VrpModelError as VrpModelError
    from vrpmodel.errors import WarmStartError as WarmStartError
    from vrpmodel.formats import ReadingWarning as ReadingWarning
    from vrpmodel.formats import check as check
    from vrpmodel.formats import from_graph as from_graph
    from vrpmodel.formats import read as read
    from vrpmodel.formats import read_solution as read_solution
    from vrpmodel.formats import reading_columns as reading_columns
    from vrpmodel.formats import reading_notes as reading_notes
    from vrpmodel.formats import to_arcs as to_arcs
    from vrpmodel.formats import write as write
    from vrpmodel.formats import write_solution as write_solution
    from vrpmodel.formulations import build as build
    from vrpmodel.problem.checking.tours import Check as Check
    from vrpmodel.problem.fleet import VehicleType as VehicleType
    from vrpmodel.problem.instance import Instance as Instance
    from vrpmodel.problem.result import Progress as Progress
    from vrpmodel.problem.result import Result as Result
    from vrpmodel.problem.worked_example import example as example
    from vrpmodel.solving import solve as solve
    from vrpmodel.solving.adopted.adoption import adopt as adopt
    from vrpmodel.solving.exporting import export as export
    from vrpmodel.solving.lp_bounds import bounds as bounds
    from vrpmodel.solving.starts.model_start import warm_start as warm_start
    from vrpmodel.studying import study as study
    from vrpmodel.verification.audit.auditing import audit as audit
    from vrpmodel.verification.audit.verdict import Audit as Audit
    from vrpmodel.verification.counterexamples.worst_case import counterexample as counterexample
    from vrpmodel.verification.generator import generate as generate
    from vrpmodel.verification.report import Candidate as Candidate
    from vrpmodel.verification.report import Report as Report
    from vrpmodel.verification.studies.findings import Study as Study
    from vrpmodel.verification.verifier import verify as verify
    from vrpmodel.views.mathematics.equations import equations as equations
    from vrpmodel.views.plots.flows import plot_fractional as plot_fractional
    from vrpmodel.views.plots.progress import plot_progress as plot_progress
    from vrpmodel.views.plots.routes import plot_comparison as plot_comparison
    from vrpmodel.views.plots.routes import plot_routes as plot_routes
    from vrpmodel.views.plots.timetable import plot_timetable as plot_timetable
    from vrpmodel.views.walkthrough.steps import steps as steps

# The same for run time. A test keeps the two in step.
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
    "problem.checking.tours": ["Check"],
    "problem.fleet": ["VehicleType"],
    "problem.instance": ["Instance"],
    "problem.result": ["Progress", "Result"],
    "problem.worked_example": ["example"],
    "solving": ["solve"],
    "solving.adopted.adoption": ["adopt"],
    "solving.exporting": ["export"],
    "solving.lp_bounds": ["bounds"],
    "solving.starts.model_start": ["warm_start"],
    "studying": ["study"],
    "verification.audit.auditing": ["audit"],
    "verification.audit.verdict": ["Audit"],
    "verification.counterexamples.worst_case": ["counterexample"],
    "verification.generator": ["generate"],
    "verification.report": ["Candidate", "Report"],
    "verification.studies.findings": ["Study"],
    "verification.verifier": ["verify"],
    "views.mathematics.equations": ["equations"],
    "views.plots.flows": ["plot_fractional"],
    "views.plots.progress": ["plot_progress"],
    "views.plots.routes": ["plot_comparison", "plot_routes"],
    "views.plots.timetable": ["plot_timetable"],
    "views.walkthrough.steps": ["steps"],
}  # fmt: skip

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        if name == "testing":
            return import_module("vrpmodel.testing")
        if name in ("Stage", "WarmStart"):  # the parts of a pickled Result
            return getattr(import_module("vrpmodel.problem.result"), name)
        if name == "Key":  # a part of a pickled Instance
            return import_module("vrpmodel.formats.labels").Key
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"vrpmodel.{module}"), name)
        raise AttributeError(f"module 'vrpmodel' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "testing"]


# Older pickles name these modules, which have since moved.
for _moved in ("instance", "result", "tours", "problem.labelled.matching"):
    sys.modules[f"{__name__}.{_moved}"] = sys.modules[__name__]

display.install_renderer(
    lambda shown: import_module("vrpmodel.views.summaries.notebook").as_html(shown)
)
