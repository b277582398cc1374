"""The cache of compiled code, on a small package of its own in fresh processes."""

import ctypes
import os
import shutil
import sys

import pytest

from heuristics.compilation import lean_kernel, warm_up
from tests.heuristics_tests.support import run_python

CALLEE = """
from heuristics.compilation import lean_kernel
from toy.constants import FACTOR

@lean_kernel
def scaled(x):
    return FACTOR * x
"""
CALLER = """
from heuristics.compilation import lean_kernel
from toy.callee import scaled

@lean_kernel
def plus_one(x):
    return scaled(x) + 1

def entry(x):
    return plus_one({argument})
"""


@pytest.fixture(params=["x=x", "x"])
def toy(tmp_path, request):
    """A call with a keyword goes through Numba's dispatcher, and so uses Numba's cache."""
    caller = CALLER.format(argument=request.param)
    folder = tmp_path / "toy"
    folder.mkdir()
    files = {"__init__": "", "constants": "FACTOR = 2", "callee": CALLEE, "caller": caller}
    for name, text in files.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def cached(folder):
    return [*folder.rglob("*.nbi"), *folder.rglob("*.kernel")]


def use(toy, prepare=None, **variables):
    """What the toy kernel gives in a new process, and whether it was compiled there."""
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    done = run_python(
        """
        from heuristics.compilation import warm_up
        from toy.caller import entry
        warm_up(lambda: entry(10), "the toy")
        print(entry(10))
        """,
        cwd=toy.parent,
        env=environment | {"PYTHONDONTWRITEBYTECODE": "1"} | variables,
        preexec_fn=prepare,
    )
    return int(done.stdout), done.stderr.count("Compiling the toy.")


@pytest.mark.slow
def test_compiles_once_and_again_after_an_edit_two_files_away(toy):
    assert [use(toy), use(toy)] == [(21, 1), (21, 0)]
    (toy / "constants.py").write_text("FACTOR = 3")
    assert use(toy) == (31, 1)
    assert len(cached(toy)) == 1


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the cache folders are set the POSIX way")
def test_a_read_only_install_caches_elsewhere(toy, tmp_path):
    """A file in a folder's place blocks it even for root."""
    home, temporary = tmp_path / "home", tmp_path / "temporary"
    places = {"HOME": str(home), "XDG_CACHE_HOME": str(home), "TMPDIR": str(temporary)}
    temporary.mkdir()
    (toy / "__pycache__").touch()
    assert [use(toy, **places), use(toy, **places)] == [(21, 1), (21, 0)]
    assert cached(home)

    shutil.rmtree(home)
    home.touch()
    assert [use(toy, **places), use(toy, **places)] == [(21, 1), (21, 0)]

    (private,) = temporary.iterdir()
    private.chmod(0o777)  # now others could plant code there, so it is not read
    assert use(toy, **places) == (21, 1)


def obey_permissions():
    """Root does not, until it drops the capability to override them."""
    drop_capability, override = 24, 1
    if os.geteuid() == 0:
        assert ctypes.CDLL(None).prctl(drop_capability, override, 0, 0, 0) == 0


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="sets permissions the Linux way")
@pytest.mark.parametrize("configured", [False, True])
def test_a_warm_cache_that_is_read_only_is_used(toy, tmp_path, configured):
    warm = tmp_path / "warm" if configured else toy / "__pycache__"
    places = {"XDG_CACHE_HOME": str(tmp_path / "home")}
    places |= {"NUMBA_CACHE_DIR": str(warm)} if configured else {}
    assert use(toy, **places) == (21, 1)
    for path in [warm, *warm.rglob("*")]:
        path.chmod(0o555)
    assert use(toy, obey_permissions, **places) == (21, 0)


def test_stop_abandons_a_compile_and_a_later_one_succeeds():
    double, said = lean_kernel(lambda x: 2 * x), []
    assert not warm_up(lambda: double(1), "it", said.append, stop=lambda: True)
    assert said == []
    assert warm_up(lambda: double(1), "it", said.append)
    assert (double(4), len(said)) == (8, 1)
