"""Values for all the variables of a model that make it drive given routes."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo

from heuristics.stopping import Stop, never
from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.model_reading import describe
from vrpmodel.backends.solver_answer import Request, Solver
from vrpmodel.errors import Stopped
from vrpmodel.formulations.base import Relation, Sum, Variable
from vrpmodel.formulations.core.network import drives_home
from vrpmodel.problem.checking.route_rules import drive
from vrpmodel.problem.checking.tours import Arc, check
from vrpmodel.problem.instance import Routes
from vrpmodel.problem.metrics import Floats
from vrpmodel.solving.model_arcs import ModelArcs
from vrpmodel.solving.starts.conflicts import conflict


class Completion:
    """Holds the routes, and lets HiGHS choose vehicles, directions and every other variable."""

    def __init__(
        self, arcs: ModelArcs, routes: Routes, vehicle_types: Sequence[int] | None, stop: Stop
    ) -> None:
        self._arcs, self._matrix, self._stop = arcs, arcs.matrix, stop
        self._on_edges, instance = arcs.formulation.on_edges, arcs.instance
        checked = check(instance, routes, vehicle_types=vehicle_types)
        self._walks: list[list[int]] = []
        self._turnable: list[list[int]] = []
        for route, kind in zip(checked.routes, checked.vehicle_types, strict=True):
            vehicle = instance.fleet[kind]
            self._walks.append([vehicle.depot, *route, vehicle.depot])
            forth, back = (drive(instance, stops, vehicle) for stops in (route, route[::-1]))
            is_directed = len(route) > 1 and not self._on_edges
            if is_directed and not back.faults and back.cost == forth.cost:
                self._turnable.append(self._walks[-1])

    def values(self) -> Floats | None:
        """The best values, or None if there are none. Routes are turned only if they must be.

        What only constraints that are not linear can decide is NaN.
        """
        values = self._solved(self._matrix, [])
        if values is None and self._turnable:
            values = self._solved(self._matrix, self._turnable)
        if values is None or not self._matrix.not_linear or not self._matrix.broken(values):
            return values
        return self._with_arcs_fixed(values)

    def conflict(self) -> list[str]:
        """A small set of constraints and bounds that no values for these routes satisfy."""
        matrix = self._matrix
        for walk in self._walks:
            closed = self._closed_arcs(walk)
            if closed and (walk not in self._turnable or self._closed_arcs(walk[::-1])):
                return closed[:1]
        if matrix.not_linear and (values := self._solved(matrix, self._turnable)) is not None:
            return list(filter(None, [matrix.broken(values)]))
        held = self._held(matrix, self._turnable)
        return [] if held is None else conflict(matrix, held, self._arcs.is_arc, self._stop)

    def _solved(self, matrix: Matrix, turnable: list[list[int]]) -> Floats | None:
        held = self._held(matrix, turnable)
        if held is None or (held.lower > held.upper).any():
            return None
        return best_values(held, Request(self._stop))

    def _held(self, matrix: Matrix, turnable: list[list[int]]) -> Matrix | None:
        """The linear part of the model, with rows that hold the routes and all other arcs shut."""
        relations = list(self._same_routes(turnable))
        if any(relation is False for relation in relations):
            return None
        walks = self._walks + [walk[::-1] for walk in turnable]
        allowed = {self._key(arc) for walk in walks for arc in pairwise(walk)}
        shut = (v for arc, own in self._arcs.variables.items() if arc not in allowed for v in own)
        held = matrix.linear_part(np.ones(len(matrix.rows), bool))
        held.upper = matrix.upper.copy()
        held.upper[matrix.columns(shut)] = 0
        held.lower = np.where(self._arcs.is_arc, matrix.lower.clip(0), matrix.lower)
        holder = pyo.ConcreteModel()
        holder.same_routes = pyo.ConstraintList()
        held.add_rows([holder.same_routes.add(each) for each in relations if each is not True])
        return held

    def _same_routes(self, turnable: list[list[int]]) -> Iterator[Relation]:
        for walk in self._walks:
            if walk not in turnable:
                yield from (self._use(arc) == times for arc, times in self._uses(walk).items())
                continue
            forwards = self._use((walk[1], walk[2]))
            yield from (self._use(arc) == forwards for arc in self._uses(walk))
            yield from (self._use(arc) == 1 - forwards for arc in self._uses(walk[::-1]))

    def _uses(self, walk: list[int]) -> Counter[Arc]:
        """A model of open routes is free to have an arc back to the depot, or none."""
        driven = walk if drives_home(self._arcs.instance) else walk[:-1]
        return Counter(map(self._key, pairwise(driven)))

    def _key(self, arc: Arc) -> Arc:
        return (min(arc), max(arc)) if self._on_edges else arc

    def _use(self, arc: Arc) -> Sum:
        return sum(self._arcs.variables.get(arc, ()))

    def _closed_arcs(self, walk: list[int]) -> list[str]:
        closed, name = [], self._arcs.instance.describe
        for (i, j), times in self._uses(walk).items():
            group: list[Variable] = self._arcs.variables.get((i, j), [])
            if not group:
                ends = f"from {name(i)} to {name(j)}"
                closed.append(f"the model's set of arcs, which has none {ends}")
            elif self._matrix.upper[self._matrix.columns(group)].sum() < times:
                closed.append(describe(group[0]))
        return closed

    def _with_arcs_fixed(self, values: Floats) -> Floats | None:
        """A product of an arc and another variable is linear once the arc is a number."""
        matrix, arcs = self._matrix, self._arcs.is_arc
        free = [matrix.variables[c] for c in np.flatnonzero(arcs) if not matrix.variables[c].fixed]
        before = matrix.current_values()
        try:
            matrix.assign(values)
            for variable in free:
                variable.fix()
            rest = Matrix(matrix.model, self._stop)
        finally:
            for variable in free:
                variable.unfix()
            matrix.assign(before)
        if rest.not_linear:
            only_arcs = np.where(arcs | matrix.fixed, values, math.nan)
            return None if matrix.broken(only_arcs) else only_arcs
        found = self._solved(rest, [])
        return None if found is None else matrix.values_from(rest, found)


def best_values(matrix: Matrix, request: Request) -> Floats | None:
    """Exact values that satisfy the matrix, or None. Raises Stopped where that stays unknown."""
    outcome = HighsSession(matrix, Solver()).solve(request)
    if outcome.termination == "failed":  # the objective may have no lower limit
        matrix = matrix.changed(costs=np.zeros_like(matrix.costs))
        outcome = HighsSession(matrix, Solver()).solve(request)
    if outcome.values is None and outcome.termination == "stopped":
        raise Stopped
    return None if outcome.values is None else exact_values(matrix, outcome.values, request.stop)


def exact_values(matrix: Matrix, values: Floats, stop: Stop = never) -> Floats | None:
    """A solver's values with whole integers, or None if only its tolerances made them fit."""
    values = matrix.rounded(values)
    if matrix.broken(values):  # a big-M may have bent the continuous values
        rest = matrix.holding(matrix.integer, values)
        if (settled := HighsSession(rest, Solver()).relax(Request(stop)).values) is not None:
            values = matrix.rounded(matrix.values_from(rest, settled))
    return None if matrix.broken(values) else values
