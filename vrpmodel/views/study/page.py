"""A study as one page that needs no script, network or other file."""

from collections.abc import Iterator, Sequence
from functools import partial
from importlib.resources import files

from vrpmodel.verification.studies import statistics
from vrpmodel.verification.studies.findings import Study
from vrpmodel.verification.studies.statistics import Summary
from vrpmodel.views.plots.figures import svg_img
from vrpmodel.views.study import charts, tables
from vrpmodel.views.summaries.blocks import Remarks, Table
from vrpmodel.views.text import number, tag

_GAPS = (
    "A gap is (cost − optimum) / optimum, over feasible runs on instances with a proven optimum. "
    "So read it beside the count of feasible runs. Seeds are averaged within each instance, and "
    "the interval is Student's t over instances. Feasible and Time (a median) cover all runs."
)
_RANGES = (
    "These instances are in none of the exact gaps. The least gap is against the best routes that "
    "anything found, and the most is against the lower bound. A longer time limit narrows it."
)
_RELIABILITY = (
    "Optimal is the share of runs that reach the proven optimum, with Wilson's interval over "
    "instances. A worst case has no interval of its own. The last column says, with 95% "
    "confidence, how many instances drawn like these could be worse still."
)
_SIZES = "Exact gaps only. Bars are 95% intervals."
_PAIRS = (
    "On the instances where both gave feasible routes, proven or not. A against B is the "
    "geometric mean of A's cost over B's, less 1: negative where A is better. p is from the "
    "two-sided sign test over instances, with Holm's correction for the number of pairs."
)
_TIMES = "Of the runs that gave routes, without loading or compiling. Runs shared the machine."


def as_page(study: Study) -> str:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    body = "\n".join(_sections(study))
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Heuristics against the optimum</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
</head>
<body><main>
<h1>Heuristics against the optimum</h1>
{body}
</main></body>
</html>
"""


def _sections(study: Study) -> Iterator[str]:
    cases, names = statistics.distinct(study.cases), study.heuristics
    summaries = [Summary(cases, name) for name in names]
    facts = tables.facts(study).values.items()
    yield f"<dl>{''.join(tag('dt', name) + tag('dd', value) for name, value in facts)}</dl>"
    yield _table(tables.gap_table(summaries), _GAPS)
    yield _table(tables.range_table(summaries), _RANGES)
    yield _remarks(tables.failures(study))
    yield _remarks(tables.cautions(study))
    yield _table(tables.reliability_table(summaries), _RELIABILITY)
    if any(summary.mean_gap for summary in summaries):
        yield _table(tables.size_table(cases, names), _SIZES)
        yield svg_img(charts.size_chart(cases, names), "The table above as a chart")
    yield _table(tables.pair_table(cases, names), _PAIRS)
    yield _table(tables.time_table(summaries), _TIMES)
    if drawings := "".join(map(_worst_case, summaries)):
        yield "<h2>Worst cases</h2>" + drawings


def _worst_case(summary: Summary) -> str:
    if summary.worst is None or summary.worst[2].gap == 0:
        return ""
    case, seed, run = summary.worst
    caption = (
        f"{run.name} on {case.name}, seed {seed}: {number(run.cost)} against the optimum of "
        f"{number(case.optimum.cost)}. Gap: {tables.gap(run.gap)}."
    )
    picture = svg_img(charts.worst_case(case, run), "Its routes beside the optimal ones")
    return f"<figure>{tag('figcaption', caption)}{picture}</figure>"


def _table(table: Table, explanation: str) -> str:
    def row(name: str, cells: Sequence[str]) -> str:
        kinds = (' class="words"' if header in table.words else "" for header in table.headers)
        return f"<tr>{''.join(map(partial(tag, name), cells, kinds))}</tr>"

    if not table.rows:
        return ""
    head, body = row("th", table.headers), "\n".join(row("td", cells) for cells in table.rows)
    grid = f'<div class="wide"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
    return tag("h2", table.title) + tag("p", explanation) + grid


def _remarks(remarks: Remarks) -> str:
    items = "".join(tag("li", line) for line in remarks.lines)
    return items and f"{tag('h2', remarks.title)}<ul>{items}</ul>"
