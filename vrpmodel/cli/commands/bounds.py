"""`vrpmodel bounds`."""

import vrpmodel
from vrpmodel.cli import console, options
from vrpmodel.cli.progress import live_progress
from vrpmodel.views.summaries.models import bounds_blocks


@options.expands_reading
def bounds(
    file: options.InstanceFile,
    reading: options.Reading,
    time_limit: options.TimeLimit = 60,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Show the size and the LP bound of each formulation."""
    instance = reading.load(file)

    with live_progress() as progress:
        found = vrpmodel.bounds(instance, time_limit=time_limit, seed=seed, progress=progress)
    console.answer(found.to_dict(), bounds_blocks(found), as_json=as_json)
    console.leave(passed=found.best.cost is not None, interrupted=found.interrupted)
