"""The ng-sets: which customers a path remembers having visited, at each node."""

import numpy as np

from vrpmodel.prover.bits import Flags, Floats, Int32s
from vrpmodel.prover.limits import light_customers
from vrpmodel.prover.master.paths import Paths, to_routes, walks
from vrpmodel.prover.problem import Problem

SLOTS = 64  # a label's memory is one word
_NEAREST = 8
_MOST_AFTER_GROWTH = 24
_LONGEST_CYCLE_TO_BAN = 8


def nearest_neighbourhoods(problem: Problem) -> Flags:
    """[node, customer]. Light customers all remember each other, so that every path ends."""
    apart = np.where(np.eye(problem.size, dtype=bool), -1, problem.separation)[1:, 1:]
    nearest = np.argsort(apart, axis=1, kind="stable")[:, :_NEAREST] + 1
    remembered = np.eye(problem.size, dtype=bool)
    np.put_along_axis(remembered[1:], nearest, True, axis=1)
    for limits, arcs in zip(problem.limits, problem.usable, strict=True):
        light = light_customers(limits[problem.critical], arcs)
        remembered |= np.outer(light, light)
    remembered[0, 0] = False
    return remembered


def ban_cycles(remembered: Flags, routes: Paths) -> Flags:
    """Grow the sets until they forbid the routes' short cycles (Roberti and Mingozzi 2014)."""
    grown = remembered.copy()
    for route in to_routes(routes):
        for customer, between in _cycles(route):
            roomy = grown[between].sum(axis=1) < _MOST_AFTER_GROWTH
            if len(between) < _LONGEST_CYCLE_TO_BAN and (roomy | grown[between, customer]).all():
                grown[between, customer] = True
    return grown


def forbidden(remembered: Flags, routes: Paths) -> Flags:
    """Which routes come back to a customer that they still remember."""
    ordered = np.sort(walks(routes), axis=1)
    repeats = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)).any(axis=1)
    repeats[repeats] = [
        any(remembered[between, customer].all() for customer, between in _cycles(route))
        for route in to_routes(routes[repeats])
    ]
    return np.asarray(repeats)


def _cycles(route: list[int]) -> list[tuple[int, list[int]]]:
    """Each customer that is visited again, with the stops in between."""
    last_seen: dict[int, int] = {}
    cycles = []
    for position, customer in enumerate(route):
        if customer in last_seen:
            cycles.append((customer, route[last_seen[customer] + 1 : position]))
        last_seen[customer] = position
    return cycles


def slot_tables(remembered: Flags, separation: Floats) -> tuple[Int32s, Int32s]:
    """`Graph.neighbours` and `Graph.slot`. A customer's slots are itself, then its nearest."""
    size = len(remembered)
    neighbours = np.full((size, SLOTS), -1, dtype=np.int32)
    slot = np.full((size, size), -1, dtype=np.int32)
    for node in range(1, size):
        others = np.flatnonzero(remembered[node])
        others = others[np.argsort(separation[node, others], kind="stable")]
        members = [node, *others[others != node]]
        neighbours[node, : len(members)] = members
        slot[node, members] = np.arange(len(members))
    return neighbours, slot
