"""Many heuristics on many instances. It stands above the views, as it writes their files."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from numbers import Number

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.formats.text import atomic
from vrpmodel.problem.instance import Instance
from vrpmodel.verification.runs.resolving import Heuristics
from vrpmodel.verification.studies.findings import Study
from vrpmodel.verification.studies.gathering import Solutions, Sources, gather
from vrpmodel.verification.studies.local import usable_cores
from vrpmodel.verification.studies.plan import StudyPlan, StudySettings, run_study

FILE_NAMES = ("results.csv", "table.tex", "report.html")
_MAX_SEED = 2**63 - 1  # SQLite's largest integer


def study(
    instances: Sources | dict[str, Instance],
    heuristics: Heuristics = None,
    *,
    output: str | os.PathLike[str],
    solutions: Solutions = None,
    seeds: int | Iterable[int] = 1,
    time_limit: float = 60.0,
    heuristic_time_limit: float | None = None,
    memory_limit: float = 4.0,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    certificates: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Study:
    """Run instances × heuristics × seeds in parallel, and prove each instance's optimum.

    Each result is stored as it arrives, so the same call resumes after Ctrl-C or a crash, and
    repeats only the runs of a heuristic whose code has changed.

    Args:
        instances: instances, files, .npz batches and folders of files; or a dict by name.
        heuristics: as for `verify`, but no fixed routes. With `solutions`, none by default.
        output: the folder for study.sqlite, results.csv, table.tex and report.html.
        solutions: tours computed elsewhere, a row for each instance with 0 between routes: an
            .npy file or an array, a list of files, or a dict that names files and arrays.
        seeds: the seeds, or how many to take from 0 up.
        time_limit: seconds for each exact solve.
        heuristic_time_limit: seconds for each run of a heuristic. By default, `time_limit`.
        memory_limit: GB for each exact solve.
        workers: how many tasks run at once on this machine. By default, one for each core.
        scheduler: the address of a Dask scheduler, whose workers then do the tasks.
        retry_failed: run again the stored runs that gave no routes.
        certificates: keep a proof of each optimum for `recheck`, in the folder `certificates`.
            Finding one has `time_limit` seconds of its own.
        progress: called with the number of finished tasks and of all tasks.

    Returns:
        The study. Its `rows` are those of results.csv.

    Raises:
        SolverError: a heuristic's checked routes contradict the bound of an exact solve.

    Example:
        >>> instances = [vrpmodel.generate(2, seed=seed) for seed in range(2)]
        >>> found = vrpmodel.study(instances, "savings", output="results", workers=1)
        >>> [row["gap"] for row in found.rows]
        [0.0, 0.0]
    """
    if workers is not None and scheduler is not None:
        raise InputError("Give workers or a scheduler, not both: a cluster has its own workers.")
    each = time_limit if heuristic_time_limit is None else heuristic_time_limit
    cores = usable_cores() if workers is None else workers
    settings = StudySettings(
        seeds=_checked_seeds(seeds),
        time_limit=validation.number(time_limit, "time_limit", positive=True),
        heuristic_time_limit=validation.number(each, "heuristic_time_limit", positive=True),
        memory_limit=validation.number(memory_limit, "memory_limit", positive=True),
        workers=validation.whole_number(cores, "workers", least=1),
        scheduler=scheduler,
        retry_failed=retry_failed,
        certificates=validation.flag(certificates, "certificates"),
    )
    plan = StudyPlan(gather(instances), heuristics, solutions, settings)
    folder = atomic.make_folder(output)
    for name in FILE_NAMES:
        atomic.require_writable(folder / name)
    with ThreadPoolExecutor(1) as meanwhile:  # what the report needs takes a second to load
        for module in ("vrpmodel.views.study.page", "scipy.special"):
            meanwhile.submit(import_module, module)
        found = run_study(plan, folder, progress or (lambda done, total: None))
    _write_files(found)
    return found


def _checked_seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, Number) or not isinstance(seeds, Iterable):
        return list(range(validation.whole_number(seeds, "seeds", least=1)))
    checked = list(dict.fromkeys(validation.whole_number(seed, "A seed") for seed in seeds))
    if not checked or max(checked) > _MAX_SEED:
        raise InputError(f"Give at least one seed, and none above {_MAX_SEED}.")
    return checked


def _write_files(found: Study) -> None:
    from vrpmodel.views.study.exports import as_csv, as_latex
    from vrpmodel.views.study.page import as_page

    for name, render in zip(FILE_NAMES, (as_csv, as_latex, as_page), strict=True):
        atomic.write_text(found.folder / name, render(found))
