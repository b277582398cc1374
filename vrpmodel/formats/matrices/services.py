"""The matrix in a routing service's answer, in the service's own unit."""

from collections.abc import Iterator, Mapping
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.formats.matrices.quantities import Quantity, unit_of
from vrpmodel.formats.text.cells import quoted

# OSRM, Mapbox and openrouteservice share the first key. GraphHopper has "times".
_MATRICES = {
    "distances": ("distances", "distance_matrix"),
    "durations": ("durations", "times", "time_matrix"),
}
_ANSWER_KEYS = {*sum(_MATRICES.values(), ()), "sources_to_targets", "rows", "error", "code"}
_NOT_FOUND = ("ZERO_RESULTS", "ROUTE_NOT_FOUND")
_SNAPPING = 1e-5  # degrees, or about a metre


def is_answer(given: object) -> bool:
    if isinstance(given, Mapping):
        return not _ANSWER_KEYS.isdisjoint(given)
    return isinstance(given, list) and bool(given) and isinstance(given[0], Mapping)


def stated_unit(answer: Any, quantity: Quantity) -> str | None:
    """Seconds and metres, but Valhalla's km. It and openrouteservice repeat a unit asked for."""
    if isinstance(answer, list):
        return "seconds" if quantity == "durations" else "m"
    if not {"code", "rows", "sources", "sources_to_targets", "metadata", "info"} & set(answer):
        return None  # a bare "durations" may be anyone's, in any unit
    if quantity == "durations":
        return "seconds"
    usual = "km" if "sources_to_targets" in answer else "m"
    for key in ("metadata", "query"):
        answer = answer[key] if isinstance(answer.get(key), Mapping) else answer
    return unit_of(quantity, str(answer.get("units"))) or usual


def answered_matrix(answer: Any, quantity: Quantity) -> Any:
    """Rows of values, or a dict by pairs of positions. None stands where there is no road."""
    try:
        if isinstance(answer, list):
            return _google_routes(answer, quantity)
        _require_success(answer)
        _require_same_places(answer)
        if "rows" in answer:
            return [[_google(e, quantity) for e in row["elements"]] for row in answer["rows"]]
        answer = answer.get("sources_to_targets", answer)
        if isinstance(answer, list):
            field = "distance" if quantity == "distances" else "time"
            return [[element[field] for element in row] for row in answer]
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(
            f"the answer has no {quantity} where a routing service puts them ({quoted(error)}). "
            "Save the whole answer to a matrix request."
        ) from None
    for key in _MATRICES[quantity]:
        if isinstance(answer, Mapping) and answer.get(key) is not None:
            return answer[key]
    raise InputError(
        f'the answer has no "{quantity}". Ask the service for them: OSRM and Mapbox take '
        "annotations=distance,duration, openrouteservice metrics, and GraphHopper out_arrays."
    )


def _require_success(answer: Mapping[str, Any]) -> None:
    status = answer.get("error") or answer.get("code") or answer.get("status") or "ok"
    if str(status).lower() not in ("ok", "200"):
        raise InputError(f"the service answered with the error {quoted(status)}. Ask it again.")


def _require_same_places(answer: Mapping[str, Any]) -> None:
    starts, ends = (
        list(_places(answer.get(side) or []))
        for side in (
            ("origin_addresses", "destination_addresses")
            if "rows" in answer
            else ("sources", "destinations" if "destinations" in answer else "targets")
        )
    )
    if starts and ends and not (len(starts) == len(ends) and all(map(_is_same, starts, ends))):
        raise InputError(
            "the answer's origins and destinations are not the same places in the same order. "
            "Ask again with one list for both."
        )


def _places(listed: list[Any]) -> Iterator[Any]:
    """Each place's coordinates, or else what stands for it. Valhalla may nest its list."""
    for place in listed:
        if not isinstance(place, Mapping):
            nested = isinstance(place, list) and all(isinstance(p, Mapping) for p in place)
            yield from _places(place) if nested else [place]
        elif "lat" in place:
            yield [place["lat"], place.get("lon")]
        else:
            yield place.get("location", place)


def _is_same(start: Any, end: Any) -> bool:
    if isinstance(start, list) and isinstance(end, list) and len(start) == len(end):
        return all(abs(a - b) <= _SNAPPING for a, b in zip(start, end, strict=True))
    return bool(start == end)


def _google(element: Mapping[str, Any], quantity: Quantity) -> Any:
    if element.get("status") in _NOT_FOUND:
        return None
    _require_success(element)
    if "distance" not in element and "duration" not in element:
        return None
    return element[quantity[:-1]]["value"]


def _google_routes(elements: list[Any], quantity: Quantity) -> dict[tuple[Any, Any], Any]:
    """The elements come in any order, and leave out each number that is 0.

    One without a route has neither distance nor duration, and says why only if the request asked
    for its condition. Two stops at one place have the duration "0s", where durations were asked.
    """
    field = "distanceMeters" if quantity == "distances" else "duration"
    for needed in (field, "originIndex", "destinationIndex"):
        if not any(needed in element for element in elements):
            raise KeyError(needed)
    has_durations = any("duration" in element for element in elements)
    values: dict[tuple[Any, Any], Any] = {}
    for element in elements:
        _require_success({"error": element.get("status", {}).get("code")})
        pair = element.get("originIndex", 0), element.get("destinationIndex", 0)
        condition = element.get("condition")
        is_filled = "distanceMeters" in element or "duration" in element
        is_zero = pair[0] == pair[1] or (condition == "ROUTE_EXISTS" and not has_durations)
        if condition in _NOT_FOUND or not (is_filled or is_zero):
            values[pair] = None
        elif field == "duration" and element.get("distanceMeters"):
            values[pair] = str(element[field]).removesuffix("s")
        else:
            values[pair] = str(element.get(field, 0)).removesuffix("s")
    return values
