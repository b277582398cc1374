"""Notices a user's own `heuristics` module that hides the package of that name."""

import sys
from importlib.util import find_spec
from pathlib import Path


def require_own_heuristics() -> None:
    """Raise ImportError if `import heuristics` would find something else. Runs none of it."""
    if "heuristics" in sys.modules:
        found = getattr(sys.modules["heuristics"], "__file__", None)
    else:
        spec = find_spec("heuristics")
        found = None if spec is None else spec.origin
    ours = Path(__file__).resolve().parent.with_name("heuristics")  # installed side by side
    if found is not None and Path(found).resolve().parent != ours:
        culprit = Path(found).parent if Path(found).stem == "__init__" else Path(found)
        message = (
            f"{culprit} hides the `heuristics` package that comes with vrpmodel. "
            f"Rename it, for example to my_{culprit.name}."
        )
        if _running_as_command():
            print(f"Error: {message}", file=sys.stderr)
            raise SystemExit(2)
        raise ImportError(message, name="heuristics")


def _running_as_command() -> bool:
    """The command imports this package before any code of its own can catch an error."""
    program = Path(sys.argv[0])
    if program.name == "-m":
        return "vrpmodel" in sys.orig_argv
    return program.name in ("vrpmodel", "vrpmodel.exe")
