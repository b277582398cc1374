"""The units of a study's work, and the processes that do them one at a time."""

from dataclasses import dataclass, field, replace
from functools import partial

from heuristics.stopping import Stop
from vrpmodel import formats, solving
from vrpmodel.errors import SolverError
from vrpmodel.problem.checking.tours import check
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.problem.result import Result, Status
from vrpmodel.progress.budget import Budget
from vrpmodel.verification.runs.attempts import Attempt, run_built_in
from vrpmodel.verification.runs.plugins import Plugin
from vrpmodel.verification.runs.resolving import BuiltIn, Method
from vrpmodel.verification.runs.runner import PluginRunner
from vrpmodel.verification.runs.worker import CallFailed, Worker, describe_exit

# Our own code keeps its time limit. This much more allows for a first compile on a busy machine.
_BACKSTOP_SECONDS = 600.0
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


@dataclass(frozen=True)
class ProofTask:
    """Tasks are compared by their keys, so equal instances and equal heuristics share theirs."""

    instance_key: str
    instance: Instance = field(compare=False)
    time_limit: float
    memory_limit: float
    certifies: bool = False


@dataclass(frozen=True)
class RunTask:
    instance_key: str
    instance: Instance = field(compare=False)
    heuristic_key: str
    name: str = field(compare=False)
    method: Method = field(compare=False)
    seed: int
    time_limit: float


@dataclass(frozen=True)
class Proof:
    """What a study keeps of an exact solve. `crashed` ones are tried again next time."""

    status: Status
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    routes: Routes = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    crashed: bool = False
    certificate: str | None = None  # its text, which goes to a file and not to the database

    @property
    def is_settled(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def result(self, instance: Instance) -> Result:
        return Result(
            instance=instance,
            status=self.status,
            routes=self.routes,
            cost=self.cost,
            objective=self.cost,
            lower_bound=self.lower_bound,
            seconds=self.seconds,
            problems=self.problems,
            notes=formats.reading_notes(instance),
        )


Task = ProofTask | RunTask
Outcome = Proof | Attempt


def failure(task: Task, reason: str) -> Outcome:
    if isinstance(task, RunTask):
        return Attempt(failure=reason)
    return Proof("unknown", problems=[f"the exact solve {reason}"], crashed=True)


class TaskRunner:
    """One core's processes: one for our own code, and one for each plugged-in heuristic.

    So no plug-in shares memory with a proof or with another plug-in. Each process is kept from
    task to task, because starting one takes longer than solving a small instance.
    """

    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        self._worker = Worker(_ONE_THREAD)
        self._runners: dict[Plugin, PluginRunner] = {}

    def do(self, task: Task) -> Outcome:
        """A process that was killed from outside says nothing of its task, so that runs again."""
        outcome = self._try(task)
        reasons = outcome.problems if isinstance(outcome, Proof) else [outcome.failure or ""]
        killed = any(reason.endswith(describe_exit(-9)) for reason in reasons)
        return self._try(task) if killed and not self._stop() else outcome

    def close(self) -> None:
        self._worker.close()
        for runner in self._runners.values():
            runner.close()

    def _try(self, task: Task) -> Outcome:
        if isinstance(task, RunTask) and not isinstance(task.method, BuiltIn):
            if task.method not in self._runners:
                self._runners[task.method] = PluginRunner(task.method, self._stop)
            return self._runners[task.method].run(task.instance, task.seed, task.time_limit)
        seconds = 2 * task.time_limit + _BACKSTOP_SECONDS
        try:
            return self._worker.call(partial(_do_own, task), seconds=seconds, stop=self._stop)
        except CallFailed as error:
            return failure(task, str(error))


def _do_own(task: Task) -> Outcome:
    if isinstance(task, RunTask):
        assert isinstance(task.method, BuiltIn)
        return run_built_in(task.method.name, Budget(), task.instance, task.seed, task.time_limit)
    try:
        found = solving.solve(
            task.instance, time_limit=task.time_limit, memory_limit=task.memory_limit, threads=1
        )
    except SolverError as error:
        return failure(task, f"failed: {error}")
    # Vehicle types are not stored: the tour check gives routes their cheapest, so that is the cost.
    cost = None if found.cost is None else check(task.instance, found.routes).cost
    proof = Proof(
        found.status, cost, found.lower_bound, found.seconds, found.routes, found.problems
    )
    return _certified(task, proof) if task.certifies and proof.is_settled else proof


def _certified(task: ProofTask, proof: Proof) -> Proof:
    """The certificate has a time limit of its own, so that asking for it costs no optimum."""
    from vrpmodel.certificates.checker.verdict import meets
    from vrpmodel.certificates.writer.certifying import certify

    made = certify(task.instance, proof.routes, Budget(task.time_limit), task.memory_limit)
    if made.routes != proof.routes:  # they may be better by less than the margin of `optimal`
        cost = check(task.instance, made.routes).cost
        if cost is None or proof.cost is None or not meets(task.instance, cost, proof.cost):
            problem = "the certificate contradicts the solve"
            return Proof("unknown", problems=[problem], crashed=True)
    return replace(proof, certificate=made.text)
