"""Warm starts."""

from collections.abc import Callable

import pyomo.environ as pyo

import heuristics
import vrpmodel
from marking.tools import Model, Routes, arcs_of, broken_constraint, close, feasible_cost, require


def check_write_start(write_start: Callable[[Model, Routes], None]) -> None:
    for instance in (vrpmodel.example(), vrpmodel.generate(7, route_size=3)):
        model, routes = vrpmodel.build(instance, "mtz"), heuristics.savings(instance)
        driven = {arc for route in routes for arc in arcs_of(route)}
        write_start(model, routes)
        for variable in model.component_data_objects(pyo.Var):
            require(variable.value is not None, f"{variable.name} has no value.")
        for arc, x in model.x.items():
            require(close(x.value, arc in driven), f"For {routes}, {x.name} must not be {x.value}.")
        broken = broken_constraint(model)
        require(broken is None, f"For {routes}, your values break the constraint {broken}.")


def check_detour(routes: Routes) -> None:
    cost = feasible_cost(vrpmodel.example(), routes)
    driven = {arc for route in routes for arc in arcs_of(route)}
    require(not driven & {(4, 6), (6, 4)}, "The road between 4 and 6 is closed both ways.")
    require(cost < 470, f"The model accepts these routes, but their distance is {cost:.4f}.")


def check_can_prune(can_prune: Callable[[float, int], bool]) -> None:
    for incumbent in (100, 2741):
        for below in (7.5, 1.2, 1 + 5e-7, 1, 1 - 5e-7):
            require(
                not can_prune(incumbent - below, incumbent),
                f"With bound {incumbent - below} and incumbent {incumbent} you prune, "
                f"but the node may hold a solution of cost {incumbent - 1}.",
            )
        for below in (0.999, 0.5, 5e-7, 0, -3):
            require(
                can_prune(incumbent - below, incumbent),
                f"A node with bound {incumbent - below} cannot beat {incumbent}, but you keep it.",
            )


CHECKS = [check_write_start, check_detour, check_can_prune]
