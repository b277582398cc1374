"""Other solvers, run as heuristics so that their routes can be verified. Each is an extra."""

from importlib.util import find_spec


def require_installed(package: str) -> None:
    if find_spec(package) is None:
        raise ImportError(
            f'The heuristic "{package}" needs the package of that name. '
            f"Install it with: pip install {package}",
            name=package,
        )
