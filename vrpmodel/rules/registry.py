"""Every rule, in the order in which an instance names them."""

from importlib import import_module

from vrpmodel.rules.declaration import Field, Rule

_FILES = (
    "length_limit", "time_windows", "service_times", "missing_roads", "mixed_fleet",
    "vehicle_costs", "several_depots", "open_routes", "pickups", "backhauls", "optional_customers",
    "several_loads", "allowed_customers", "vehicle_range", "working_hours",
)  # fmt: skip

RULES: list[Rule] = [import_module(f"{__package__}.{name}").RULE for name in _FILES]


def fields(*per: str) -> dict[str, Field]:
    """The rules' fields by name: all, or those that have a value for one of these."""
    return {f.name: f for rule in RULES for f in rule.fields if not per or f.per in per}
