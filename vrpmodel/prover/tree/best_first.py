"""Best-first search over nodes."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count

from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.master.restricted import NumericalTroubleError
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.tactics import Tactics
from vrpmodel.prover.tree.node import Node, Subproblem, UnsettledError

# Raises a node's bound, and returns its children if it cannot close it.
Strategy = Callable[[Node], list[Subproblem]]


@dataclass
class Tree:
    """Reports to the clock's scoreboard the least bound of all that it has not ruled out."""

    problem: Problem
    clock: WorkClock
    tactics: Tactics
    strategy: Strategy
    room: float  # the bytes that waiting nodes may still take
    obstacle: str = ""  # why a node could not be finished
    _given_up: float = math.inf  # the least bound of such a node
    _open: list[tuple[float, int, Subproblem]] = field(default_factory=list)
    _order: Iterator[int] = field(default_factory=count)

    def explore(self, root: Subproblem, until: float = math.inf) -> None:
        """Solve open nodes until none is left, or the clock shows this much work."""
        self._push(root)
        while self._open and self.clock.work < until:
            _, _, waiting = heapq.heappop(self._open)
            self.room += waiting.nbytes
            if waiting.bound <= self._cutoff:
                self._solve(waiting)
            self._report(math.inf)
            self.clock.spend()

    def _solve(self, waiting: Subproblem) -> None:
        node, children = None, []
        try:
            node = Node(self.problem, self.clock, self.tactics, waiting, self._report)
            children = node.recorder.branched(self.strategy(node))
        except UnsettledError as error:
            self.obstacle = str(error)
        except NumericalTroubleError:
            self.obstacle = "an LP could not be solved accurately enough"
        except MemoryError:
            self.obstacle = "the machine ran out of memory"
        if not children and not (node and node.closed):
            self._given_up = min(self._given_up, (node or waiting).bound)
        for child in children:
            self._push(child)

    def _push(self, waiting: Subproblem) -> None:
        if waiting.nbytes > self.room:
            self.obstacle = "it reached the memory limit"
            self._given_up = min(self._given_up, waiting.bound)
        else:
            self.room -= waiting.nbytes
            heapq.heappush(self._open, (self._priority(waiting), -next(self._order), waiting))

    def _priority(self, waiting: Subproblem) -> float:
        """The least goes first, and of equals the newest."""
        return waiting.bound

    @property
    def _cutoff(self) -> float:
        return self.problem.cutoff(self.clock.board)

    def _report(self, current: float) -> None:
        least = min(current, self._given_up, self._open[0][0] if self._open else math.inf)
        board = self.clock.board
        if least <= self._cutoff and least < math.inf:
            board.raise_bound(self.problem.objective(least))
        else:  # nothing above the cutoff was searched, so no more than this is proven
            board.raise_bound(math.nextafter(board.cutoff, math.inf))
