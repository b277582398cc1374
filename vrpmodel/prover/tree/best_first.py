"""Best-first search over nodes."""

import heapq
import math
from collections.abc import Callable
from itertools import count

from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.master.restricted import NumericalTroubleError
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.tree.node import Node, Subproblem, UnsettledError

# Raises a node's bound, and returns its children if it cannot close it.
Strategy = Callable[[Node], list[Subproblem]]


class Tree:
    """Reports to the clock's scoreboard the least bound of all that it has not ruled out.

    Args:
        cap: the bytes that waiting nodes may take.
        is_dive: whether the root holds only some of the solutions. The search then goes depth
            first, for the sake of the solutions that it meets, and reports no bound.
    """

    def __init__(
        self,
        problem: Problem,
        clock: WorkClock,
        root: Subproblem,
        strategy: Strategy,
        cap: float,
        *,
        is_dive: bool = False,
    ) -> None:
        self._is_dive = is_dive
        self._problem = problem
        self._clock = clock
        self._strategy = strategy
        self._room = cap
        self._order = count()
        self._open: list[tuple[float, int, Subproblem]] = []
        self._given_up = math.inf  # the least bound of a node that could not be finished
        self.obstacle = ""  # and why not
        self._push(root)

    def explore(self, until: float = math.inf) -> None:
        """Solve open nodes until none is left, or the clock shows this much work."""
        while self._open and self._clock.work < until:
            _, _, waiting = heapq.heappop(self._open)
            self._room += waiting.nbytes
            if waiting.bound <= self._cutoff:
                self._solve(waiting)
            self._report(math.inf)
            self._clock.spend()

    def _solve(self, waiting: Subproblem) -> None:
        node, children = None, []
        try:
            node = Node(self._problem, self._clock, waiting, self._report)
            children = self._strategy(node)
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
        if waiting.nbytes > self._room:
            self.obstacle = "it reached the memory limit"
            self._given_up = min(self._given_up, waiting.bound)
        else:
            self._room -= waiting.nbytes
            heapq.heappush(
                self._open, (0.0 if self._is_dive else waiting.bound, -next(self._order), waiting)
            )

    @property
    def _cutoff(self) -> float:
        return self._problem.cutoff(self._clock.board)

    def _report(self, current: float) -> None:
        if self._is_dive:
            return
        least = min(current, self._given_up, self._open[0][0] if self._open else math.inf)
        board = self._clock.board
        if least <= self._cutoff and least < math.inf:
            board.raise_bound(self._problem.objective(least))
        else:  # nothing above the cutoff was searched, so no more than this is proven
            board.raise_bound(math.nextafter(board.cutoff, math.inf))
