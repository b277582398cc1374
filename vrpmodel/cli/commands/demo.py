"""`vrpmodel demo`."""

from pathlib import Path
from typing import Annotated

import vrpmodel
from vrpmodel.cli import console, options, outputs
from vrpmodel.cli.options import OUTPUT, option
from vrpmodel.cli.progress import live_progress
from vrpmodel.formats.text import atomic
from vrpmodel.views.summaries.demonstration import demo_blocks


def demo(
    html: Annotated[
        Path | None,
        option(
            OUTPUT, "FILE", "Write a page that steps through the sweep, the swaps and the cuts."
        ),
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Run the worked example: sweep, exchange, model, proof."""
    if html is not None:
        atomic.require_writable(html)
    outputs.require_picture(plot)

    result = vrpmodel.solve(vrpmodel.example(), formulation="three-index", warm_start="sweep-tabu")
    with console.answering(result.to_dict(), demo_blocks(result), as_json=as_json):
        outputs.draw(plot, result)
        if html is not None and not result.interrupted:
            from vrpmodel.views.walkthrough.page import walkthrough_page

            with live_progress("drawing the steps"):
                page = walkthrough_page(result)
            atomic.write_text(html, page)
            outputs.announce(html)
    console.leave(passed=bool(result.routes), interrupted=result.interrupted)
