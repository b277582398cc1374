"""A study from start to end: plan the tasks, do those that are not stored, and judge the runs."""

import re
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from vrpmodel.errors import InputError, SolverError
from vrpmodel.formats.text import atomic
from vrpmodel.problem.instance import Instance
from vrpmodel.progress.budget import Budget
from vrpmodel.verification.identity import heuristic_key, instance_key
from vrpmodel.verification.report import judge
from vrpmodel.verification.runs.attempts import Attempt
from vrpmodel.verification.runs.resolving import Heuristics, by_name, require_method
from vrpmodel.verification.studies.cluster import run_on_cluster
from vrpmodel.verification.studies.findings import Case, Study
from vrpmodel.verification.studies.gathering import Solutions, given_attempts
from vrpmodel.verification.studies.local import run_locally
from vrpmodel.verification.studies.store import Store
from vrpmodel.verification.studies.tasks import Outcome, Proof, ProofTask, RunTask, Task

Files = dict[ProofTask, list[Path]]  # for its certificate: one for each name of the instance


@dataclass(frozen=True, kw_only=True)
class StudySettings:
    seeds: list[int]
    time_limit: float
    heuristic_time_limit: float
    memory_limit: float
    workers: int
    scheduler: str | None
    retry_failed: bool
    certificates: bool = False


class StudyPlan:
    """Every task of a study.

    Given tours are no tasks: checking them takes no time, so it is done afresh in each call.
    """

    def __init__(
        self,
        instances: dict[str, Instance],
        heuristics: Heuristics,
        solutions: Solutions,
        settings: StudySettings,
    ) -> None:
        if settings.certificates:
            _require_certifiable(instances)
        self.tours = given_attempts(solutions, instances)
        tours_alone = self.tours and not heuristics
        given = {} if tours_alone else by_name(heuristics, instances.values())
        for name in given.keys() & self.tours.keys():
            raise InputError(f"{name} names both a heuristic and solutions. Rename the latter.")
        methods = {name: require_method(name, item) for name, item in given.items()}
        self._heuristics = [(heuristic_key(methods[k], given[k]), k, methods[k]) for k in given]
        self.settings = settings
        self.names = [*given, *self.tours]
        terms = settings.time_limit, settings.memory_limit, settings.certificates
        self.proofs = {k: ProofTask(instance_key(v), v, *terms) for k, v in instances.items()}
        # The largest first, so that no core is left alone with a long proof at the end.
        proofs = sorted(self.proofs.values(), key=lambda proof: -len(proof.instance.demands))
        tasks: list[Task] = []
        for proof in proofs:
            tasks += [proof, *self.runs(proof)]
        self.tasks = list(dict.fromkeys(tasks))

    def runs(self, proof: ProofTask) -> list[RunTask]:
        seconds = self.settings.heuristic_time_limit
        return [
            RunTask(proof.instance_key, proof.instance, *heuristic, seed, seconds)
            for heuristic in self._heuristics
            for seed in self.settings.seeds
        ]


def run_study(plan: StudyPlan, folder: Path, progress: Callable[[int, int], None]) -> Study:
    settings, files = plan.settings, _certificate_files(plan, folder)
    with closing(Store(folder)) as store:
        stored = {task: _stored(store, task, settings, files) for task in plan.tasks}
        outcomes = {task: outcome for task, outcome in stored.items() if outcome is not None}
        reused = len(outcomes)
        progress(reused, len(plan.tasks))
        todo = [task for task in plan.tasks if task not in outcomes]
        budget = Budget()
        if settings.scheduler is None or not todo:
            finishing = run_locally(todo, settings.workers, budget.expired)
        else:
            finishing = run_on_cluster(todo, settings.scheduler, budget.expired)
        with budget.catching_interrupts(), closing(finishing):
            for task, outcome in finishing:
                outcomes[task] = _saved(store, task, outcome, files)
                progress(len(outcomes), len(plan.tasks))
    return Study(
        folder=folder,
        heuristics=plan.names,
        seeds=settings.seeds,
        time_limit=settings.time_limit,
        heuristic_time_limit=settings.heuristic_time_limit,
        computed=len(outcomes) - reused,
        reused=reused,
        pending=len(plan.tasks) - len(outcomes),
        cases=[_case(k, plan, outcomes) for k, proof in plan.proofs.items() if proof in outcomes],
    )


def _require_certifiable(instances: dict[str, Instance]) -> None:
    from vrpmodel.certificates.checker.network import require_covered

    for name, instance in instances.items():
        try:
            require_covered(instance)
        except InputError as error:
            raise type(error)(error.cause, name) from None


def _certificate_files(plan: StudyPlan, folder: Path) -> Files:
    """A file's name has the instance's key in it, so a changed instance gets a new file."""
    files: Files = {}
    for name, task in plan.proofs.items():
        stem = re.sub(r"[^\w-]+", "_", name)[:50] + "." + task.instance_key[:12]
        files.setdefault(task, []).append(folder / "certificates" / f"{stem}.json")
    return files


def _stored(store: Store, task: Task, settings: StudySettings, files: Files) -> Outcome | None:
    """An earlier call's outcome, unless the task has to be done again."""
    if isinstance(task, RunTask):
        attempt = store.attempt(task)
        return None if attempt and attempt.failure and settings.retry_failed else attempt
    proof = store.proof(task)
    needs_files = task.certifies and proof is not None and proof.is_settled
    return None if needs_files and not all(map(Path.is_file, files[task])) else proof


def _saved(store: Store, task: Task, outcome: Outcome, files: Files) -> Outcome:
    """Store the outcome, and give it back without its certificate, which may be large."""
    if isinstance(task, RunTask):
        assert isinstance(outcome, Attempt)
        store.save_attempt(task, outcome)
        return outcome
    assert isinstance(outcome, Proof)
    if not outcome.crashed:
        store.save_proof(task, outcome)
    if outcome.certificate is not None:
        for path in files[task]:
            atomic.make_folder(path.parent)
            atomic.write_text(path, outcome.certificate)
    return replace(outcome, certificate=None)


def _case(name: str, plan: StudyPlan, outcomes: dict[Task, Outcome]) -> Case:
    """Stored routes go through the tour check each time, so no stored cost is ever believed."""
    task = plan.proofs[name]
    proof, instance = outcomes[task], task.instance
    assert isinstance(proof, Proof)
    checked = {
        (run.name, run.seed): attempt.checked(run.name, instance)
        for run in plan.runs(task)
        if isinstance(attempt := outcomes.get(run), Attempt)
    }
    for label, attempts in plan.tours.items():
        checked[label, plan.settings.seeds[0]] = attempts[name].checked(label, instance)
    optimum = proof.result(instance)
    case = Case(name, task.instance_key, optimum, {k: {} for k in plan.names}, [*plan.tours])
    try:
        judged = judge(optimum, checked.values())
    except SolverError as error:
        raise SolverError(f"{name}: {error}") from None
    for (heuristic, seed), candidate in zip(checked, judged, strict=True):
        case.runs[heuristic][seed] = candidate
    return case
