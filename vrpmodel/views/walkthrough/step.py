"""One step of a walkthrough, and what the steps of several methods share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from matplotlib.axes import Axes

from vrpmodel.problem.checking.tours import DEPOT, check
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.views.plots.figures import axes_or_new
from vrpmodel.views.plots.routes import plot_routes
from vrpmodel.views.text import number


@dataclass(frozen=True)
class Step:
    """One moment of a method.

    Attributes:
        caption: what happens, in a sentence or two.
        facts: the state afterwards, such as the load or the tabu list.
    """

    caption: str
    facts: dict[str, str]
    _draw: Callable[..., Axes] = field(repr=False)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw this step on `ax`, or on a new pyplot figure."""
        return self._draw(ax=axes_or_new(ax))


def walk(instance: Instance, route: list[int]) -> str:
    return " – ".join(map(instance.label, [DEPOT, *route, DEPOT]))


def unserved(instance: Instance, routes: Routes) -> list[int]:
    return sorted(set(instance.customers).difference(*routes))


def last_step(instance: Instance, routes: Routes, caption: str) -> Step:
    """The finished routes, in which a customer that is still left has a trip of its own."""
    routes = routes + [[customer] for customer in unserved(instance, routes)]
    facts = {f"Route {k}": walk(instance, route) for k, route in enumerate(routes, 1)}
    facts["Distance"] = number(check(instance, routes).cost)
    return Step(caption, facts, partial(plot_routes, instance, routes))
