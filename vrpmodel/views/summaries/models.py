"""What is said about the models themselves: their bounds, and an export."""

from typing import TYPE_CHECKING

from vrpmodel.problem.instance import Instance
from vrpmodel.views.summaries.blocks import Block, Facts, Remarks, Table
from vrpmodel.views.summaries.instances import instance_facts
from vrpmodel.views.text import MISSING, count, number, percent

if TYPE_CHECKING:
    from vrpmodel.solving.exporting import Export
    from vrpmodel.solving.lp_bounds import Bounds


def bounds_blocks(bounds: "Bounds") -> list[Block]:
    best = bounds.best
    if best.cost is None:
        reference = f"none: the status is {best.status}"
    elif best.status == "optimal":
        reference = f"against the proven optimum, {number(best.cost)}"
    else:
        reference = f"against the best routes found, {number(best.cost)}, not proven optimal"
    headers = ["Formulation", "Variables", "Constraints", "LP bound", "Gap", "With cuts", "Gap"]
    rows = [
        [
            row.formulation,
            *(MISSING if n is None else f"{n:,}" for n in (row.variables, row.constraints)),
            *(_bound(row.lp_bound), percent(row.gap)),
            *(_bound(row.cut_bound), percent(row.cut_gap)),
        ]
        for row in bounds.rows
    ]
    return [
        Facts({**instance_facts(best.instance), "Gaps": reference}),
        Table("Size and LP bound of each formulation", headers, rows, ["Formulation"]),
        Remarks("Problems", best.problems),
        Remarks("Notes", [f"{row.formulation}: {row.note}" for row in bounds.rows if row.note]),
    ]


def export_blocks(instance: Instance, export: "Export") -> list[Block]:
    size = f"{count(export.variables, 'variable')}, {count(export.constraints, 'constraint')}"
    start = "none" if export.start is None else f"{export.start}: cost {number(export.start_cost)}"
    facts = {"Model": f"{export.model}: {export.formulation}, {size}", "Start": start}
    return [Facts(instance_facts(instance) | facts), Remarks("Notes", export.notes)]


def _bound(value: float | None) -> str:
    """Whole bounds get decimals too, so that a column lines up."""
    return number(value) if value is None or abs(value) < 1 else f"{value:.4f}"
