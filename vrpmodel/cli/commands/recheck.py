"""`vrpmodel recheck`."""

from pathlib import Path
from typing import Annotated

import typer

import vrpmodel
from vrpmodel.cli import console, options
from vrpmodel.errors import VrpModelError
from vrpmodel.views.summaries.blocks import Facts, Remarks

_SHOWN = {
    "optimal": "the routes are optimal",
    "feasible": "the routes keep the rules, and no solution is below the bound",
    "infeasible": "there is no solution",
    "unknown": "no solution is below the bound",
}


@options.expands_reading
def recheck(
    file: options.InstanceFile,
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="What solve --certificate wrote.")
    ],
    reading: options.Reading,
    as_json: options.Json = False,
) -> None:
    """Check a certificate in exact integers, with no solver."""
    instance = reading.load(file)
    try:
        found = vrpmodel.recheck(instance, certificate)
    except (VrpModelError, MemoryError):
        raise
    except Exception as fault:  # Python would exit with 1, which says that the proof does not hold
        cause = f"the checker failed, which says nothing about the certificate: {fault!r}"
        raise VrpModelError(cause) from fault
    notes = vrpmodel.reading_notes(instance)
    facts = {"Certificate": f"valid: {_SHOWN[found.status]}" if found.valid else "not valid"}
    figures = {"Cost": found.cost, "Lower bound": found.lower_bound}
    facts |= {name: f"{value:.12g}" for name, value in figures.items() if value is not None}
    blocks = Facts(facts), Remarks("Problems", found.problems), Remarks("Notes", notes)
    console.answer(found.to_dict() | {"notes": notes}, blocks, as_json=as_json)
    console.leave(passed=found.valid)
