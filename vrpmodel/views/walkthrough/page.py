"""One self-contained page that steps through the published method, savings and insertion."""

from functools import partial
from html import escape
from importlib.resources import files
from string import Template

from matplotlib.figure import Figure

from vrpmodel.problem.result import Result
from vrpmodel.views.plots.figures import svg_img
from vrpmodel.views.plots.routes import plot_routes
from vrpmodel.views.summaries.demonstration import PAPER
from vrpmodel.views.text import number, tag
from vrpmodel.views.walkthrough.step import Step
from vrpmodel.views.walkthrough.steps import METHODS

_INTRODUCTIONS = {
    "Sweep": "A ray turns around the depot. Each customer that it meets joins the current "
    "vehicle, until the next one would overload it.",
    "Exchange": "Within each route, the best pair that is not tabu is swapped. A swap stays "
    "unless it lengthens the route. A tabu pair is never tried again.",
    "Cuts": "The two-index LP may drive parts of arcs, so its distance is a lower bound. A set "
    "of customers whose load needs k vehicles must have a flow of 2k across its border. Adding "
    "that rule where it is broken raises the bound.",
    "Savings": "Every customer starts with a trip of its own. Joining two routes end to end saves "
    "a return to the depot and a departure, less the new link. The largest saving goes first.",
    "Insertion": "One route grows at a time. A customer's gain is its distance from the depot less "
    "the detour to serve it. The route is kept 2-optimal, and is closed when nobody else fits.",
}


def walkthrough_page(result: Result) -> str:
    """The page for the result's instance. The result is the last step of the cuts."""
    instance = result.instance
    chapters = {name: list(METHODS[name.lower()](instance)) for name in _INTRODUCTIONS}
    chapters["Cuts"].append(_conclusion(result))
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return Template(template).substitute(
        subject=escape(f"The {instance.name} of {PAPER}."),
        chapters="".join(
            f'<button type="button" data-chapter="{name}">{key} {name}</button>'
            for key, name in enumerate(chapters, 1)
        ),
        steps="\n".join(
            _section(name, f"{name}: step {place} of {len(chapter)}", step)
            for name, chapter in chapters.items()
            for place, step in enumerate(chapter, 1)
        ),
    )


def _conclusion(result: Result) -> Step:
    caption = "No routes can be shorter than the bound, and these meet it: they are optimal."
    if result.status != "optimal":
        caption = "These are the best routes found. The bound does not prove them optimal."
    facts = {
        f"Start from {result.warm_start.source}": number(result.warm_start.cost),
        "Lower bound": number(result.lower_bound),
        "Distance": number(result.cost),
    }
    draw = partial(plot_routes, result.instance, result.routes)
    return Step(f"The solver finishes with whole arcs only. {caption}", facts, draw)


def _section(chapter: str, heading: str, step: Step) -> str:
    figure = Figure(figsize=(6.8, 6.6))
    # A fixed frame keeps the customers in place from one step to the next.
    step.plot(ax=figure.add_axes((0.09, 0.19, 0.89, 0.73)))
    facts = "".join(tag("dt", name) + tag("dd", value) for name, value in step.facts.items())
    return (
        f'<section data-chapter="{chapter}">{svg_img(figure, f"Map of {heading}")}'
        f'<div><h2>{heading}</h2><p class="caption">{escape(step.caption)}</p><dl>{facts}</dl>'
        f'<p class="aside">{escape(_INTRODUCTIONS[chapter])}</p></div></section>'
    )
