"""A study for other programs: its rows as CSV, and its main figures as a LaTeX table."""

import csv
import io

from vrpmodel.formats.text.cells import as_text_cell
from vrpmodel.verification.studies import statistics
from vrpmodel.verification.studies.findings import COLUMNS, Study
from vrpmodel.views.study import tables
from vrpmodel.views.summaries.blocks import Table
from vrpmodel.views.text import LATEX_ESCAPES, count, printable

# In braces, these are no argument of a row's closing \\, and form no ligature.
_ESCAPES = LATEX_ESCAPES | str.maketrans({"|": r"\textbar{}"} | {c: f"{{{c}}}" for c in "[]*`"})


def as_csv(study: Study) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for row in study.rows:
        writer.writerow(as_text_cell(v) if isinstance(v, str) else v for v in row.values())
    return text.getvalue()


def as_latex(study: Study) -> str:
    cases = statistics.distinct(study.cases)
    summaries = [statistics.Summary(cases, name) for name in study.heuristics]
    proven = sum(case.optimum.status == "optimal" for case in cases)
    exact = (
        f"Gap of the feasible runs on the {count(proven, 'instance')} with a proven optimum "
        f"({count(len(study.seeds), 'seed')} each). Feasible runs and median time cover all "
        f"{count(len(statistics.solvable(cases)), 'instance')}."
    )
    ranges = "Gap where the optimum is unproven: against the best routes and the lower bound."
    parts = [(tables.gap_table(summaries), exact), (tables.range_table(summaries), ranges)]
    floats = [_float(table, caption) for table, caption in parts if table.rows]
    return "\n".join(["% Needs \\usepackage{booktabs}.", *floats])


def escaped(text: str) -> str:
    return printable(text).translate(_ESCAPES).replace("--", "-{}-")


def _float(table: Table, caption: str) -> str:
    columns = "".join("l" if header in table.words else "r" for header in table.headers)
    head, *body = (" & ".join(map(escaped, row)) + r" \\" for row in [table.headers, *table.rows])
    lines = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{escaped(caption)}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
