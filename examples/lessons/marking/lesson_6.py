"""Judging a heuristic."""

from collections.abc import Callable
from statistics import mean

import numpy as np

import heuristics
import vrpmodel
from marking.tools import Routes, feasible_cost, optimum_of, require, require_gap
from vrpmodel import Instance


def check_gap_range(gap_range: Callable[[float, float, float], tuple[float, float]]) -> None:
    for cost, best, bound in [(110, 100, 88), (95, 100, 76), (60, 50, 50), (100, 100, 80)]:
        possible = [cost / optimum - 1 for optimum in range(bound, min(cost, best) + 1)]
        expected, given = (min(possible), max(possible)), gap_range(cost, best, bound)
        require(
            np.shape(given) == (2,) and np.allclose(given, expected),
            f"With cost {cost}, best {best} and bound {bound}, the gap can be from "
            f"{expected[0]:.4f} to {expected[1]:.4f}. You return {given}.",
        )


def check_improved(improved: Callable[[Instance], Routes]) -> None:
    instances = [vrpmodel.generate(9, seed=seed, route_size=4) for seed in range(100, 120)]
    gap = mean(
        feasible_cost(instance, improved(instance)) / optimum_of(instance) - 1
        for instance in instances
    )
    require(gap <= 0.05, f"The routes are feasible, but the mean gap is {gap:.2%}.")


def check_hard_for_savings(instance: Instance) -> None:
    require(isinstance(instance, vrpmodel.Instance), "Give a vrpmodel.Instance.")
    require(len(instance.customers) <= 5, "Use at most five customers.")
    require(instance.metric == "euclidean", "Use coordinates, not a matrix of distances.")
    limited = instance.vehicles or instance.min_vehicles or instance.max_distance
    require(not limited, "Leave the fleet and the length of a route free.")
    require_gap(instance, heuristics.savings(instance), 0.2)


CHECKS = [check_gap_range, check_improved, check_hard_for_savings]
