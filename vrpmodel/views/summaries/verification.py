"""What is said about heuristics beside the optimum, and about an audited model."""

import math

from vrpmodel.verification.audit.verdict import Audit
from vrpmodel.verification.report import Candidate, Report
from vrpmodel.views.summaries.blocks import Block, Remarks, Table
from vrpmodel.views.summaries.instances import customer_table, instance_blocks
from vrpmodel.views.summaries.results import result_blocks
from vrpmodel.views.summaries.routes import route_table
from vrpmodel.views.text import MISSING, number, percent, seconds


def report_blocks(report: Report) -> list[Block]:
    proven = report.optimum.status == "optimal"
    candidates = report.candidates
    rows = [
        [c.name, str(len(c.routes) or MISSING), number(c.cost), seconds(c.seconds), gap_words(c)]
        for c in candidates
    ]
    headers = ["Heuristic", "Routes", "Cost", "Time", "Gap"]
    title = "Optimal routes" if proven else "Routes of the unfinished exact solve"
    return [
        *result_blocks(report.optimum, title, timetable=False),
        Table("Heuristics against the optimum", headers, rows, ["Heuristic", "Gap"]),
        Remarks("Why there is no gap", [f"{c.name}: {p}" for c in candidates for p in c.problems]),
        Remarks("Notes on heuristics", [f"{c.name}: {n}" for c in candidates for n in c.notes]),
    ]


def gap_words(candidate: Candidate) -> str:
    """An exact gap where the optimum is proven, and otherwise what the bound allows."""
    if candidate.gap_range is None:
        return "not feasible" if candidate.routes or candidate.cost is not None else "failed"
    if candidate.gap is not None:
        return f"{percent(candidate.gap)} {'above the optimum' if candidate.gap else '(optimal)'}"
    low, high = candidate.gap_range
    if math.isinf(high):
        return f"at least {percent(low)} above the optimum"
    return f"between {percent(low)} and {percent(high)} above the optimum"


def audit_blocks(found: Audit) -> list[Block]:
    title = "Audit" if found.fault is None else f"Fault: {found.fault}"
    blocks: list[Block] = [Remarks(title, [found.summary, *found.troubles])]
    if (instance := found.instance) is not None:
        blocks += [*instance_blocks(instance), customer_table(instance, len(instance.demands))]
    if found.optimum is not None and found.optimum.routes:
        blocks.append(route_table(found.optimum.checked, instance, "Optimal routes"))
    return blocks
