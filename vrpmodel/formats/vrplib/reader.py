"""Reads TSPLIB's CVRP format (Reinelt 1991), with the keywords that LKH-3 and PyVRP add."""

from collections.abc import Iterator
from typing import Any, cast, get_args

import numpy as np

from vrpmodel.formats.draft import Draft
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.numerals import NumberReader
from vrpmodel.formats.vrplib import keywords as vocabulary
from vrpmodel.formats.vrplib import rules
from vrpmodel.formats.vrplib.nodes import Nodes, unquoted
from vrpmodel.formats.vrplib.scanner import Document, scan
from vrpmodel.formats.vrplib.vehicles import add_fleet
from vrpmodel.problem.metrics import Metric, Rounding, distance_matrix, round_in_place


def read_vrplib(
    source: Source,
    numbers: NumberReader,
    *,
    depot: str | None,
    rounding: str | None,
    open_routes: bool | None,
    has_matrix: bool,
) -> Draft:
    """The options tell what the user supplies, which the file then need not."""
    remarks = source.remarks
    with source.open_text() as stream:
        document = scan(stream, numbers)
    rules.set_aside_leftovers(document, remarks, open_routes=open_routes)
    nodes = Nodes(document)
    layouts = {"EDGE_WEIGHT_SECTION": document.word("EDGE_WEIGHT_FORMAT")}
    matrices = {
        key: weights.take_matrix(layouts.get(key, "FULL_MATRIX"), len(nodes.ids))
        for key, weights in document.matrices.items()
        if nodes.ids
    }
    _require_whole_file(document, nodes, remarks)
    rules.require_promised_sections(document)
    demands, *further_loads = rules.demands(document, nodes)
    depots = nodes.depots(demands, depot)
    draft = Draft(
        demands,
        depots[0],
        further_depots=depots[1:],
        distances=matrices.get("EDGE_WEIGHT_SECTION"),
        durations=matrices.get("EDGE_DURATION_SECTION"),
        in_minutes="CLOCK" in document.keywords,
        names=nodes.names(),
        ids=[str(node) for node in nodes.ids],
        settings=dict(_settings(document, remarks)),
    )
    rules.add_node_rules(document, nodes, draft, further_loads, remarks)
    add_fleet(document, nodes, draft, remarks)
    if draft.distances is not None or has_matrix:
        _use_matrix(document, nodes, draft, has_matrix)
    else:
        _use_coordinates(document, nodes, draft, rounding)
    if (scale := _scale(document)) != 1 and not has_matrix and rounding is None:
        _round_to_scale(document, draft, scale)
        remarks.facts.append(
            f"By SCALE, distances are whole multiples of 1/{scale}. Costs are in the file's own "
            f"unit, where LKH states them times {scale}."
        )
    return draft


def _scale(document: Document) -> int:
    row, text = document.keywords.get("SCALE", (None, "1"))
    if not (scale := document.numbers.whole(text, "SCALE", row)):
        raise document.error("SCALE must be above 0.", row)
    return scale


def _round_to_scale(document: Document, draft: Draft, scale: int) -> None:
    """LKH multiplies each distance by SCALE before it rounds, and all times and limits too."""
    kind = document.word("EDGE_WEIGHT_TYPE") or "EXPLICIT"
    if kind in ("GEO", "GEOM"):
        cause = f"SCALE is not supported for {kind}, whose distances LKH does not scale. Remove it."
        raise document.unsupported(cause, "SCALE")
    matrix, metric = draft.distances, draft.settings.get("metric", "euclidean")
    if kind.startswith("FLOOR") and scale == 10:
        draft.distances, draft.settings["rounding"] = None, "dimacs"
        return
    if kind != "EXPLICIT" or matrix is None:
        assert draft.coordinates is not None
        matrix = distance_matrix(draft.coordinates, metric)
    matrix *= scale
    if kind.startswith("FLOOR"):
        np.floor(matrix, out=matrix)
    else:
        round_in_place(matrix, "up" if kind.startswith(("CEIL", "ATT")) else "nearest", metric)
    matrix /= scale
    draft.use_matrix(matrix)


def _require_whole_file(document: Document, nodes: Nodes, remarks: Remarks) -> None:
    if not document.keywords and not document.sections:
        raise document.error("this is no VRPLIB file: it has no keyword such as DIMENSION.")
    if "DEMAND_SECTION" not in nodes and "PICKUP_AND_DELIVERY_SECTION" not in nodes:
        raise document.error("DEMAND_SECTION is missing. Is the file cut short?")
    if len(nodes.ids) < 2:
        raise document.error("there must be a depot and at least one customer.", "DEMAND_SECTION")
    if document.closed:
        return
    # Without DIMENSION, or with a second node that may be the depot, a loss would not show.
    if (
        not document.ends_line
        or document.nodes is None
        or "DEPOT_SECTION" in document.sections
        or rules.demands(document, nodes)[0].count(0) > 1
    ):
        raise document.error("the file seems cut short. If it is whole, end it with a line EOF.")
    remarks.assumptions.append(
        f"{document.numbers.file} has neither EOF nor DEPOT_SECTION, and is taken as whole "
        "because its sections are complete. If it is, end it with a line EOF."
    )


def _settings(document: Document, remarks: Remarks) -> Iterator[tuple[str, Any]]:
    numbers = document.numbers
    for key, (row, text) in document.keywords.items():
        if key in ("NAME", "CLOCK"):
            yield key.lower(), unquoted(text)
        elif key == "VEHICLES":
            if numbers.whole(text, key, row) == 0:
                raise document.error(f"{key} must be above 0.", row)
            yield "vehicles", numbers.whole(text, key, row)
        elif key == "MIN_VEHICLES":
            yield "min_vehicles", numbers.whole(text, key, row)
        elif key == "SERVICE_TIME":
            yield "service_time", numbers.limit(text, key, row)
        elif key == "DISTANCE":
            limit = numbers.limit(text, key, row)
            if limit == 0:
                remarks.facts.append("DISTANCE is 0, which is read as no limit on a route.")
            yield "max_distance", limit or None
        elif key == "ROUNDING":
            yield "rounding", _choice(document, key, get_args(Rounding))


def _choice(document: Document, key: str, options: tuple[str, ...]) -> str:
    value = document.keywords[key].text.lower()
    if value not in options:
        raise document.error(f"{key} must be one of {', '.join(options)}.", key)
    return value


def _use_matrix(document: Document, nodes: Nodes, draft: Draft, replaced: bool) -> None:
    for key in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if key in nodes:
            draft.coordinates = nodes.points(key, None)
    if replaced:
        if document.word("EDGE_WEIGHT_TYPE") == "GEO":
            draft.settings["metric"] = "geo"
        return
    if document.word("EDGE_WEIGHT_TYPE") not in (None, "EXPLICIT"):
        raise document.error(
            f"EDGE_WEIGHT_TYPE is {document.word('EDGE_WEIGHT_TYPE')}, yet there is an "
            "EDGE_WEIGHT_SECTION. Make the type EXPLICIT, or remove the section.",
            "EDGE_WEIGHT_TYPE",
        )
    if "METRIC" in document.keywords:
        _restore_metric(document, draft)


def _restore_metric(document: Document, draft: Draft) -> None:
    """Our writer gives other tools a matrix where TSPLIB has no name for the metric."""
    options = tuple(metric for metric in get_args(Metric) if metric != "explicit")
    metric = cast(Metric, _choice(document, "METRIC", options))
    if draft.coordinates is None or draft.distances is None:
        raise document.error("METRIC needs a NODE_COORD_SECTION.", "METRIC")
    computed = distance_matrix(draft.coordinates, metric)
    round_in_place(computed, draft.settings.get("rounding", "none"), metric)
    np.fill_diagonal(computed, 0)
    if draft.durations is not None:
        computed[np.isinf(draft.durations)] = np.inf
    if not all(map(np.allclose, computed, draft.distances)):
        raise document.error(
            f"the matrix is not what METRIC {metric} gives for the coordinates. "
            "To use the matrix as it is, remove this line.",
            "METRIC",
        )
    draft.distances = None
    draft.settings["metric"] = metric


def _use_coordinates(document: Document, nodes: Nodes, draft: Draft, rounding: str | None) -> None:
    key = "EDGE_WEIGHT_TYPE"
    kind = document.word(key) or ("EUC_2D" if rounding else None)
    if kind == "EXPLICIT" or "NODE_COORD_SECTION" not in nodes:
        needed = "EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION"
        raise document.error(f"{needed} is missing. Add it, or give a matrix with --distances.")
    if kind is None:
        raise document.error(
            f"{key} is missing, so it is not clear whether distances are rounded. "
            "Add it, or give --rounding nearest or --rounding none."
        )
    if kind in vocabulary.WEIGHT_TYPES:
        metric, own_rounding, width = vocabulary.WEIGHT_TYPES[kind]
        draft.coordinates = nodes.points("NODE_COORD_SECTION", width)
        draft.settings = {"metric": metric, "rounding": own_rounding} | draft.settings
    elif kind in vocabulary.TRUNCATED_TYPES:
        metric, width, factor, offset = vocabulary.TRUNCATED_TYPES[kind]
        draft.coordinates = nodes.points("NODE_COORD_SECTION", width)
        matrix = distance_matrix(draft.coordinates, metric)
        matrix *= factor
        if rounding is None:
            np.floor(np.add(matrix, offset, out=matrix), out=matrix)
        draft.settings["metric"] = metric
        draft.use_matrix(matrix)
    else:
        known = ", ".join([*vocabulary.WEIGHT_TYPES, *vocabulary.TRUNCATED_TYPES])
        cause = f"{key} {kind[:60]} is not supported. Use EXPLICIT or one of {known}."
        raise document.unsupported(cause, key)
