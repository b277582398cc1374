"""Reads TSPLIB's CVRP format (Reinelt 1991), with the keywords that LKH-3 and PyVRP add."""

from typing import cast, get_args

import numpy as np

from vrpmodel.formats.draft import Draft
from vrpmodel.formats.request import Request
from vrpmodel.formats.text.cells import quoted
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.numerals import NumberReader
from vrpmodel.formats.vrplib import keywords as vocabulary
from vrpmodel.formats.vrplib import rules
from vrpmodel.formats.vrplib.document import Document
from vrpmodel.formats.vrplib.scanner import scan
from vrpmodel.formats.vrplib.vehicles import add_fleet
from vrpmodel.problem.metrics import Metric, distance_matrix, round_in_place


def read_vrplib(source: Source, request: Request) -> Draft:
    chosen_depot, rounding = request.depot, request.rules.get("rounding")
    document = Document(NumberReader(source.name, request.decimal), request.remarks)
    with source.open_text() as stream:
        scan(stream, document)
    rules.set_aside_leftovers(document, request)
    document.sort_nodes(rules.keys_of("nodes"))
    layout = document.word("EDGE_WEIGHT_FORMAT") if "EDGE_WEIGHT_FORMAT" in document else None
    layouts = {"EDGE_WEIGHT_SECTION": layout}
    matrices = {
        key: weights.take_matrix(layouts.get(key, "FULL_MATRIX"), len(document.ids))
        for key, weights in document.matrices.items()
        if document.ids
    }
    _require_whole_file(document)
    _require_promised_sections(document)
    demands, *further_loads = rules.read_demands(document)
    names = _names(document)
    depot, *further_depots = _depots(document, demands, names, chosen_depot)
    draft = Draft(
        demands,
        depot,
        further_depots=further_depots,
        other_demands={f"load {number}": load for number, load in enumerate(further_loads, 2)},
        distances=matrices.get("EDGE_WEIGHT_SECTION"),
        durations=matrices.get("EDGE_DURATION_SECTION"),
        in_minutes="CLOCK" in document,
        names=names or None,
        ids=list(map(str, document.ids)),
    )
    for key, entry in sorted(rules.OF_INSTANCE.items(), key=lambda item: item[1].shape == "limit"):
        by_vehicle = entry.shape == "limit" and f"{key}_SECTION" in document
        if entry.read and (key in document or by_vehicle):
            entry.read(document, draft, key)
    add_fleet(document, draft, rules.OF_VEHICLES)
    is_replaced = request.distances is not None
    if draft.distances is not None or is_replaced:
        _use_matrix(document, draft, is_replaced)
    else:
        _use_coordinates(document, draft, rounding)
    scale = document.whole("SCALE", positive=True) if "SCALE" in document else 1
    if scale != 1 and not is_replaced and rounding is None:
        _round_to_scale(document, draft, scale)
        document.remarks.facts.append(
            f"By SCALE, distances are whole multiples of 1/{scale}. Costs are in the file's own "
            f"unit, where LKH states them times {scale}."
        )
    return draft


def _require_whole_file(document: Document) -> None:
    if not document.keywords and not document.sections:
        raise document.error("this is no VRPLIB file: it has no keyword such as DIMENSION.")
    if "DEMAND_SECTION" not in document and rules.PAIRED not in document:
        raise document.error("DEMAND_SECTION is missing. Is the file cut short?")
    if len(document.ids) < 2:
        raise document.error("there must be a depot and at least one customer.", "DEMAND_SECTION")
    if document.closed:
        return
    # Without DIMENSION, or with a second node that may be the depot, a loss would not show.
    if (
        not document.ends_line
        or document.dimension is None
        or "DEPOT_SECTION" in document
        or rules.read_demands(document)[0].count(0) > 1
    ):
        raise document.error("the file seems cut short. If it is whole, end it with a line EOF.")
    document.remarks.assumptions.append(
        f"{document.numbers.file} has neither EOF nor DEPOT_SECTION, and is taken as whole "
        "because its sections are complete. If it is, end it with a line EOF."
    )


def _require_promised_sections(document: Document) -> None:
    kind = document.word("TYPE")
    if "SDVRP" in kind and vocabulary.ALLOWED not in document:  # SD is also for "site-dependent"
        raise document.unsupported(vocabulary.refusal(f"TYPE {kind}"), "TYPE")
    for part, sections in vocabulary.PROMISES.items():
        if part in kind and document.sections.keys().isdisjoint(sections):
            cause = f"TYPE {kind} needs {' or '.join(sections)}. Add it, or make the TYPE CVRP."
            raise document.error(cause, "TYPE")


def _names(document: Document) -> list[str]:
    rows: dict[str, int] = {}
    for row, text in document.by_node.get("NODE_NAME_SECTION", ()):
        name = vocabulary.unquoted(text)
        if rows.setdefault(name, row) != row:
            cause = f"the name {quoted(name)} is also in row {rows[name]}. Change one."
            raise document.error(cause, row)
    return list(rows)


def _depots(
    document: Document, demands: list[float], names: list[str], chosen: str | None
) -> list[int]:
    """Their positions: as chosen, as in DEPOT_SECTION, or a first node with no demand."""
    key = "DEPOT_SECTION"
    stated = {word for line in document.sections.get(key, ()) for word in line.text.split()}
    if chosen is None:
        listed = document.listed(key)
    elif len(stated - {"-1"}) > 1:
        raise document.error(f"{key} lists several depots. Drop --depot.", key)
    elif chosen in names:
        listed = [names.index(chosen)]
    else:
        listed = [document.position(document.numbers.whole(chosen, "--depot", None), "--depot")]
    for depot in listed or [0]:
        if demands[depot] != 0:
            cause = f"no depot is named, and the first node has a demand. Add a {key}"
            if listed:
                node = document.ids[depot]
                cause = f"the depot, node {node}, has demand {demands[depot]:g}. Make that 0"
            lines = document.by_node.get("DEMAND_SECTION")
            row = lines[depot].row if lines else None
            raise document.error(f"{cause}, or name the depot with --depot.", row)
    return listed or [0]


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


def _use_matrix(document: Document, draft: Draft, replaced: bool) -> None:
    for key in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if key in document:
            draft.coordinates = document.points(key)
    kind = document.word("EDGE_WEIGHT_TYPE")
    if replaced:
        if kind == "GEO":
            draft.settings["metric"] = "geo"
        return
    if "EDGE_WEIGHT_TYPE" in document and kind != "EXPLICIT":
        cause = f"EDGE_WEIGHT_TYPE is {kind}, yet there is an EDGE_WEIGHT_SECTION. Make the type"
        raise document.error(f"{cause} EXPLICIT, or remove the section.", "EDGE_WEIGHT_TYPE")
    if "METRIC" in document.keywords:
        _restore_metric(document, draft)


def _restore_metric(document: Document, draft: Draft) -> None:
    """Our writer gives other tools a matrix where TSPLIB has no name for the metric."""
    options = tuple(metric for metric in get_args(Metric) if metric != "explicit")
    metric = cast(Metric, document.choice("METRIC", options))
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


def _use_coordinates(document: Document, draft: Draft, rounding: str | None) -> None:
    key = "EDGE_WEIGHT_TYPE"
    kind = document.word(key) or ("EUC_2D" if rounding else None)
    if kind == "EXPLICIT" or "NODE_COORD_SECTION" not in document:
        needed = "EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION"
        raise document.error(f"{needed} is missing. Add it, or give a matrix with --distances.")
    if kind is None:
        raise document.error(
            f"{key} is missing, so it is not clear whether distances are rounded. "
            "Add it, or give --rounding nearest or --rounding none."
        )
    if kind in vocabulary.WEIGHT_TYPES:
        metric, own_rounding, width = vocabulary.WEIGHT_TYPES[kind]
        draft.coordinates = document.points("NODE_COORD_SECTION", width)
        draft.settings = {"metric": metric, "rounding": own_rounding} | draft.settings
    elif kind in vocabulary.TRUNCATED_TYPES:
        metric, width, factor, offset = vocabulary.TRUNCATED_TYPES[kind]
        draft.coordinates = document.points("NODE_COORD_SECTION", width)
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
