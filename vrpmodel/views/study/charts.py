"""The pictures of a study."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.ticker import PercentFormatter

from vrpmodel.verification.report import Candidate
from vrpmodel.verification.studies import statistics
from vrpmodel.verification.studies.findings import Case
from vrpmodel.views.plots.figures import PAIR_SIZE, new_axes
from vrpmodel.views.plots.fonts import literal
from vrpmodel.views.plots.maps import COLOURS
from vrpmodel.views.plots.routes import plot_comparison
from vrpmodel.views.study.tables import span

_MARKERS = "os^DvPX*"
_LONGEST_LABEL = 36


def size_chart(cases: Sequence[Case], names: Sequence[str]) -> FigureBase:
    """Each heuristic's mean gap by size, with its confidence interval."""
    groups = statistics.by_size(cases)
    ax = new_axes((9.0, 3.8))
    shifts = (np.arange(len(names)) - (len(names) - 1) / 2) * min(0.08, 0.6 / len(names))
    handles, labels = [], []
    for name, shift, colour, marker in zip(names, shifts, cycle(COLOURS), cycle(_MARKERS)):
        estimates = (statistics.mean_gap(group, name) for group in groups.values())
        points = [
            (place + shift, estimate.value, *(estimate.interval or [estimate.value] * 2))
            for place, estimate in enumerate(estimates)
            if estimate is not None
        ]
        if points:
            places, gaps, lows, highs = np.transpose(points)
            ax.vlines(places, lows, highs, color=colour, linewidth=1)
            handles += ax.plot(places, gaps, color=colour, marker=marker, clip_on=False)
            labels.append(_short(name))
    ax.set_xticks(range(len(groups)), [span(ends).replace(" to ", "–") for ends in groups])
    ax.set(xlabel="Customers", ylabel="Mean gap", xlim=(-0.5, len(groups) - 0.5), ylim=(0, None))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="#e6e6e6")
    # The labels are set afterwards, as matplotlib drops those that begin with an underscore.
    legend = ax.figure.legend(
        handles, ["-"] * len(handles), loc="outside right upper", frameon=False
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **literal(label))
    return ax.figure


def worst_case(case: Case, run: Candidate) -> FigureBase:
    ax = new_axes(PAIR_SIZE)
    labels = _short(run.name), "optimum"
    instance = case.optimum.instance
    plot_comparison(instance, run.checked(instance), case.optimum, labels=labels, ax=ax)
    return ax.figure


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else "…" + name[1 - _LONGEST_LABEL :]
