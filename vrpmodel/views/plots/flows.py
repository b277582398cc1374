"""An LP solution's flows on a map, and what a capacity cut asks of them."""

import math
from collections.abc import Collection, Mapping

from matplotlib.axes import Axes

from vrpmodel.errors import InputError
from vrpmodel.problem.checking.tours import Arc
from vrpmodel.problem.instance import Instance, load_limit, require_instance
from vrpmodel.views.plots.figures import axes_or_new
from vrpmodel.views.plots.maps import BLUE, INK, Map, arc_key
from vrpmodel.views.text import amount, number

Flows = Mapping[Arc, float]

_TOLERANCE = 1e-6
_MOST_MARKS = 40
_DASHES = (0, (2.5, 1.5))


def plot_fractional(
    instance: Instance,
    flows: Mapping[Arc, float],
    cut: Collection[int] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw an LP solution, and what a capacity cut asks of it.

    Where the direction of a route does not matter, the two directions of an arc are added up.

    Args:
        instance: The instance.
        flows: The flow on each arc (i, j).
        cut: Customers to circle. The title then gives the flow that their load needs.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Example:
        >>> flows = {(0, 4): 0.5, (4, 2): 1.0}
        >>> ax = vrpmodel.plot_fractional(vrpmodel.example(), flows, cut=[2, 4])
        >>> ax.get_title().splitlines()[1]
        'the circled load of 3100 needs a flow of 2 in and out; it has 0.5'
    """
    require_instance(instance)
    nodes = range(len(instance.demands))
    for node in [*(end for arc in flows for end in arc), *(cut or ())]:
        if node not in nodes:
            raise InputError(f"{node!r} is no node: they are 0 to {nodes[-1]}.")
    picture = Map(instance, axes_or_new(ax))
    driven = {
        (i, j): flow
        for (i, j), flow in flows.items()
        if flow and not (instance.open_routes and j in instance.depots)
    }
    used = _draw_flows(picture, driven)
    picture.draw_customers(instance.customers, 5, marker="o", color=INK)
    distance = math.fsum(instance.distances[arc] * flow for arc, flow in driven.items())
    title = f"LP solution, distance {number(round(distance, 6))}"
    if cut:
        from vrpmodel.views.plots.outline import draw_outline  # loads SciPy, which `check` must not

        draw_outline(picture, cut, used)
        load, needs = _load_and_needed_flow(instance, cut)
        has = math.fsum(flow for (i, j), flow in flows.items() if (i in cut) != (j in cut))
        title += f"\nthe circled load of {amount(load)} needs a flow of {needs} in and out"
        title += f"; it has {has:.3g}"
    return picture.finish(title)


def _load_and_needed_flow(instance: Instance, cut: Collection[int]) -> tuple[float, int]:
    """Each vehicle that the required customers' load needs drives in and out."""
    prizes, main = instance.prizes, instance.loads[0]
    required = [i for i in cut if prizes is None or prizes[i] == math.inf]
    load = max(math.fsum(main.deliveries[required]), math.fsum(main.collected[required]))
    return load, 2 * max(bool(required), math.ceil(load / load_limit(instance)))


def _draw_flows(picture: Map, flows: Flows) -> list[Arc]:
    """Draw the arcs that have any flow, and return them."""
    totals: dict[Arc, float] = {}
    for arc, flow in flows.items():
        if flow > _TOLERANCE:
            key = arc_key(picture.instance, arc)
            totals[key] = totals.get(key, 0.0) + flow
    whole = [arc for arc, flow in totals.items() if abs(flow - round(flow)) <= _TOLERANCE]
    partial = [arc for arc in totals if arc not in whole]
    picture.draw_arcs(whole, color=INK)
    picture.explain("whole flow: 1, unless marked", color=INK)
    for arc in partial:
        picture.draw_arcs([arc], 0.8 + 1.6 * totals[arc], color=BLUE, linestyle=_DASHES)
    if partial:
        picture.explain("fractional flow", color=BLUE, linestyle=_DASHES)
    marked = [arc for arc in whole if round(totals[arc]) != 1]
    for arc in marked + (partial if len(partial) <= _MOST_MARKS else []):
        picture.mark_arc(arc, f"{totals[arc]:.2g}")
    return list(totals)
