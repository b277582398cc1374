"""Splitting a node on a count that is whole in every solution, and not in the LP's.

The counts are those of an arc, of the arcs within a set of customers, of the routes in all or of
one network, of a network's visits to a customer, and the integer variables, among which are the
customers left out. Each branch is a row of the master, so it only changes arc costs in pricing.
"""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from heuristics.rules.routes import route_cost, route_fits
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.bits import Flags
from vrpmodel.prover.cuts.capacity_cuts import dissimilar
from vrpmodel.prover.cuts.growing import grow_sets
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.flows import WHOLE_WITHIN, fractionality, times_driven
from vrpmodel.prover.master.restricted import Master, NumericalTroubleError
from vrpmodel.prover.master.rows import ArcRow, TouchRow, leaving
from vrpmodel.prover.pricing.pricers import Pool
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.side import Candidate, LinearRow
from vrpmodel.prover.tree.node import Node, Subproblem, UnsettledError

BranchRow = ArcRow | TouchRow | LinearRow


def _on_arcs(node: Node, tries: int) -> list[BranchRow]:
    problem, flows = node.problem, node.master.flows()
    return [
        *_variables(node.master, tries // 3 + 1),
        *_fleets(problem, flows),
        *_assignments(problem, flows, tries // 4 + 1),
        *_arcs(problem, flows.sum(axis=0), tries - tries // 2),
        *(ArcRow(inside, inside) for inside in _sets(problem, flows.sum(axis=0), tries // 2)),
    ]


def _on_sets(node: Node, tries: int) -> list[BranchRow]:
    """The routes that serve a set, in any order. Pairs alone would do (Ryan and Foster 1981)."""
    problem, master, only = node.problem, node.master, np.eye(node.problem.size, dtype=bool)
    routes, values = master.support()
    served = only[paths.walks(routes)].any(axis=1) & ~only[0]
    together = np.triu(np.einsum("ri,rj->ij", served * values[:, None], served * 1.0), 1)
    flows = master.flows().sum(axis=0)
    weights = (0.2 + flows + flows.T) * (problem.separation + 1)
    pairs = _most_fractional(together, tries // 2, weights)
    sets = [~only[0], *_sets(problem, flows, tries // 2), *(only[i] | only[j] for i, j in pairs)]
    counts = [TouchRow(members) for members in sets]
    return [*compress(counts, fractionality(master.activities(counts)) > WHOLE_WITHIN)]


def branch(node: Node, tries: int, finalists: int = 1) -> list[Subproblem]:
    """Two nodes that hold all of this one's solutions between them.

    Of about `tries` candidates, it takes the one that raises the LP the most on both sides.
    With several `finalists`, the best are compared again after some pricing.
    """
    master, tactics = node.master, node.tactics
    master.drop_idle_cuts()
    master.solve()
    if master.needs_artificial:
        raise NumericalTroubleError
    if (candidate := master.candidate()) is not None:
        return _branch_away_from(node, candidate)
    counts = _on_sets(node, tries) if node.is_pool_of_sets else _on_arcs(node, tries)
    if not counts:
        raise NumericalTroubleError
    values = master.activities(counts)
    pairs = [_split(row, math.floor(value)) for row, value in zip(counts, values, strict=True)]

    gains = np.zeros(len(pairs))
    with master.probing(counts) as estimate:
        for at, pair in enumerate(pairs):
            nearer, farther = pair if values[at] % 1 < 0.5 else pair[::-1]
            first = _rise(node, estimate(at, nearer, tactics.probe_pivots))
            if first > tactics.hopeless * math.sqrt(np.sort(gains)[-finalists:][0]):
                gains[at] = first * _rise(node, estimate(at, farther, tactics.probe_pivots))
    best = [pairs[at] for at in np.argsort(-gains, kind="stable")[:finalists]]
    return _best_when_priced(node, best) if finalists > 1 else [*map(node.child, best[0])]


def _rise(node: Node, value: float) -> float:
    return max(min(value, node.cutoff) - node.master.value, node.tactics.least_rise)


def _best_when_priced(node: Node, pairs: list[tuple[BranchRow, BranchRow]]) -> list[Subproblem]:
    """New routes undo much of a rise, so the finalists get some (Pecin et al. 2017)."""
    best, best_gain = [], 0.0
    for pair in pairs:
        children, gain = [], 1.0
        for child in map(node.child, pair):
            trial = Node(node.problem, node.clock, node.tactics, child)
            gain *= _rise(node, trial.estimate())
            children.append(replace(child, snapshot=trial.master.snapshot()))
        if gain > best_gain:
            best, best_gain = children, gain
    return best


def _split(row: BranchRow, below: int) -> tuple[BranchRow, BranchRow]:
    return replace(row, upper=below), replace(row, lower=below + 1)


def _most_fractional(values: Floats, most: int, weights: Floats | float = 1.0) -> list[list[int]]:
    """The positions of values that are not whole."""
    fractions = fractionality(values)
    fractional = fractions > WHOLE_WITHIN
    order = np.argsort(-(fractions * weights)[fractional], kind="stable")
    return np.argwhere(fractional)[order[:most]].tolist()  # type: ignore[no-any-return]


def _variables(master: Master, most: int) -> list[BranchRow]:
    positions = master.fractional_variables()
    chosen = _most_fractional(master.variable_values[positions], most)
    return [LinearRow(variables={positions[place]: 1.0}) for (place,) in chosen]


def _fleets(problem: Problem, flows: Floats) -> list[BranchRow]:
    routes, depot = flows[:, 0].sum(axis=1), np.arange(problem.size) == 0
    counts: list[BranchRow] = [ArcRow(depot, ~depot)] if fractionality(routes.sum()) > 0.01 else []
    if len(routes) > 1:
        counts += [
            LinearRow(leaving(problem, k, 0)) for (k,) in _most_fractional(routes, len(routes))
        ]
    return counts


def _assignments(problem: Problem, flows: Floats, most: int) -> list[BranchRow]:
    if len(flows) == 1:
        return []
    weights = np.sqrt(problem.separation[0, 1:] + 1) * (problem.shares.max(axis=0)[1:] + 0.05)
    chosen = _most_fractional(flows[:, 1:].sum(axis=2), most, weights)
    return [LinearRow(leaving(problem, network, place + 1)) for network, place in chosen]


def _arcs(problem: Problem, flows: Floats, most: int) -> list[BranchRow]:
    only = np.eye(problem.size, dtype=bool)
    chosen = _most_fractional(times_driven(problem, flows), most, np.sqrt(problem.separation + 1))
    if problem.symmetric:
        return [ArcRow(only[i] | only[j], only[i] | only[j]) for i, j in chosen]
    return [ArcRow(only[tail], only[head]) for tail, head in chosen]


def _sets(problem: Problem, flows: Floats, most: int) -> list[Flags]:
    """Heavy sets that about one and a half routes enter."""
    chains = grow_sets(problem.shares, flows, kinds=1)
    load = np.cumsum(problem.shares.max(axis=0)[chains.added], axis=1)
    fractions = fractionality(chains.entering)
    merit = np.where((fractions > 0.15) & (chains.entering < 2), fractions * (load + 0.1), 0)
    order = np.argsort(-merit.max(axis=1), kind="stable")
    order = order[merit[order].any(axis=1)]
    sets = chains.members(order, merit[order].argmax(axis=1))
    return dissimilar(sets, 0.5, most)


def _branch_away_from(node: Node, candidate: Candidate) -> list[Subproblem]:
    """A whole solution that leaves the node open, say for a route too long: fix it piecemeal."""
    problem, master = node.problem, node.master
    flows = master.flows()
    driven = times_driven(problem, flows).round()
    facts = [
        LinearRow({(k, i, j): 1.0} | ({(k, j, i): 1.0} if problem.symmetric else {}), lower=times)
        for (k, i, j), times in zip(np.argwhere(driven).tolist(), driven[driven > 0], strict=True)
    ]
    absent = [at for at in problem.left_out.values() if master.variable_values[at] > 0.5]
    facts += [LinearRow(variables={position: 1.0}, lower=1) for position in absent]
    for fact in facts:
        if not any(
            row.lower >= fact.lower and (row.arcs, row.variables) == (fact.arcs, fact.variables)
            for row in master.rows.linear_rows
        ):
            count = replace(fact, lower=-math.inf)
            return [node.child(row) for row in _split(count, int(fact.lower) - 1)]
    visits = np.array([flows.sum(axis=(0, 1))[1:], flows.sum(axis=(0, 2))[1:]])
    if not np.allclose(visits, visits[0].round(), atol=1e-3):
        raise NumericalTroubleError
    if (visits[0] > 0.5).sum() + len(absent) != problem.size - 1:
        raise NumericalTroubleError
    _settle(
        node, candidate, is_connected=sum(map(len, candidate.routes)) == visits[0].round().sum()
    )
    return []


def _settle(node: Node, candidate: Candidate, *, is_connected: bool) -> None:
    """Every customer's arcs in and out are fixed, so the node holds these routes and no others."""
    problem, board = node.problem, node.clock.board
    node.clock.offer(candidate)
    driven = [
        (problem.rules.networks[network], route)
        for network, route in zip(candidate.networks, candidate.routes, strict=True)
    ]
    if is_connected and all(route_fits(*pair) for pair in driven):
        served = {stop for route in candidate.routes for stop in route}
        lost = [problem.rules.prizes[node] for node in problem.left_out if node not in served]
        terms = [*(route_cost(*pair) for pair in driven), *lost, problem.side.constant]
        rounding = min(1e-12 * math.fsum(map(abs, terms)), board.resolution)
        is_known = board.objective <= math.fsum(terms) + rounding
        is_settled = is_known and not problem.side.variables
    else:  # a pool's route may stand for a dearer order of its stops, which does fit
        is_settled = not (isinstance(node.pricer, Pool) and problem.depends_on_order)
    if is_settled:
        node.raise_bound(math.inf)
    elif not node.closed:
        raise UnsettledError("a solution lay too close to a limit or a bound to be judged")
