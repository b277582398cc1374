"""Solving one model: cuts on its LP, then integer solves until the routes pass the tour check.

Only the scoreboard says `optimal`, when its bound meets its best solution. That is right as long
as these invariants hold:

1. A solution reaches the board only through `Incumbent`, which has checked it against the tour
   check and against the model's rows.
2. A cut removes no solution that passes the tour check. An exclusion removes one setting of the
   binary variables, and only after the best solution with that setting has been offered.
3. So the optimum is at least the smaller of a solver's bound and the best solution. `_raise_bound`
   passes on just that, and the solver's numerical error is already taken off.
4. The one other step is `Incumbent.close_within`, and the result says so in a note.
"""

import logging
import math
from enum import Enum

import numpy as np

from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.model_reading import scratch_block
from vrpmodel.backends.other_solvers import PyomoSession
from vrpmodel.backends.scaling import least_value
from vrpmodel.backends.solver_answer import HIGHS_NAMES, Outcome, Request, Solver
from vrpmodel.backends.solver_table import dialect_of
from vrpmodel.backends.tolerances import CONTINUOUS_TOLERANCE
from vrpmodel.errors import SolverError
from vrpmodel.problem.metrics import Floats
from vrpmodel.progress.scoreboard import OPTIMALITY_TOLERANCE
from vrpmodel.solving.cut_loop.added_rows import Cuts
from vrpmodel.solving.cut_loop.incumbent import Incumbent

_LP_SHARE = 0.5  # of the remaining time

log = logging.getLogger(__name__)


class RoundEnd(Enum):
    """How one run of the solver ended. None of these is a claim: the board has the last word."""

    CUT_OFF = "its solution broke a rule that is left to cuts, and these were added"
    EXCLUDED = "the solver's tolerances flattered its solution, which is now excluded"
    FINISHED = "there is a proof, or no time"
    STOPPED = "the solver stopped or failed short of an optimum"
    BOUND_CONTRADICTED = "known routes are below its bound"
    FAILS_TOUR_CHECK = "its solution fails the tour check, and the model allows that"
    TOO_COARSE = "its solution cannot be proven, and cannot be excluded"


_GO_ON = (RoundEnd.CUT_OFF, RoundEnd.EXCLUDED)


class IntegerRounds:
    """Reports a model's solutions and bounds to the incumbent's scoreboard.

    Attributes:
        took_start: whether the solver began with the start.
    """

    def __init__(self, incumbent: Incumbent, solver: Solver) -> None:
        self.took_start = False
        self._incumbent = incumbent
        self._board = incumbent.board
        self._matrix = incumbent.matrix
        self._solver = solver
        session = HighsSession if solver.name in HIGHS_NAMES else PyomoSession
        self._session = session(self._matrix, solver)
        self._has_start = self._has_excluded = False

    def run(self, start: Floats | None, *, tighten: bool) -> None:
        """Search until there is a proof or no time. The start satisfies the whole model."""
        board, matrix, incumbent = self._board, self._matrix, self._incumbent
        highs = self._session if isinstance(self._session, HighsSession) else None
        if start is not None:
            incumbent.offer(start)
            self._has_start = True
            if incumbent.values is None:  # the board had these routes already
                incumbent.values = start
            self.took_start = highs is not None and highs.accepts(start)
        if matrix.linear_objective:
            self._raise_bound(least_value(matrix.costs, matrix.lower, matrix.upper) + matrix.offset)
        with scratch_block(matrix.model) as block:
            cuts = Cuts(block, incumbent.arcs)
            if tighten and not incumbent.deviations.loosened and not matrix.not_linear:
                self._tighten(highs or HighsSession(matrix, self._solver), cuts)
            # A solver that was asked for by name gets its turn even where the LP has settled it.
            go_on = not (board.finished() if highs else board.budget.expired())
            while go_on:
                end = self._round(cuts)
                log.debug("A round of %s ended: %s.", self._solver.name, end.value)
                go_on = end in _GO_ON and not board.finished()

    def _tighten(self, session: HighsSession, cuts: Cuts) -> None:
        board, incumbent = self._board, self._incumbent
        board.announce("cuts on the LP")
        seconds = _LP_SHARE * board.budget.remaining
        request = Request(board.finished, seconds, start=incumbent.values)
        for outcome, violated in cuts.lp_rounds(session, request):
            values = outcome.values
            if values is not None and not violated and self._is_whole(values):
                self._offer_or_cut_off(values, cuts)
            self._raise_bound(outcome.bound)

    def _round(self, cuts: Cuts) -> RoundEnd:
        board = self._board
        board.announce("branch and bound")
        was_cut_off: dict[bytes, bool] = {}

        def is_cut_off(values: Floats) -> bool:
            key = self._matrix.rounded(values).tobytes()
            if key not in was_cut_off:
                was_cut_off[key] = self._offer_or_cut_off(values, cuts)
            return was_cut_off[key]

        outcome = self._session.solve(
            Request(
                board.budget.expired,
                board.budget.remaining,
                start=None if self._has_excluded else self._incumbent.values,
                on_solution=is_cut_off,
                on_bound=self._raise_bound,
            )
        )
        self.took_start |= outcome.took_start and self._has_start
        cut_off = outcome.values is not None and is_cut_off(outcome.values)
        self._raise_bound(outcome.bound)
        if outcome.termination == "failed" and not board.has_solution:
            raise SolverError(outcome.message)
        board.note(outcome.message)
        if self._is_contradicted(outcome.bound):
            return RoundEnd.BOUND_CONTRADICTED
        if cut_off:
            return RoundEnd.STOPPED if outcome.termination == "failed" else RoundEnd.CUT_OFF
        if outcome.values is None:
            return RoundEnd.FINISHED if board.finished() else RoundEnd.STOPPED
        return self._judge_last_solution(outcome, self._matrix.rounded(outcome.values), cuts)

    def _judge_last_solution(self, outcome: Outcome, values: Floats, cuts: Cuts) -> RoundEnd:
        """It has been offered already, and no cut removes it."""
        board, incumbent = self._board, self._incumbent
        checked = incumbent.arcs.check(values)
        if not checked.feasible:
            if outcome.termination == "optimal" or not board.has_solution:
                incumbent.rejected = values, checked
            return RoundEnd.FAILS_TOUR_CHECK
        if outcome.termination != "optimal" or not self._bounds_hold:
            return RoundEnd.STOPPED
        self._close_within_tolerance(outcome.bound)
        if board.finished():
            return RoundEnd.FINISHED
        if not self._binaries_say_all:
            board.note("The solver's tolerances are too coarse to prove this model's optimum.")
            return RoundEnd.TOO_COARSE
        cuts.exclude(values)
        self._has_excluded = True
        return RoundEnd.EXCLUDED

    def _close_within_tolerance(self, bound: float) -> None:
        """Accept a finished solver's bound that is only its own tolerance below the best."""
        tolerance = 2 * dialect_of(self._solver.name).tolerance
        if self._matrix.continuous_objective:
            tolerance = CONTINUOUS_TOLERANCE
        self._incumbent.close_within(0.0 if self._board.whole_objective else tolerance, bound)

    @property
    def _binaries_say_all(self) -> bool:
        """Whether a setting of the binary variables has been judged in full: see invariant 2."""
        matrix, incumbent = self._matrix, self._incumbent
        wide = incumbent.choices & ~matrix.binary & (matrix.lower < matrix.upper)
        open_ended = wide.any() or matrix.not_linear or incumbent.in_doubt
        return not (incumbent.deviations.own_rules and open_ended)

    def _offer_or_cut_off(self, values: Floats, cuts: Cuts) -> bool:
        """Offer a solution that passes the tour check. Say whether another one was cut off."""
        incumbent, values = self._incumbent, self._matrix.rounded(values)
        checked, lazy = incumbent.arcs.check(values), incumbent.formulation.lazy
        if checked.feasible:
            incumbent.consider(values, checked)
            return False
        if not incumbent.deviations.loosened:
            return cuts.forbid(checked)
        return lazy is not None and cuts.forbid(checked, only=lazy)

    def _raise_bound(self, bound: float) -> None:
        if self._is_contradicted(bound):
            self._board.note(
                "The solver gave a bound that known routes contradict, so it is ignored."
            )
        elif self._bounds_hold and not math.isnan(bound):
            self._board.raise_bound(min(bound, self._board.objective))

    def _is_contradicted(self, bound: float) -> bool:
        """After an exclusion the best solution may be gone, so the bound may rightly pass it."""
        best, is_inexact = self._board.objective, self._incumbent.deviations.own_objective
        share = CONTINUOUS_TOLERANCE if is_inexact else OPTIMALITY_TOLERANCE
        beyond = bound > best + self._board.margin(share, best)
        return beyond and not self._has_excluded

    @property
    def _bounds_hold(self) -> bool:
        """A model that makes every vehicle drive may have lost the optimum."""
        return "idle" not in self._incumbent.formulation.flaws

    def _is_whole(self, values: Floats) -> bool:
        return bool(np.abs(values - values.round())[self._matrix.integer].max(initial=0) < 1e-9)
