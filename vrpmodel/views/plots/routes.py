"""Maps of routes: one solution, or two side by side."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, cast

from matplotlib.axes import Axes

from vrpmodel.errors import InputError
from vrpmodel.formats.routes.reader import check
from vrpmodel.problem.checking.route_rules import arcs_of
from vrpmodel.problem.checking.tours import DEPOT, Arc, Check
from vrpmodel.problem.instance import Instance, require_instance
from vrpmodel.problem.result import Result
from vrpmodel.views.driving import is_optional
from vrpmodel.views.plots.figures import PAIR_SIZE, axes_or_new
from vrpmodel.views.plots.fonts import drawable
from vrpmodel.views.plots.labels import shortened
from vrpmodel.views.plots.maps import BLUE, GREY, INK, VERMILION, Map, arc_key, route_style
from vrpmodel.views.text import (
    amount,
    cost_is_distance,
    cost_word,
    count,
    number,
    percent,
    vehicle_name,
)

_MOST_IN_LEGEND = 12
_MOST_LOAD_TAGS = 60
_OPTIONAL: dict[str, Any] = {"marker": "o", "color": GREY, "mfc": "#DDDDDD"}


def plot_routes(
    instance: Instance | Result | Check, routes: object = None, *, ax: Axes | None = None
) -> Axes:
    """Draw routes on a map, with their loads and the customers' names.

    Routes that break a rule are drawn too: missed customers are crossed out, and the subtours of
    a faulty model's answer are highlighted.

    Args:
        instance: An instance; or a result or a check, which brings its own routes.
        routes: Routes, arcs or a solved model, in any form that `check` takes. Without any, the
            map shows the customers alone.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Example:
        >>> routes = [[4, 6, 2, 7], [10, 5, 1], [3, 12, 9], [11, 8]]
        >>> vrpmodel.plot_routes(vrpmodel.example(), routes).get_title()
        '4 routes, distance 460.7422'
    """
    bare = routes is None and isinstance(instance, Instance)
    instance, checked = checked_routes(instance, routes)
    picture = Map(instance, axes_or_new(ax))
    if bare or not has_drawing(checked):
        return _draw_customers(picture)
    if checked.arcs and not (checked.routes or checked.subtours):
        return _draw_loose_arcs(picture, checked.arcs)
    driven = _driven(instance, checked)
    for index, (route, depot) in enumerate(driven):
        picture.draw_route(route, index, depot)
        load, capacity = math.fsum(instance.demands[route]), instance.capacity
        if checked.loads:
            load = checked.loads[index]
            capacity = instance.fleet[checked.vehicle_types[index]].capacity
        if len(driven) <= _MOST_IN_LEGEND:
            name = shortened(drawable(route_name(instance, checked, index)))
            label = f"{name}: load {amount(load)} of {amount(capacity)}"
            picture.explain(label, **route_style(index))
        elif len(driven) <= _MOST_LOAD_TAGS and route:
            picture.tag(route, amount(load), route_style(index)["color"])
    if _MOST_IN_LEGEND < len(driven) <= _MOST_LOAD_TAGS:
        of = "" if "mixed fleet" in instance.extra_rules else f", of {amount(instance.capacity)}"
        picture.explain(f"a route's load{of}", marker="s", ms=9, mfc="white", color=GREY, ls="none")
    _draw_unserved(picture, checked)
    return picture.finish(_summary(instance, checked))


def plot_comparison(
    instance: Instance | Result,
    routes: object,
    best: object = None,
    *,
    labels: tuple[str, str] = ("heuristic", "best"),
    ax: Axes | Sequence[Axes] | None = None,
) -> tuple[Axes, Axes]:
    """Draw two solutions side by side, and mark the arcs that only one of them drives.

    Args:
        instance: The instance. Two results need none: `plot_comparison(result, best)`.
        routes: The solution on the left, in any form that `plot_routes` takes.
        best: The solution on the right.
        labels: The headings of the two sides.
        ax: A pair of axes, or one that is split in two. By default, a new pyplot figure.

    Returns:
        The left and the right axes.

    Example:
        >>> instance = vrpmodel.example()
        >>> swept, exchanged = heuristics.sweep(instance), heuristics.sweep_tabu(instance)
        >>> left, right = vrpmodel.plot_comparison(instance, swept, exchanged)
        >>> print(left.get_title())
        heuristic
        4 routes, distance 476.5337, 3.43% longer
    """
    if isinstance(instance, Result):
        routes, best = (instance, routes) if best is None else (routes, best)
        instance = instance.instance
    if best is None:
        raise InputError("A comparison needs two solutions. Give the second as `best`.")
    sides = [checked_routes(instance, side)[1] for side in (routes, best)]
    # Counted, since a route with one customer drives the same line there and back.
    arcs = [Counter(arc_key(instance, arc) for arc in _arcs(instance, side)) for side in sides]
    shared = arcs[0] & arcs[1]
    titles = [_summary(instance, side) for side in sides]
    if all(side.feasible for side in sides) and sides[0].cost and sides[1].cost:
        excess = sides[0].cost / sides[1].cost - 1
        words = ("shorter", "longer") if cost_is_distance(instance) else ("less", "more")
        if abs(excess) > 1e-12:
            titles[0] += f", {percent(abs(excess))} {words[excess > 0]}"
    left, right = _two_axes(ax)
    styles = {"color": VERMILION, "linestyle": (0, (3, 1))}, {"color": BLUE}
    for side, axes in enumerate((left, right)):
        picture = Map(instance, axes)
        own = arcs[side] - shared
        picture.draw_arcs(sorted(shared), 1.2, color=GREY)
        picture.draw_arcs(sorted(own), 2.6, **styles[side])
        picture.draw_customers(instance.customers, 5, marker="o", color=INK)
        picture.explain("in both", color=GREY, linewidth=1.2)
        picture.explain(f"only here: {count(own.total(), 'arc')}", linewidth=2.6, **styles[side])
        _draw_unserved(picture, sides[side])
        picture.finish(titles[side], heading=labels[side])
    return left, right


def checked_routes(instance: Instance | Result | Check, routes: object) -> tuple[Instance, Check]:
    """The instance and the check that a picture's first two arguments stand for."""
    if isinstance(instance, Result | Check):
        instance, routes = cast(Instance, instance.instance), instance if routes is None else routes
    require_instance(instance)
    if isinstance(routes, Result | Check) and routes.instance == instance:
        # As it stands: checking its routes again would lose its subtours.
        return instance, routes if isinstance(routes, Check) else routes.rejected or routes.checked
    return instance, check(instance, [] if routes is None else routes)


def has_drawing(checked: Check) -> bool:
    """Whether there is an answer to draw, which may be a plan that leaves everyone out."""
    return bool(checked.routes or checked.arcs or checked.feasible)


def route_name(instance: Instance, checked: Check, index: int) -> str:
    """Such as `route 2`, or `route 2 (van)` in a mixed fleet."""
    if "mixed fleet" not in instance.extra_rules or not checked.vehicle_types:
        return f"route {index + 1}"
    return f"route {index + 1} ({vehicle_name(instance, checked.vehicle_types[index])})"


def _driven(instance: Instance, checked: Check) -> list[tuple[list[int], int]]:
    """Each route with its depot, and without stops that are no customers."""
    depots = [instance.fleet[k].depot for k in checked.vehicle_types]
    routes = [[stop for stop in route if stop in instance.customers] for route in checked.routes]
    return list(zip(routes, depots or [DEPOT] * len(routes), strict=True))


def _arcs(instance: Instance, checked: Check) -> list[Arc]:
    return [arc for each in _driven(instance, checked) for arc in arcs_of(instance, *each)]


def _summary(instance: Instance, checked: Check) -> str:
    parts = [count(len(checked.routes), "route")]
    if checked.subtours:
        parts.append(count(len(checked.subtours), "subtour"))
    if checked.cost is not None:
        parts.append(f"{cost_word(instance)} {number(checked.cost)}")
    if not checked.feasible:
        parts.append("not feasible")
    return ", ".join(parts)


def _draw_customers(picture: Map) -> Axes:
    customers = picture.instance.customers
    optional = [i for i in customers if is_optional(picture.instance, i)]
    picture.draw_customers(sorted({*customers} - {*optional}), marker="o", color=BLUE)
    picture.mark_nodes(optional, "optional customer", 6.5, **_OPTIONAL)
    return picture.finish(count(len(customers), "customer"))


def _draw_loose_arcs(picture: Map, arcs: list[Arc]) -> Axes:
    nodes = range(len(picture.points))
    known = [(i, j) for i, j in arcs if i in nodes and j in nodes]
    picture.draw_arcs(known, arrows=True, color=INK)
    picture.draw_customers(picture.instance.customers, marker="o", color=INK)
    entered, left = Counter(j for _, j in known), Counter(i for i, _ in known)
    if unbalanced := [i for i in nodes if entered[i] != left[i]]:
        picture.ring(unbalanced, "not left as often as it is entered")
    return picture.finish(f"{count(len(arcs), 'arc')}, forming no routes")


def _draw_unserved(picture: Map, checked: Check) -> None:
    """The customers that no route reaches: on a subtour, left out by choice, or missed."""
    if checked.subtours:
        arcs = [arc for cycle in checked.subtours for arc in pairwise([*cycle, cycle[0]])]
        picture.draw_arcs({arc_key(picture.instance, arc) for arc in arcs}, 1.4, color=INK)
        picture.draw_glow(arcs, "subtour: never meets a depot")
        picture.draw_nodes([tail for tail, _ in arcs], marker="o", color=INK)
    picture.mark_nodes(checked.left_out, "left out, at the loss of its prize", 7.5, **_OPTIONAL)
    reached = [*checked.routes, *checked.subtours, checked.left_out]
    missed = set(picture.instance.customers).difference(*reached)
    picture.mark_nodes(sorted(missed), "not visited", 10, marker="x", mew=2, color=INK)


def _two_axes(ax: Axes | Sequence[Axes] | None) -> tuple[Axes, Axes]:
    if ax is None or isinstance(ax, Axes):
        whole = axes_or_new(ax, PAIR_SIZE)
        whole.set_axis_off()
        return whole.inset_axes((0, 0, 0.47, 1)), whole.inset_axes((0.53, 0, 0.47, 1))
    if len(ax) != 2:
        raise InputError(f"A comparison needs one or two axes, not {len(ax)}.")
    return ax[0], ax[1]
