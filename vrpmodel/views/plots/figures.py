"""Making and saving figures, with no display and none of pyplot's global state."""

import base64
import io
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from vrpmodel.errors import InputError
from vrpmodel.formats.text import atomic
from vrpmodel.views.plots.fonts import literal

Size = tuple[float, float]
MAP_SIZE: Size = (7.0, 6.4)
PAIR_SIZE: Size = (12.0, 6.2)
CHART_SIZE: Size = (7.0, 4.2)

# Without dates and random ids, the same picture gives the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "pdf": {"CreationDate": None},
}


def new_axes(size: Size = MAP_SIZE) -> Axes:
    """Axes on a figure of their own, which no window or notebook shows by itself."""
    return Figure(figsize=size, layout="constrained").add_subplot()


def axes_or_new(ax: Axes | None, size: Size = MAP_SIZE) -> Axes:
    """The caller's axes, or new ones that pyplot knows, so that `plt.show()` shows them."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def pale_frame(ax: Axes, ticks: Literal["x", "both"]) -> None:
    ax.spines[:].set_color("#CCCCCC")
    ax.tick_params(ticks, labelsize=8, color="#CCCCCC", labelcolor="#555555")


def add_legend(ax: Axes, handles: Sequence[Artist], clearance: float, **layout: Any) -> None:
    """A legend below the axes, by `clearance` times the size of its font."""
    layout |= {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": clearance}
    legend = ax.legend(handles=handles, fontsize=9, frameon=False, **layout)
    for entry in legend.get_texts():  # a vehicle's name is a user's text
        entry.set(**literal(entry.get_text()))


def require_picture_path(path: str | PathLike[str]) -> None:
    """Refuse a path that `save` could not write, before any work is done."""
    _format_of(path)
    atomic.require_writable(Path(path))


def save(figure: FigureBase, path: str | PathLike[str]) -> None:
    """Write a PNG, SVG or PDF file, as the suffix says."""
    atomic.write_bytes(Path(path), _render(figure, _format_of(path)))


def png_img(figure: FigureBase, description: str) -> str:
    """An `<img>` for a notebook, whose viewer strips SVG unless it trusts the notebook."""
    data = base64.b64encode(_render(figure, "png")).decode()
    width = round(80 * figure.figure.bbox.width / figure.figure.dpi)
    return f'<img alt="{description}" width="{width}" src="data:image/png;base64,{data}">'


def svg_img(figure: FigureBase, description: str) -> str:
    """An `<img>` for a page. Unlike inline SVG, it keeps its ids apart from other pictures'."""
    data = base64.b64encode(as_svg(figure).encode()).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{data}">'


def as_svg(figure: FigureBase) -> str:
    """An `<svg>` element in which text stays text."""
    with mpl.rc_context({"svg.fonttype": "none"}):
        document = _render(figure, "svg").decode()
    return document[document.index("<svg") :]


def _format_of(path: str | PathLike[str]) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _METADATA:
        raise InputError("the name of a picture must end in .png, .svg or .pdf.", path)
    return suffix


def _render(figure: FigureBase, kind: str) -> bytes:
    whole, buffer = figure.figure, io.BytesIO()
    assert isinstance(whole, Figure)
    with mpl.rc_context({"svg.hashsalt": "vrpmodel"}):
        whole.savefig(buffer, format=kind, dpi=150, metadata=_METADATA[kind])
    return buffer.getvalue()
