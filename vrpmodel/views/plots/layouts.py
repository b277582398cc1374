"""Whole figures, as `--plot` saves them and a notebook shows them."""

from matplotlib.figure import Figure, FigureBase

from vrpmodel.problem.checking.tours import Check
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.result import Result
from vrpmodel.verification.audit.verdict import Audit
from vrpmodel.verification.report import Report
from vrpmodel.views.plots.figures import MAP_SIZE, PAIR_SIZE, new_axes
from vrpmodel.views.plots.maps import MOST_LABELS
from vrpmodel.views.plots.routes import checked_routes, has_drawing, plot_comparison, plot_routes
from vrpmodel.views.plots.timetable import plot_timetable, timetable_size

_HEADINGS = {"admits": "what the model admits", "cost": "what the model misprices"}


def has_routes(shown: Check | Result | Report | Audit) -> bool:
    if isinstance(shown, Report):
        return shown.optimum.cost is not None
    return isinstance(shown, Audit) or has_drawing(checked_routes(shown, None)[1])


def figure_of(shown: Instance | Check | Result | Report | Audit) -> FigureBase:
    if isinstance(shown, Report):
        return _report_figure(shown)
    return _audit_figure(shown) if isinstance(shown, Audit) else routes_figure(shown)


def routes_figure(shown: Instance | Check | Result, routes: object = None) -> FigureBase:
    """The map, with the timetable beside it where there is one. Arguments as in `plot_routes`."""
    instance, checked = checked_routes(shown, routes)
    zoom = 1.5 if len(instance.customers) > MOST_LABELS else 1.0
    width, height = zoom * MAP_SIZE[0], zoom * MAP_SIZE[1]
    if not any(checked.timetable):
        return plot_routes(shown, routes, ax=new_axes((width, height))).figure
    chart_width, chart_height = timetable_size(checked)
    figure = Figure(figsize=(width + chart_width, max(height, chart_height)), layout="constrained")
    # Subfigures, so that the map's long legend takes no room from the chart.
    [[left, right]] = figure.subfigures(1, 2, width_ratios=[width, chart_width], squeeze=False)
    plot_routes(instance, checked, ax=left.add_subplot())
    plot_timetable(instance, checked, ax=right.add_subplot())
    return figure


def _report_figure(report: Report) -> FigureBase:
    """One row for each heuristic that gave routes, beside the best routes."""
    optimum = report.optimum
    drawn = [candidate for candidate in report.candidates if candidate.routes]
    if not drawn or optimum.cost is None:
        return routes_figure(optimum)
    width, height = PAIR_SIZE
    figure = Figure(figsize=(width, height * len(drawn)), layout="constrained")
    best = (
        "optimum" if optimum.status == "optimal" else "exact solve, unfinished: not proven optimal"
    )
    for candidate, row in zip(drawn, figure.subplots(len(drawn), 2, squeeze=False), strict=True):
        labels = (candidate.name, best)
        found = candidate.checked(report.instance)
        plot_comparison(report.instance, found, optimum, labels=labels, ax=row)
    return figure


def _audit_figure(found: Audit) -> FigureBase:
    assert found.instance is not None and found.optimum is not None
    if found.fault == "excludes":
        figure = routes_figure(found.instance, found.checked)
        figure.suptitle("the optimum, which the model excludes", fontweight="bold")
        return figure
    figure = Figure(figsize=PAIR_SIZE, layout="constrained")
    sides = {_HEADINGS[str(found.fault)]: found.checked, "the optimum": found.optimum.checked}
    grid = figure.add_gridspec(1, 2)
    for side, (heading, checked) in enumerate(sides.items()):
        half = figure.add_subfigure(grid[side])
        plot_routes(found.instance, checked, ax=half.add_subplot())
        half.suptitle(heading, fontweight="bold")
    return figure
