"""An exact solve of a model: by the prover as far as its edits allow, and else as it stands."""

import math
from dataclasses import replace
from functools import partial

import pyomo.environ as pyo

from vrpmodel.backends import offsets
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.solver_answer import HIGHS_NAMES
from vrpmodel.errors import Stopped
from vrpmodel.formulations.base import Model
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.problem.metrics import Floats
from vrpmodel.problem.result import Progress, Result, WarmStart
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.solving.cut_loop.incumbent import Deviations, Incumbent
from vrpmodel.solving.cut_loop.integer_rounds import IntegerRounds
from vrpmodel.solving.horizons import read_model
from vrpmodel.solving.infeasibility import simple_reasons
from vrpmodel.solving.instance_solve import PROVER, SIMPLE_BOUNDS
from vrpmodel.solving.model_arcs import ModelArcs
from vrpmodel.solving.model_times import earliest_starts
from vrpmodel.solving.settings import Listener, Settings
from vrpmodel.solving.starts.model_start import held_report, held_solution, starting_values
from vrpmodel.solving.starts.start_routes import Start, StartSource

# Reading the model and its start may pass the time limit by this much, so that a start survives.
_GRACE_SECONDS = 1.0
# Up to this many customers, HiGHS ends about as soon as the prover's kernels are loaded.
_MOST_CUSTOMERS_WITHOUT_PROVER = 8


def solve_built(model: Model, source: StartSource, settings: Settings, budget: Budget) -> Result:
    origin = Origin.of(model)
    start = Start(origin.formulation.start_instance, source, budget, settings.solver.seed)
    try:
        matrix, doubt = read_model(model, partial(_is_overdue, budget))
    except Stopped:
        _unset(model)
        board = Scoreboard(origin.formulation.instance, budget)
        board.note("Time ran out while the model was being read.")
        return board.result(None, formulation=origin.formulation.name)

    def as_shown(progress: Progress) -> Progress:
        """With the objective's own sign, and without a bound that is an upper one or in doubt."""
        cost = None if progress.cost is None else matrix.sign * progress.cost
        has_bound = matrix.sign == 1 and doubt is None
        return replace(progress, cost=cost, lower_bound=progress.lower_bound if has_bound else None)

    show = settings.progress
    listener = None if show is None else lambda progress: show(as_shown(progress))
    result = _ModelSolve(matrix, start, settings, budget, listener).result()
    result = replace(result, history=list(map(as_shown, result.history)))
    if doubt is not None and result.proved_by != SIMPLE_BOUNDS:
        result = _without_claims(result, doubt)
    return result if matrix.sign == 1 else _maximised(result)


class _ModelSolve:
    def __init__(
        self,
        matrix: Matrix,
        start: Start,
        settings: Settings,
        budget: Budget,
        show: Listener | None,
    ) -> None:
        self._matrix, self._start, self._settings = matrix, start, settings
        origin = self._origin = Origin.of(matrix.model)
        formulation = origin.formulation
        deviations = Deviations(
            own_rules=True,
            own_objective=not origin.minimises_distance(matrix.model),
            loosened=bool(formulation.flaws or origin.loosening(matrix.model)),
        )
        has_instance_costs = not deviations.own_objective and not deviations.loosened
        self._new_board = partial(
            Scoreboard,
            formulation.instance,
            budget,
            whole_objective=None if has_instance_costs else matrix.whole_objective,
            offset=matrix.offset,
            resolution=offsets.resolution(matrix) if deviations.own_objective else math.inf,
        )
        self._board = self._new_board(listener=show)
        self._incumbent = Incumbent(self._board, ModelArcs(formulation, matrix), deviations)
        self._report: WarmStart | None = None  # None until a start has been looked for
        self._obstacle: str | None = None

    def result(self) -> Result:
        board, incumbent = self._board, self._incumbent
        keeps_rules = not incumbent.deviations.loosened
        if keeps_rules and (reasons := simple_reasons(board.instance, board.budget.expired)):
            _unset(self._matrix.model)
            board.raise_bound(math.inf)
            return self._result(SIMPLE_BOUNDS, reasons)
        board.announce("finding a start")
        if self._wants_prover():
            self._use_prover()
        if self._report is not None and board.finished():
            return self._result(PROVER, [])
        self._solve_as_it_stands()
        impossible = self._origin.adopted and board.status == "infeasible"
        problems = ["the model has no solution"] if impossible else []
        return self._result(self._settings.solver.name, problems)

    def _wants_prover(self) -> bool:
        settings = self._settings
        if settings.prover is not None or self._origin.adopted:
            return bool(settings.prover) and not self._origin.adopted
        defaults = settings.cuts and settings.formulation == "auto"
        is_small = len(self._board.instance.customers) <= _MOST_CUSTOMERS_WITHOUT_PROVER
        return defaults and settings.solver.name in HIGHS_NAMES and not is_small

    def _use_prover(self) -> None:
        # These load SciPy and Numba, which a model that is solved as it stands never needs.
        from vrpmodel.prover.proof import suits
        from vrpmodel.solving.edits.edited_rows import NotUnderstood
        from vrpmodel.solving.edits.proving import RelaxedProof
        from vrpmodel.solving.edits.relaxation import relax

        board, incumbent = self._board, self._incumbent
        try:
            if not suits(board.instance, self._settings.memory_limit):
                raise NotUnderstood("the instance is too large for it")
            relaxation = relax(self._origin, self._matrix, board.budget.expired)
        except (NotUnderstood, Stopped) as reason:
            self._obstacle = str(reason) or None
            return
        proof = RelaxedProof(incumbent, relaxation, self._new_board)
        if self._start.automatic:
            held, values = held_solution(incumbent.arcs)
            report = WarmStart("ruin-recreate")
            if held is not None and values is not None:
                incumbent.offer(values, held)
                report = held_report(held)
            _unset(self._matrix.model)
            stage = proof.search(None if held is None else held.routes, self._settings.solver.seed)
            report = replace(report, cost=stage.cost, stages=[*report.stages, stage])
        else:
            values, report = self._starting_values()
            if values is not None:
                incumbent.offer(values)
        self._report = replace(report, accepted=board.has_solution)
        proof.run(self._settings)
        self._obstacle = proof.obstacle

    def _solve_as_it_stands(self) -> None:
        rounds = IntegerRounds(self._incumbent, self._settings.solver)
        if self._report is not None:
            rounds.run(self._incumbent.values, tighten=self._settings.cuts)
            return
        values, self._report = self._starting_values()
        rounds.run(values, tighten=self._settings.cuts)
        self._report = replace(self._report, accepted=rounds.took_start)

    def _starting_values(self) -> tuple[Floats | None, WarmStart]:
        board, overdue = self._board, partial(_is_overdue, self._board.budget)
        found = starting_values(self._incumbent.arcs, self._start, board.notes, overdue)
        _unset(self._matrix.model)
        return found

    def _result(self, proved_by: str, problems: list[str]) -> Result:
        """The board's result, with its solution written into the model."""
        incumbent, report = self._incumbent, self._report or WarmStart()
        if "idle" in incumbent.formulation.flaws:
            self._board.note("This model makes every vehicle drive, so it proves nothing.")
        for lifted in self._origin.widened(amounts_only=True)[:1]:
            self._board.note(
                f"The range of {lifted.name} was widened, but that softens no window or limit: "
                "the model's other rows and the tour check still keep the instance's hard one. "
                "To soften it, widen it in the instance, and add its cost to that model."
            )
        result = self._board.result(
            proved_by,
            problems,
            formulation=incumbent.formulation.name,
            warm_start=report,
            prover_obstacle=self._obstacle,
        )
        if incumbent.values is not None:
            incumbent.values, starts = earliest_starts(self._matrix, incumbent.values)
            self._matrix.assign(incumbent.values)
            result = replace(result, named_starts=starts)
        if incumbent.rejected is not None and result.status != "optimal":
            keep_best = report.cost is not None or not incumbent.deviations.loosened
            return _with_faults(result, incumbent, keep_best=keep_best)
        return result


def _is_overdue(budget: Budget) -> bool:
    return budget.interrupted or budget.elapsed > budget.seconds + _GRACE_SECONDS


def _unset(model: Model) -> None:
    """An earlier solution must not pass for the answer of a solve that ends without one."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is not None and not variable.fixed:
            variable.set_value(None)


def _without_claims(result: Result, doubt: str) -> Result:
    """What is left of a result that holds only within a horizon which nobody asked for."""
    return replace(
        result,
        status="unknown" if result.cost is None else "feasible",
        lower_bound=None,
        proved_by=None,
        problems=[] if result.status == "infeasible" else result.problems,
        notes=[*result.notes, f"Nothing is proven. {doubt}"],
    )


def _with_faults(result: Result, incumbent: Incumbent, *, keep_best: bool) -> Result:
    """The result of a model whose own answer fails the tour check."""
    assert incumbent.rejected is not None
    matrix, (values, checked) = incumbent.matrix, incumbent.rejected
    objective = matrix.value(values)
    result.notes.append(
        f"The model's own answer, {matrix.sign * objective:.4f}, fails the tour check."
    )
    if keep_best and incumbent.values is not None:
        return replace(result, problems=checked.problems, rejected=checked)
    matrix.assign(values)
    return replace(
        result,
        status="unknown",
        routes=[],
        cost=None,
        objective=objective,
        lower_bound=None,
        proved_by=None,
        problems=checked.problems,
        rejected=checked,
    )


def _maximised(result: Result) -> Result:
    """Undo the negation. The bound is an upper one, so it goes into a note until it is met."""
    objective = None if result.objective is None else 0.0 - result.objective
    if result.status != "optimal" and result.lower_bound is not None:
        result.notes.append(f"No solution's objective is above {-result.lower_bound:.10g}.")
    bound = objective if result.status == "optimal" else None
    return replace(result, objective=objective, lower_bound=bound)
