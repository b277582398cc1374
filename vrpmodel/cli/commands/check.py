"""`vrpmodel check`."""

from pathlib import Path
from typing import Annotated, get_args

import typer

import vrpmodel
from vrpmodel.cli import console, options, outputs
from vrpmodel.formats.routes.stated_cost import explain_cost
from vrpmodel.formats.routes.stops import Numbering
from vrpmodel.problem.checking import tours
from vrpmodel.views.summaries.blocks import Remarks
from vrpmodel.views.summaries.routes import check_blocks


@options.expands_reading
def check(
    file: options.InstanceFile,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="Routes: .sol, JSON, a table or a printout.")
    ],
    reading: options.Reading,
    numbering: Annotated[
        Numbering | None,
        typer.Option(
            metavar="|".join(get_args(Numbering)),
            help="What the stops' numbers are. By default, the first that fits.",
        ),
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Check routes and recompute their cost, with no solve."""
    outputs.require_picture(plot)
    instance = reading.load(file)
    stated = vrpmodel.read_solution(solution, instance, numbering=numbering)
    checked = tours.check(instance, stated.routes, vehicle_types=stated.vehicle_types)
    difference = explain_cost(instance, stated)
    notes = stated.notes if difference is None else [*stated.notes, difference]
    fields = {
        **checked.to_dict(),
        "stated_cost": stated.cost,
        "fleet": {"min": instance.min_vehicles, "max": instance.vehicles},
        "rounding": instance.rounding,
        "notes": notes,
        "columns": vrpmodel.reading_columns(instance),
    }
    blocks = [*check_blocks(checked, instance), Remarks("Notes", notes)]
    with console.answering(fields, blocks, as_json=as_json):
        outputs.draw(plot, checked)
    console.leave(passed=checked.feasible)
