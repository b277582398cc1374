"""`steps`, with the exchange and the cut loop. Methods are shown from their real traces."""

from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

from matplotlib.axes import Axes

import heuristics
from vrpmodel import validation
from vrpmodel.errors import UnsupportedError
from vrpmodel.problem.checking.route_rules import arcs_of
from vrpmodel.problem.checking.tours import check
from vrpmodel.problem.instance import Instance, Routes, require_instance
from vrpmodel.views.plots.flows import plot_fractional
from vrpmodel.views.plots.maps import GREY, INK, Map, route_style
from vrpmodel.views.summaries.demonstration import pairs
from vrpmodel.views.text import count, number
from vrpmodel.views.walkthrough.constructions import insertion_steps, savings_steps, sweep_steps
from vrpmodel.views.walkthrough.step import Step, last_step, walk


def steps(
    instance: Instance, method: Literal["sweep", "exchange", "cuts", "savings", "insertion"]
) -> list[Step]:
    """Follow a method step by step, with a caption, facts and a picture for each step.

    Args:
        instance: A small instance, with no rules beyond capacity, fleet and route length.
        method: `sweep` has a step for each customer that it adds, `exchange` one for each swap
            that it tries, and `cuts` one for each round of capacity cuts on the two-index LP.
            `savings` has one for each join, and `insertion` one for each customer.

    Returns:
        The steps in order. Each has a `caption`, a dict of `facts` and a method `plot`.

    Example:
        >>> vrpmodel.steps(vrpmodel.example(), "sweep")[0].facts["Load"]
        '1200 of 6000'
    """
    require_instance(instance)
    validation.choice(method, "The method", METHODS)
    if instance.extra_rules:
        raise UnsupportedError(
            f"The steps explain the methods for the plain problem, and cannot show "
            f"{', '.join(instance.extra_rules)}. Solve this instance and draw it with plot_routes."
        )
    return list(METHODS[method](instance))


def _exchange_steps(instance: Instance) -> Iterator[Step]:
    routes = heuristics.sweep(instance)
    for swap in heuristics.trace_exchange(instance, routes):
        before = routes[swap.route]
        first, second = swap.pair
        tried = [{first: second, second: first}.get(stop, stop) for stop in before]
        routes = [*routes[: swap.route], list(swap.stops), *routes[swap.route + 1 :]]
        if swap.change < 0:
            outcome = f"That saves {number(-swap.change)}, so the swap is kept."
        elif swap.kept:
            outcome = (
                "That is a tie. The swap is kept, and the pair becomes tabu so it cannot cycle."
            )
        else:
            outcome = f"That adds {number(swap.change)}. The swap is undone; the pair becomes tabu."
        facts = {
            "Before": walk(instance, before),
            "Tried": walk(instance, tried),
            f"Tabu list of route {swap.route + 1}": pairs(swap.tabu),
            "Distance": number(check(instance, routes).cost),
        }
        yield Step(
            f"Swap customers {instance.label(first)} and {instance.label(second)}. {outcome}",
            facts,
            partial(_draw_swap, instance, routes, swap, before if swap.kept else tried),
        )
    yield last_step(instance, routes, "No pair is left to try. No customer has changed route.")


def _draw_swap(
    instance: Instance, routes: Routes, swap: heuristics.ExchangeStep, other: list[int], *, ax: Axes
) -> Axes:
    """The route as it stands, over the order that lost."""
    picture = Map(instance, ax)
    for index, route in enumerate(routes):
        if index != swap.route:
            picture.draw_arcs(arcs_of(instance, route), 0.7, color=GREY)
            picture.draw_nodes(route, 4, marker="o", color=GREY)
    shade: dict[str, Any] = {"color": INK, "alpha": 0.15}
    picture.draw_arcs(arcs_of(instance, other), 7, **shade)
    picture.explain("before the swap" if swap.kept else "tried and undone", lw=7, **shade)
    picture.draw_route(routes[swap.route], swap.route)
    picture.explain(f"route {swap.route + 1} now", **route_style(swap.route))
    picture.ring(swap.pair, "the pair")
    return picture.finish(f"Exchange: swap {'kept' if swap.kept else 'undone'}")


def _cut_steps(instance: Instance) -> Iterator[Step]:
    from vrpmodel.solving.lp_bounds import trace_cuts

    added = 0
    for index, state in enumerate(trace_cuts(instance), 1):
        violated = state.violated
        facts = {"Lower bound": number(state.bound), "Cuts in the LP": str(added)}
        if violated:
            caption = (
                f"{count(len(violated), 'set')} of customers found, with too little flow in and "
                "out to carry their load. Each becomes a cut; the worst is circled."
            )
            facts["Circled"] = ", ".join(map(instance.label, sorted(violated[0])))
        else:
            caption = "no violated cut is found, so the loop ends with this bound."
        added += len(violated)
        draw = partial(plot_fractional, instance, state.flows, violated[0] if violated else None)
        yield Step(f"Round {index}: {caption}", facts, draw)


METHODS = {
    "sweep": sweep_steps,
    "exchange": _exchange_steps,
    "cuts": _cut_steps,
    "savings": savings_steps,
    "insertion": insertion_steps,
}
