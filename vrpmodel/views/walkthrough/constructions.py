"""The methods that build routes: the sweep, savings and insertion, one picture a step."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import heuristics
from vrpmodel.problem.checking.route_rules import arcs_of
from vrpmodel.problem.checking.tours import DEPOT
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.views.plots.maps import GREY, INK, Map, route_style
from vrpmodel.views.text import amount, number
from vrpmodel.views.walkthrough.step import Step, last_step, unserved, walk

_WAITING: dict[str, Any] = {"marker": "o", "mfc": "white", "color": INK}


def sweep_steps(instance: Instance) -> Iterator[Step]:
    routes: Routes = []
    load = 0.0
    for step in heuristics.trace_sweep(instance):
        customer, demand = instance.label(step.customer), instance.demands[step.customer]
        vehicle = step.route + 1
        outcome = f"It fits in vehicle {vehicle}."
        if vehicle > len(routes):
            outcome = f"It opens vehicle {vehicle}."
            if (total := load + demand) > instance.capacity:
                outcome = f"Vehicle {vehicle - 1} would carry {amount(total)}, too much. {outcome}"
            routes.append([])
        routes[-1].append(step.customer)
        load = step.load
        facts = {
            "Angle": f"{step.angle:.4f} rad, {math.degrees(step.angle):.1f}°",
            f"Vehicle {vehicle}": walk(instance, routes[-1]),
            "Load": _load(instance, routes[-1]),
        }
        yield Step(
            f"The ray reaches customer {customer}, with demand {amount(demand)}. {outcome}",
            facts,
            partial(_draw_sweep, instance, [list(route) for route in routes]),
        )
    yield last_step(instance, routes, "Every customer is on a route, in order of angle.")


def _draw_sweep(instance: Instance, routes: Routes, *, ax: Axes) -> Axes:
    picture = Map(instance, ax)
    *closed, filling = routes
    for index, route in enumerate(closed):
        picture.draw_route(route, index)
    style = route_style(len(closed))
    picture.explain("the vehicle being filled", **style)
    picture.draw_nodes(filling, color=style["color"], marker=style.pop("marker"))
    picture.draw_arcs(arcs_of(instance, filling)[:-1], **style)
    waiting = unserved(instance, routes)
    picture.draw_nodes(waiting, label="not yet reached", **_WAITING)
    depot, customer = picture.points[[DEPOT, filling[-1]]]
    if (customer != depot).any():
        beyond = 2 * np.ptp(picture.points, axis=0).sum() / np.linalg.norm(customer - depot)
        picture.draw_guide(depot, depot + beyond * (customer - depot), "the ray")
    picture.ring(filling[-1:], "just added")
    return picture.finish(f"Sweep: {len(waiting)} of {len(instance.customers)} customers left")


def savings_steps(instance: Instance) -> Iterator[Step]:
    joined: Routes = []
    for join in heuristics.trace_savings(instance):
        stops, (tail, head) = list(join.stops), map(instance.label, join.pair)
        place = next((k for k, route in enumerate(joined) if route[0] in stops), len(joined))
        joined = [route for route in joined if route[0] not in stops]
        joined.insert(place, stops)
        yield Step(
            f"Driving from customer {tail} straight to {head} saves {number(join.saving)}. "
            "No other join that fits saves more.",
            {"Joined route": walk(instance, stops), "Load": _load(instance, stops)},
            partial(_draw, instance, "Savings", joined, join.pair),
        )
    yield last_step(instance, joined, "No join is left that fits and saves anything.")


def insertion_steps(instance: Instance) -> Iterator[Step]:
    routes: Routes = []
    for insertion in heuristics.trace_insertion(instance):
        stops, customer = list(insertion.stops), instance.label(insertion.customer)
        vehicle = insertion.route + 1
        why = f"gains the most by joining vehicle {vehicle}, and goes where it adds the least"
        if vehicle > len(routes):
            why = f"is the farthest that is left, and opens vehicle {vehicle}"
        routes = [*routes[: insertion.route], stops]
        facts = {f"Vehicle {vehicle}": walk(instance, stops), "Load": _load(instance, stops)}
        draw = partial(_draw, instance, "Insertion", routes, [insertion.customer])
        yield Step(f"Customer {customer} {why}.", facts, draw)
    yield last_step(instance, routes, "Every customer is on a route.")


def _draw(
    instance: Instance, method: str, routes: Routes, changed: Sequence[int], *, ax: Axes
) -> Axes:
    picture, waiting = Map(instance, ax), unserved(instance, routes)
    are_trips = method == "Savings"  # there, a customer outside the routes has a trip of its own
    for customer in waiting if are_trips else ():
        picture.draw_arcs(arcs_of(instance, [customer])[:1], 0.7, color=GREY)
    for index, route in enumerate(routes):
        picture.draw_route(route, index)
    state = "still alone" if are_trips else "not yet served"
    picture.draw_nodes(waiting, label=state, **_WAITING)
    picture.ring(changed, "just joined" if are_trips else "just inserted")
    return picture.finish(f"{method}: {len(waiting)} of {len(instance.customers)} {state}")


def _load(instance: Instance, route: list[int]) -> str:
    return f"{amount(instance.demands[route].sum())} of {amount(instance.capacity)}"
