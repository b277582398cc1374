"""An instance, a check, a result, a report or an audit as tables and a picture in a notebook."""

from collections.abc import Sequence
from html import escape

from vrpmodel.problem.checking.tours import Check
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.result import Result
from vrpmodel.verification.audit.verdict import Audit
from vrpmodel.verification.report import Report
from vrpmodel.views.plots.figures import png_img
from vrpmodel.views.plots.layouts import figure_of
from vrpmodel.views.summaries.blocks import Block, Facts, Remarks, Table
from vrpmodel.views.summaries.instances import customer_table, instance_blocks
from vrpmodel.views.summaries.results import result_blocks
from vrpmodel.views.summaries.routes import check_blocks
from vrpmodel.views.summaries.verification import audit_blocks, report_blocks
from vrpmodel.views.text import tag

_MOST_CUSTOMER_ROWS = 20


def as_html(shown: object) -> str:
    match shown:
        case Instance():
            blocks = [*instance_blocks(shown), customer_table(shown, _MOST_CUSTOMER_ROWS)]
            picture = "Customers"
        case Check():
            ruled = shown.instance is not None and shown.instance.extra_rules
            blocks, picture = check_blocks(shown, shown.instance if ruled else None), ""
        case Result():
            blocks, picture = result_blocks(shown, name_prover=True), "Routes"
        case Report():
            blocks, picture = report_blocks(shown), "Each heuristic beside the best routes"
        case Audit():
            blocks, picture = audit_blocks(shown), "The fault" if shown.fault else ""
        case _:
            return f"<pre>{escape(str(shown))}</pre>"
    # The classes keep Jupyter from reading a name between dollar signs as mathematics.
    tables = f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_block, blocks))}</div>'
    return tables + (picture and png_img(figure_of(shown), picture))


def _block(block: Block) -> str:
    heading = block.title and f"<p>{tag('strong', block.title)}</p>"
    if isinstance(block, Remarks):
        items = "".join(_cell("li", line) for line in block.lines)
        return items and f"{heading}<ul>{items}</ul>"
    if isinstance(block, Facts):
        rows = [f"<tr>{_cell('th', k)}{_cell('td', v)}</tr>" for k, v in block.values.items()]
    else:
        rows = [f"<thead>{_row('th', block.headers, block)}</thead>"]
        rows += [_row("td", row, block) for row in block.rows]
    return f"{heading}<table>{''.join(rows)}</table>"


def _row(name: str, cells: Sequence[str], table: Table) -> str:
    sides = ("left" if header in table.words else "right" for header in table.headers)
    return f"<tr>{''.join(map(_cell, [name] * len(cells), cells, sides))}</tr>"


def _cell(name: str, text: str, side: str = "left") -> str:
    return tag(name, text, f' style="text-align: {side}; padding: 0.2em 0.6em"')
