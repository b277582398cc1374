"""Subtours."""

from collections.abc import Callable, Iterable
from itertools import combinations, permutations

import networkx as nx

import vrpmodel
from marking.tools import Arc, Model, broken_constraint, close, require
from vrpmodel import Instance


def cycles_of(arcs: list[Arc]) -> list[list[int]]:
    return [cycle for cycle in nx.simple_cycles(nx.DiGraph(arcs)) if 0 not in cycle]


def check_arcs(answer: Iterable[Arc]) -> None:
    arcs, nodes = [(i, j) for i, j in answer], list(range(7))
    require(set(arcs) <= set(permutations(nodes, 2)), "An arc joins two different nodes, 0 to 6.")
    require(sorted(i for i, _ in arcs) == nodes, "Leave each of the nodes 0 to 6 exactly once.")
    require(sorted(j for _, j in arcs) == nodes, "Equation 2-2 fails: enter each node once too.")
    count = len(cycles_of(arcs))
    require(count == 2, f"The equations hold, but you can have more subtours than {count}.")


def check_big_m(smallest_big_m: Callable[[Instance], int]) -> None:
    example = vrpmodel.example()
    for capacity in (6000, 3000, 4000, 9000, 30000):
        longest = max(
            size
            for size in example.customers
            if any(sum(loads) <= capacity for loads in combinations(example.demands[1:], size))
        )
        given = smallest_big_m(example.replace(capacity=capacity))
        require(
            close(given, longest),
            f"With the worked example's customers and capacity {capacity}, {given} is not it. "
            f"A route can have up to {longest} customers there.",
        )


def check_ban_pairs(ban_pairs: Callable[[Model], None]) -> None:
    instance = vrpmodel.generate(5, demands="unit", route_size=5).replace(vehicles=2)
    model = vrpmodel.build(instance, "paper", faults=["subtours"])
    variables = model.nvariables()
    ban_pairs(model)
    require(model.nvariables() == variables, "Add constraints only, and no variables.")
    for successors in permutations(model.NODES):
        arcs = list(enumerate(successors))
        if any(i == j for i, j in arcs if i != 0):
            continue
        has_pair = any(len(cycle) == 2 for cycle in cycles_of(arcs))
        for vehicle in model.VEHICLES:
            for (i, j, k), x in model.x.items():
                x.value = int(k == vehicle and (i, j) in arcs)
            allowed = broken_constraint(model) is None
            require(
                allowed != has_pair,
                f"Your model {'allows' if allowed else 'forbids'} vehicle {vehicle} to drive "
                f"{[(i, j) for i, j in arcs if i != j]}.",
            )


CHECKS = [check_arcs, check_big_m, check_ban_pairs]
