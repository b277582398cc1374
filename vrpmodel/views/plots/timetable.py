"""A chart of the routes over time: each stop's window, and the driving, waiting and service."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator

from vrpmodel.errors import InputError
from vrpmodel.problem.checking.timetable import Visit
from vrpmodel.problem.checking.tours import Check
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.result import Result
from vrpmodel.views.plots.figures import Size, add_legend, axes_or_new, pale_frame
from vrpmodel.views.plots.fonts import drawable, literal
from vrpmodel.views.plots.labels import shortened
from vrpmodel.views.plots.maps import INK, route_style
from vrpmodel.views.plots.routes import checked_routes, route_name
from vrpmodel.views.times import Clock, window_of

Span = tuple[float, float]

_MOST_NAMED_ROWS = 75  # with more rows than this, only the routes are named
_MOST_NAMED_ROUTES = 40
_INCHES_A_ROW = 0.19
_MINUTE_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
_WINDOW: dict[str, Any] = {"facecolor": "#E2E2E2", "edgecolor": "none"}
_WAITING: dict[str, Any] = {"facecolor": "white", "hatch": "//////", "linewidth": 0.6}
_LATE: dict[str, Any] = {"marker": "X", "ms": 10, "color": INK, "mec": "white", "ls": "none"}


def plot_timetable(
    instance: Instance | Result | Check, routes: object = None, *, ax: Axes | None = None
) -> Axes:
    """Draw each stop's time window, with the driving, waiting and service of its route.

    Time runs to the right, and each stop has a row. A late visit is marked with a cross.

    Args:
        instance: An instance with time windows; or a result or a check, which brings its routes.
        routes: The routes, in any form that `check` takes.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Example:
        >>> instance = vrpmodel.generate(2, windows=0.2)
        >>> vrpmodel.plot_timetable(instance, [[1], [2]]).get_xlabel()
        'time'
    """
    instance, checked = checked_routes(instance, routes)
    if instance.time_windows is None:
        raise InputError("This instance has no time windows, so its routes have no timetable.")
    ax = axes_or_new(ax, timetable_size(checked))
    clock = Clock(instance)
    visits = [visit for route in checked.timetable for visit in route]
    if not visits:
        ax.set_axis_off()
        ax.set_title("No route has a timetable", fontsize=11)
        return ax
    windows = [
        {visit.node: window_of(instance, visit.node, kind) for visit in route}
        for route, kind in zip(checked.timetable, checked.vehicle_types, strict=True)
    ]
    span = _time_span(visits, [window for own in windows for window in own.values()])
    labels: list[str] = []
    tops: list[int] = []
    late = False
    for index, route in enumerate(checked.timetable):
        if route:  # one that drives a missing road has no times
            tops.append(len(labels))
            late |= _draw_route(ax, instance, route, windows[index], tops[-1], index, span)
            stops = [v.node for v in route if v.node in instance.customers]
            labels += [route_name(instance, checked, index), *map(instance.label, stops)]
    _draw_rows(ax, labels, tops)
    _draw_time_axis(ax, clock, span)
    waiting = sum(visit.wait for visit in visits)
    title = f"Timetable, waiting {clock.duration(waiting)} in all" if waiting else "Timetable"
    ax.set_title(title + ("" if checked.feasible else ", not feasible"), fontsize=11)
    _draw_legend(ax, late=late)
    return ax


def timetable_size(checked: Check) -> Size:
    rows = sum(len(route) + 1 for route in checked.routes)
    return 8.0, 1.8 + _INCHES_A_ROW * min(max(rows, 8), 0.75 * _MOST_NAMED_ROWS)


def _time_span(visits: list[Visit], windows: list[Span]) -> Span:
    """What the routes take, and the windows' ends unless they lie far outside that."""
    first, last = min(v.arrival for v in visits), max(v.departure for v in visits)
    ends = np.ravel(windows)
    near = ends[abs(ends - (first + last) / 2) <= last - first]
    first, last = near.min(initial=first), near.max(initial=last)
    margin = 0.02 * (last - first) or 1.0
    return first - margin, last + margin


def _draw_route(
    ax: Axes,
    instance: Instance,
    visits: list[Visit],
    windows: dict[int, Span],
    top: int,
    index: int,
    span: Span,
) -> bool:
    """Draw on the rows from `top`, which is the depot's. Returns whether a visit is late."""
    style = route_style(index)
    colour = style["color"]
    placed = [(top if v.node in instance.depots else top + k, v) for k, v in enumerate(visits)]
    shown = {row: np.clip(windows[v.node], *span) for row, v in placed}
    _draw_bars(ax, ((row, *window) for row, window in shown.items()), 0.8, zorder=1, **_WINDOW)
    legs = [[(a.departure, i), (b.arrival, j)] for (i, a), (j, b) in pairwise(placed)]
    ax.add_collection(LineCollection(legs, colors=colour, linewidths=1.1, zorder=2))
    waits = ((row, v.arrival, v.start) for row, v in placed if v.wait)
    _draw_bars(ax, waits, 0.36, zorder=3, edgecolor=colour, **_WAITING)
    # An edge keeps a service of no length visible.
    services = ((row, v.start, v.departure) for row, v in placed)
    _draw_bars(ax, services, 0.56, zorder=4, color=colour, linewidth=1.2)
    closes = {node: window[1] + instance.time_allowance for node, window in windows.items()}
    late = [(v.start, row) for row, v in placed if v.start > closes[v.node]]
    row, last = placed[-1]
    if row != top and last.departure > closes[visits[0].node]:  # it ends away from its depot
        late.append((last.departure, row))
    if late:
        ax.plot(*np.transpose(late), zorder=5, **_LATE)
    return bool(late)


def _draw_bars(ax: Axes, bars: Iterable[tuple[float, ...]], height: float, **style: Any) -> None:
    """Each bar is a row, a start and an end."""
    half = height / 2
    corners = [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for y, a, b in bars]
    ax.add_collection(PolyCollection(corners, **style))


def _draw_rows(ax: Axes, labels: list[str], tops: list[int]) -> None:
    named = list(range(len(labels)))
    if len(labels) > _MOST_NAMED_ROWS:
        named = tops[:: 1 + len(tops) // _MOST_NAMED_ROUTES]
    texts = [shortened(drawable(labels[row])) for row in named]
    ax.set_yticks(named, texts, fontsize=8, **literal("".join(texts)))
    for row, tick in zip(named, ax.get_yticklabels(), strict=True):
        tick.set_fontweight("bold" if row in tops else "normal")
    ax.set_ylim(len(labels) - 0.3, -0.7)
    ax.tick_params(axis="y", length=0)
    if len(tops) <= _MOST_NAMED_ROUTES:
        for top in tops[1:]:
            ax.axhline(top - 0.5, color="#999999", linewidth=0.5)


def _draw_time_axis(ax: Axes, clock: Clock, span: Span) -> None:
    ax.set_xlim(span)
    ax.ticklabel_format(axis="x", useOffset=False, style="plain")
    ax.locator_params(axis="x", nbins=8 if span[1] < 1e6 else 4)
    if clock.in_minutes:
        wanted = (span[1] - span[0]) / (10 if len(clock.time(span[1])) <= len("00:00") else 6)
        step = next((step for step in _MINUTE_STEPS if step >= wanted), -(-wanted // 1440) * 1440)
        ax.xaxis.set_major_locator(MultipleLocator(step, offset=-clock.minutes_past_midnight))
        ax.xaxis.set_major_formatter(lambda moment, _: clock.time(moment).replace(" ", "\n", 1))
    ax.set_xlabel(clock.day or "time", fontsize=9)
    pale_frame(ax, "x")
    ax.grid(axis="x", color="#F0F0F0")
    ax.set_axisbelow(True)


def _draw_legend(ax: Axes, *, late: bool) -> None:
    handles: list[Artist] = [
        Patch(label="window", **_WINDOW),
        Line2D([], [], label="driving", color=INK, linewidth=1.1),
        Patch(label="waiting", edgecolor=INK, **_WAITING),
        Patch(label="service", color=INK),
        *([Line2D([], [], label="late", **_LATE)] if late else []),
    ]
    add_legend(ax, handles, 4.2, ncols=len(handles))
