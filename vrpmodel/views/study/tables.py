"""A study's figures as blocks of plain text, which the terminal and the page both show."""

import math
from collections import Counter
from collections.abc import Sequence

from vrpmodel.verification.studies import statistics
from vrpmodel.verification.studies.findings import Case, Study
from vrpmodel.verification.studies.statistics import Estimate, Summary
from vrpmodel.views.summaries.blocks import Block, Facts, Remarks, Table
from vrpmodel.views.text import MISSING, count, percent, rules

_MOST_FAILURES = 5  # for each heuristic; results.csv has them all
_LONGEST_REASON = 300


def study_blocks(study: Study) -> list[Block]:
    cases = statistics.distinct(study.cases)
    summaries = [Summary(cases, name) for name in study.heuristics]
    tables = [gap_table(summaries), range_table(summaries)]
    return [facts(study), *(t for t in tables if t.rows), failures(study), cautions(study)]


def facts(study: Study) -> Facts:
    cases = statistics.distinct(study.cases)
    sizes = [len(case.optimum.instance.customers) for case in cases]
    statuses = Counter(case.optimum.status for case in cases)
    optima = {
        "proven": statuses["optimal"],
        "unproven": statuses["feasible"] + statuses["unknown"],
        "infeasible": statuses["infeasible"],
    }
    held = Counter(rules(case.optimum.instance) for case in cases)
    others = f" (and {count(len(held) - 1, 'other set')} of rules)" if len(held) > 1 else ""
    values = {
        "Instances": f"{len(cases):,}" + (f", of {span(sizes)} customers" if sizes else ""),
        "Optima": ", ".join(f"{size:,} {kind}" for kind, size in optima.items() if size),
        "Rules": held.most_common(1)[0][0] + others if held else "",
        "Seeds": ", ".join(map(str, study.seeds)),
        "Limits": f"{study.time_limit:g} s a proof, {study.heuristic_time_limit:g} s a run",
    }
    return Facts({name: value for name, value in values.items() if value})


def gap_table(summaries: Sequence[Summary]) -> Table:
    headers = ["Heuristic", "Feasible", "Mean gap", "95% interval", "Worst", "Optimal", "Time"]
    rows = [
        [
            summary.name,
            f"{summary.feasible}/{summary.runs}",
            value(summary.mean_gap),
            interval(summary.mean_gap),
            worst(summary),
            value(summary.optimal, digits=1),
            duration(summary.median_seconds),
        ]
        for summary in summaries
    ]
    return Table("Gap to the proven optimum", headers, rows, words=["Heuristic"])


def range_table(summaries: Sequence[Summary]) -> Table:
    rows = [
        [summary.name, str(summary.unproven), *map(gap, summary.mean_range)]
        for summary in summaries
        if summary.mean_range is not None
    ]
    headers = ["Heuristic", "Instances", "Mean gap at least", "Mean gap at most"]
    return Table("Where the optimum is unproven", headers, rows, words=["Heuristic"])


def reliability_table(summaries: Sequence[Summary]) -> Table:
    headers = ["Heuristic", "Optimal", "95% interval", "Worst", "On", "Share worse, at most"]
    rows = [
        [
            summary.name,
            value(summary.optimal, digits=1),
            interval(summary.optimal, digits=1),
            worst(summary),
            MISSING if summary.worst is None else summary.worst[0].name,
            MISSING if summary.beyond_worst is None else f"{summary.beyond_worst:.1%}",
        ]
        for summary in summaries
        if summary.optimal is not None
    ]
    return Table("Best and worst", headers, rows, words=["Heuristic", "On"])


def size_table(cases: Sequence[Case], names: Sequence[str]) -> Table:
    rows = [
        [span(ends), str(len(group)), *(value(statistics.mean_gap(group, n)) for n in names)]
        for ends, group in statistics.by_size(cases).items()
    ]
    return Table("Mean gap by size", ["Customers", "Instances", *names], rows)


def time_table(summaries: Sequence[Summary]) -> Table:
    rows = [[s.name, duration(s.median_seconds), duration(s.most_seconds)] for s in summaries]
    return Table("Time", ["Heuristic", "Median", "Longest"], rows, words=["Heuristic"])


def pair_table(cases: Sequence[Case], names: Sequence[str]) -> Table:
    headers = ["A", "B", "A better", "Tied", "B better", "A against B", "95% interval", "p"]
    rows = [
        [
            *(pair.first, pair.second, str(pair.wins), str(pair.ties), str(pair.losses)),
            value(pair.excess, sign="+"),
            interval(pair.excess, sign="+"),
            "<0.001" if pair.p_value < 0.001 else f"{pair.p_value:.3f}",
        ]
        for pair in statistics.pairs(cases, names)
        if pair.wins + pair.ties + pair.losses
    ]
    return Table("Paired comparisons", headers, rows, words=["A", "B"])


def failures(study: Study) -> Remarks:
    lines = []
    for name in study.heuristics:
        places: dict[str, list[str]] = {}
        for case in statistics.solvable(study.cases):
            for seed, run in case.runs[name].items():
                if not run.feasible:
                    places.setdefault(run.problems[0], []).append(f"{case.name}, seed {seed}")
        commonest = sorted(places.items(), key=lambda item: -len(item[1]))
        for reason, (first, *more) in commonest[:_MOST_FAILURES]:
            others = f" and {count(len(more), 'other run')}" if more else ""
            lines.append(f"{name} on {first}{others}: {reason[:_LONGEST_REASON]}")
        if unlisted := sum(len(runs) for _, runs in commonest[_MOST_FAILURES:]):
            lines.append(f"{name}: {count(unlisted, 'more failed run')} in results.csv")
    return Remarks("Failed runs", lines)


def cautions(study: Study) -> Remarks:
    cases = statistics.distinct(study.cases)
    runs = [run for case in cases for by_seed in case.runs.values() for run in by_seed.values()]
    notes = Counter(f"{run.name}: {note}" for run in runs for note in run.notes)
    lines = [f"{note} ({count(times, 'run')})" for note, times in notes.items()]
    for note in dict.fromkeys(note for case in cases for note in case.optimum.notes):
        first, *more = (case.name for case in cases if note in case.optimum.notes)
        lines.append(f"{first}{f' and {len(more)} more' if more else ''}: {note}")
    if study.pending:
        lines.append(
            f"Interrupted with {count(study.pending, 'task')} left. Run it again to resume."
        )
    if copies := len(study.cases) - len(cases):
        lines.append(f"Copies of another instance, left out of these figures: {copies}.")
    if any(run.gap == math.inf for run in runs):
        lines.append("Mean gaps leave out the infinite gaps that an optimum of 0 gives.")
    lines += [f"{case.name}: {problem}" for case in cases for problem in case.optimum.problems]
    return Remarks("Notes", lines)


def span(sizes: Sequence[int]) -> str:
    least, most = min(sizes), max(sizes)
    return str(least) if least == most else f"{least} to {most}"


def gap(fraction: float | None) -> str:
    return "infinite" if fraction == math.inf else percent(fraction)


def worst(summary: Summary) -> str:
    return gap(None if summary.worst is None else summary.worst[2].gap)


def value(estimate: Estimate | None, digits: int = 2, sign: str = "") -> str:
    return MISSING if estimate is None else f"{estimate.value:{sign}.{digits}%}"


def interval(estimate: Estimate | None, digits: int = 2, sign: str = "") -> str:
    if estimate is None or estimate.interval is None:
        return MISSING
    return " to ".join(f"{end:{sign}.{digits}%}" for end in estimate.interval)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return MISSING
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"
