"""The batches of neural routing research: many instances of one size in an .npz file."""

from pathlib import Path
from typing import Any

import numpy as np

from vrpmodel import validation
from vrpmodel.errors import InputError, LimitError
from vrpmodel.formats import limits
from vrpmodel.formats.datasets.arrays import Array, read_arrays
from vrpmodel.formats.datasets.batch_demands import demands_and_capacities
from vrpmodel.formats.datasets.keys import by_usual_key
from vrpmodel.formats.remarks import Remarks, placing_errors
from vrpmodel.formats.tables.rules.windows import given_hours
from vrpmodel.formats.text.paths import FilePath
from vrpmodel.problem.arguments import checked_rules
from vrpmodel.problem.instance import Instance, with_provenance
from vrpmodel.problem.provenance import Provenance
from vrpmodel.rules.registry import fields

MAX_INSTANCES = 100_000

_KEYS = {
    "depot": ("depot_xy",),
    "locs": ("loc", "node_xy", "locations", "coords"),
    "demand": ("demands", "node_demand"),
    "capacity": ("capacities", "vehicle_capacity"),
}
_TOURS = ("tours", "tour", "actions", "solutions", "routes")
_UNUSED = (*_TOURS, "cost", "costs", "reward", "rewards", "name", "names")
_RULES = ("capacity", "vehicles", "min_vehicles", "service_time", "rounding")


def is_batch(path: Path) -> bool:
    return path.suffix.lower() == ".npz"


def read_batch(path: Path, **rules: Any) -> list[Instance]:
    """Each instance, named like set[0]. `rules` are those of `read`, and hold for all of them."""
    known = {*_RULES, *fields("instance", "vehicle")}
    if others := [f"--{key.replace('_', '-')}" for key in rules if key not in known]:
        raise InputError(f"{others[0]} does not apply to a batch. Leave it out.", path)
    remarks = Remarks()
    if isinstance(rules.get("hours"), str):
        rules["hours"] = hours = given_hours(rules["hours"])
        if not isinstance(hours, tuple):
            raise InputError("a batch has no clock. Give --hours as numbers, like 0-4.5.", path)
    checked_rules(**rules)
    arrays = read_arrays(path)
    with placing_errors(str(path)):
        points, demands, capacities = _arranged(arrays, remarks)
        demands, capacities = demands_and_capacities(
            demands, capacities, rules.pop("capacity", None), remarks
        )
        instances = [
            Instance(
                coordinates=points[index],
                demands=np.append(0.0, demands[index]),
                capacity=capacities[index],
                name=f"{path.stem}[{index}]",
                **rules,
            )
            for index in range(len(points))
        ]
    first = remarks.attached_to(instances[0], Provenance())  # this warns, once for the file
    return [with_provenance(instance, first.provenance) for instance in instances]


def read_tours(path: FilePath) -> Array:
    """The whole numbers of an .npy file, or of the one array of tours in an .npz file."""
    arrays = read_arrays(path)
    found = [array for key, array in arrays.items() if len(arrays) == 1 or key in _TOURS]
    if len(found) != 1:
        raise InputError('it is not clear which array has the tours. Name one "tours".', path)
    [tours] = found
    if tours.dtype.kind == "f" and ((tours == np.rint(tours)) & (abs(tours) < np.inf)).all():
        tours = tours.astype(np.float64).clip(-(2**53), 2**53).astype(np.int64)
    if tours.dtype.kind not in "iu":
        raise InputError("tours must be whole numbers: customers from 1, and 0 between.", path)
    if tours.ndim not in (1, 2):
        raise InputError(f"the shape is {tours.shape}. Give one row for each instance.", path)
    return np.atleast_2d(tours)


def _arranged(arrays: dict[str, Array], remarks: Remarks) -> tuple[Array, Array, Array | None]:
    """The points with the depot first, the customers' demands, and the capacities if stated."""
    if "" in arrays:
        raise InputError("this is one array. Save depot, locs, demand and capacity with savez.")
    data = by_usual_key(arrays, _KEYS, remarks, _UNUSED)
    for key in ("locs", "demand"):
        if key not in data:
            raise InputError(f'there is no "{key}". A batch holds {", ".join(_KEYS)}.')
    for key, array in data.items():
        if array.dtype.kind not in "iuf":
            raise InputError(f"{key} must be numbers, not {array.dtype}.")
        values = np.atleast_1d(array).astype(np.float64)
        validation.require_in_range(values, key, signed=key in ("depot", "locs"))
    locs = data["locs"]
    if locs.ndim != 3 or locs.shape[2] != 2 or not locs.size:
        raise InputError(f"locs has the shape {locs.shape}. Give instances × customers × 2.")
    count, places = locs.shape[:2]
    if "depot" in data:
        _require_size(count, places)
        depots = _shaped(data, "depot", (count, 2), (count, 1, 2), (2,))
        points = np.concatenate([np.broadcast_to(depots.reshape(-1, 1, 2), (count, 1, 2)), locs], 1)
        demands = _shaped(data, "demand", (count, places), (count, places, 1)).reshape(count, -1)
    else:
        _require_size(count, places - 1)
        points, demands = locs, _shaped(data, "demand", (count, places - 1), (count, places))
        if demands.shape[1] == places:
            if demands[:, 0].any():
                raise InputError('there is no "depot", and the first of locs has a demand. Add it.')
            demands = demands[:, 1:]
        remarks.assumptions.append('There is no "depot", so the first of locs is taken as it.')
    if "capacity" not in data:
        return points, demands, None
    capacities = _shaped(data, "capacity", (count,), (count, 1), (1,), ()).astype(np.float64)
    validation.number(capacities.min(), "each capacity", positive=True)
    return points, demands, np.broadcast_to(capacities.ravel(), count)


def _shaped(data: dict[str, Array], key: str, *shapes: tuple[int, ...]) -> Array:
    if data[key].shape not in shapes:
        raise InputError(
            f"{key} has the shape {data[key].shape}, but locs has {data['locs'].shape}. "
            f"Give it the shape {shapes[0]}."
        )
    return data[key]


def _require_size(count: int, customers: int) -> None:
    validation.require_size(customers)
    most = min(MAX_INSTANCES, limits.MAX_MATRIX_FILE // (8 * (customers + 1) ** 2))
    if count > most:
        raise LimitError(
            f"{count:,} instances of {customers:,} customers are more than the limit of "
            f"{most:,} for that size. Split the batch."
        )
