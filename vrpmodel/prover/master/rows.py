"""The kinds of constraint in the master, and those that every master starts with."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from vrpmodel.prover import cut_states
from vrpmodel.prover.bits import Flags, Indices, Words, pack
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.side import LinearRow


@dataclass(frozen=True, eq=False)
class ArcRow:
    """lower ≤ (the arcs driven from a node in `tails` to one in `heads`) + variables ≤ upper.

    It counts the arcs of all networks. A cut may be dropped once it is slack.
    """

    tails: Flags
    heads: Flags
    lower: float = -math.inf
    upper: float = math.inf
    is_cut: bool = False
    variables: Mapping[int, float] = field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        return 400 + self.tails.nbytes + self.heads.nbytes


class Subset(NamedTuple):
    """Customers with weights: each has so many parts of a whole, which is 2, 3 or 4 parts."""

    members: tuple[int, ...]
    parts: tuple[int, ...]
    whole: int


@dataclass(frozen=True, eq=False)
class SubsetRow:
    """Σ over routes of ⌊the weights of its visits⌋ ≤ ⌊all the weights⌋ (Jepsen et al. 2008).

    A route forgets what falls short of a whole when it drives an arc outside `memory`. That
    weakens the cut and keeps pricing fast (Pecin et al. 2017).
    """

    subset: Subset
    memory: Flags | None  # [tail, head]; None for all arcs
    lower = -math.inf
    is_cut = True
    variables = MappingProxyType[int, float]({})

    @property
    def upper(self) -> float:
        return sum(self.subset.parts) // self.subset.whole

    @property
    def nbytes(self) -> int:
        return 400 + (0 if self.memory is None else 2 * self.memory.nbytes)

    @cached_property
    def remembered(self) -> Indices:
        """The flat positions of a limited memory."""
        return np.flatnonzero(False if self.memory is None else self.memory)


@dataclass(frozen=True, eq=False)
class TouchRow:
    """lower ≤ the routes that serve any of `members` ≤ upper. Labelling cannot price it."""

    members: Flags
    lower: float = -math.inf
    upper: float = math.inf
    is_cut: bool = False
    variables = MappingProxyType[int, float]({})

    @property
    def nbytes(self) -> int:
        return 400 + self.members.nbytes


Row = ArcRow | SubsetRow | TouchRow | LinearRow


def state_words(cuts: Sequence[SubsetRow], size: int) -> tuple[Words, Words, Words]:
    """The first three arrays of `Penalties`, for these cuts in this order."""
    words = max(1, -(-len(cuts) // cut_states.IN_A_WORD))
    weight, keep = np.zeros((size, words), np.uint64), np.zeros((size * size, words), np.uint64)
    thirds = np.zeros(words, np.uint64)
    if cuts:
        word, place = np.divmod(np.arange(len(cuts)), cut_states.IN_A_WORD)
        unit = np.uint64(1) << (cut_states.BITS * place).astype(np.uint64)
        members, parts, wholes = zip(*(row.subset for row in cuts), strict=True)
        whole, cut = np.array(wholes), np.repeat(np.arange(len(cuts)), list(map(len, members)))
        state = (np.concatenate(parts) * (4 // whole[cut])).astype(np.uint64)
        np.add.at(
            weight.reshape(-1), np.concatenate(members) * words + word[cut], state * unit[cut]
        )
        np.add.at(thirds, word, unit * (whole == 3))
        arcs, both_bits = [row.remembered for row in cuts], np.uint64(3) * unit
        cut = np.repeat(np.arange(len(cuts)), list(map(len, arcs)))
        np.add.at(keep.reshape(-1), np.concatenate(arcs) * words + word[cut], both_bits[cut])
        everywhere = pack(np.repeat([row.memory is None for row in cuts], cut_states.BITS))
        if everywhere.any():
            keep |= everywhere
    return weight, keep.reshape(size, size, words), thirds


def partitioning_rows(problem: Problem) -> list[Row]:
    """Each customer is visited once or left out, within the fleet's limits and the side rows."""
    anywhere, depot = np.ones(problem.size, dtype=bool), np.arange(problem.size) == 0
    rows: list[Row] = [*visiting_rows(problem)]
    rows.append(ArcRow(depot, anywhere, lower=problem.min_routes))
    rows.append(ArcRow(depot, anywhere, upper=problem.max_routes))
    for position, network in enumerate(problem.rules.networks):
        if network.count < problem.max_routes:
            rows.append(LinearRow(leaving(problem, position, 0), upper=network.count))
    return [*rows, *problem.side.rows]


def visiting_rows(problem: Problem) -> list[ArcRow]:
    """One arc enters each customer that is not left out."""
    anywhere, only = np.ones(problem.size, dtype=bool), np.eye(problem.size, dtype=bool)
    excuses = {customer: {position: 1.0} for customer, position in problem.left_out.items()}
    return [
        ArcRow(anywhere, only[customer], 1, 1, variables=excuses.get(customer, {}))
        for customer in problem.rules.customers
    ]


def leaving(problem: Problem, network: int, node: int) -> dict[tuple[int, int, int], float]:
    """The coefficients that count a network's visits to a customer, or at the depot its routes."""
    heads = np.flatnonzero(problem.usable[network, node]).tolist()
    return {(network, node, head): 1.0 for head in heads}
