"""Whatever befalls the compiler, the cache or the sources, a kernel answers as its code says."""

import importlib
import pkgutil
import sys
from pathlib import Path

import numpy as np
import pytest

from heuristics.compilation import kernels, machine_code, warm_up
from heuristics.compilation.locks import locked

pytestmark = pytest.mark.skipif(not machine_code.is_usable(), reason="machine code is not in use")

SOURCE = """
from heuristics.compilation import count_ones, lean_kernel
import toy_constants
from toy_constants import FACTOR

@lean_kernel
def scaled(x):
    return FACTOR * x + toy_constants.TABLE[0]

@lean_kernel
def entry(x, calls):
    calls[0] += 1
    if x < 0:
        raise ValueError
    return scaled(x) + count_ones(calls[0])
"""
CONSTANTS = "import numpy as np\nFACTOR = {}\nTABLE = np.array([{}])"


class Toy:
    """Two modules, which can be imported again as a new process would."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "toy_kernels.py").write_text(SOURCE)
        self.edit(2, 0)

    def edit(self, factor, offset):
        (self.folder / "toy_constants.py").write_text(CONSTANTS.format(factor, offset))

    def forget(self):
        for name in ("toy_kernels", "toy_constants"):
            sys.modules.pop(name, None)

    def run(self, x=10):
        """Its answer, and whether it was compiled. It must run exactly once."""
        entry = importlib.import_module("toy_kernels").entry
        calls, answers, said = np.zeros(1, np.uint64), [], []
        try:
            warm_up(lambda: answers.append(entry(x, calls)), "the toy", said.append)
        finally:
            assert calls[0] == 1
        return answers[0], bool(said)

    def run_afresh(self):
        self.forget()
        return self.run()

    def files(self, pattern):
        return list(self.folder.rglob(pattern))


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    toy = Toy(tmp_path)
    yield toy
    toy.forget()


@pytest.fixture(params=["machine code", "dispatcher"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(machine_code, "is_usable", lambda: request.param == "machine code")


def fail(*arguments, **options):
    raise OSError("it broke")


@pytest.mark.parametrize(("edit", "answer"), [((3, 0), 31), ((2, 5), 26)])
def test_a_file_edited_after_its_import_does_not_name_old_code(toy, either_way, edit, answer):
    importlib.import_module("toy_constants")
    toy.edit(*edit)
    assert toy.run() == (21, True)
    assert toy.run_afresh() == (answer, True)


def test_a_module_reloaded_later_does_not_put_new_code_under_the_old_name(toy, either_way):
    toy.run()
    toy.forget()
    assert toy.run() == (21, False)
    toy.edit(2, 5)
    importlib.reload(sys.modules["toy_constants"])
    toy.run(10.0)
    toy.edit(2, 0)
    toy.forget()
    assert toy.run(10.0) == (21, False)


def test_a_compiler_upgraded_after_its_import_stores_no_machine_code(toy, monkeypatch):
    monkeypatch.setattr(machine_code, "_own_sources", lambda: b"newer")
    assert toy.run() == (21, True) and not toy.files("*.kernel")


@pytest.mark.parametrize(
    "part",
    [
        "heuristics.compilation.entry.compile_entry",
        "numba.core.codegen.CPUCodeLibrary.get_llvm_str",
        "heuristics.compilation.machine_code._toolchain",
        "heuristics.compilation.machine_code.write",
        "heuristics.compilation.machine_code.MachineCode",
    ],
)
def test_numba_takes_over_where_machine_code_fails(toy, monkeypatch, part):
    monkeypatch.setattr(part, fail)
    assert toy.run() == (21, True) and toy.files("*.nbi")


def test_a_failed_compile_is_not_tried_at_each_start(toy, monkeypatch):
    monkeypatch.setitem(sys.modules, "heuristics.compilation.entry", None)
    assert [toy.run(), toy.run_afresh()] == [(21, True), (21, False)]


@pytest.mark.parametrize("version", ["0.99.0", "1.0.0", "0.43.0", "0.61.0rc1", "0.50.0.dev0", ""])
@pytest.mark.parametrize("package", ["numba", "llvmlite"])
def test_an_untested_version_is_left_to_numba(monkeypatch, package, version):
    versions = {"numba": "0.61.0", "llvmlite": "0.44.0"}
    monkeypatch.setattr(machine_code, "_installed", versions.get)
    assert machine_code.is_usable()
    versions[package] = version
    assert not machine_code.is_usable()


def test_numba_may_drop_its_private_options(toy, monkeypatch):
    options = kernels.Kernel._options
    monkeypatch.setattr(
        kernels.Kernel,
        "_options",
        lambda self, tuned: options(self, tuned) | ({"_gone": True} if tuned else {}),
    )
    assert toy.run() == (21, True) and toy.files("*.plain-*.nbi")


@pytest.mark.parametrize("part", ["load_overload", "save_overload", "__init__"])
def test_numba_does_without_a_cache_that_fails(toy, monkeypatch, part):
    monkeypatch.setattr(machine_code, "is_usable", lambda: False)
    monkeypatch.setattr(f"numba.core.caching.Cache.{part}", fail)
    assert toy.run() == (21, True)


def test_a_cache_that_is_cut_short_is_mended(toy, either_way):
    toy.run()
    for path in toy.files("*.kernel") + toy.files("*.nb[ic]"):
        path.write_bytes(path.read_bytes()[:50])
    assert [toy.run_afresh(), toy.run_afresh()] == [(21, True), (21, False)]


def test_a_kernel_that_raises_is_not_run_again(toy, either_way):
    with pytest.raises((RuntimeError, ValueError)):
        toy.run(-1)


def test_a_lock_that_is_never_freed_only_delays(toy, monkeypatch):
    monkeypatch.setattr(machine_code, "_MOST_WAITING_SECONDS", 0)
    toy.run()
    (path,) = toy.files("*.kernel")
    path.unlink()
    with locked(path.with_suffix(".lock"), 0):
        assert toy.run_afresh() == (21, True)


def test_every_kernel_of_ours_can_be_cached():
    found = []
    for package in map(importlib.import_module, ["heuristics", "vrpmodel"]):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            path = Path(module.module_finder.find_spec(module.name).origin)
            if b"kernel\ndef " in path.read_bytes().replace(b"\r", b""):
                found += vars(importlib.import_module(module.name)).values()
    ours = [each for each in found if isinstance(each, kernels.Kernel)]
    assert len(ours) > 100 and [each for each in ours if each._key is None] == []
