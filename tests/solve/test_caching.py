import errno
import os
import runpy
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import numba
import numpy as np
import pytest

from phaseapp.jobs import compiling as warming
from phaseapp.solve.kernels import caching, compiling


def double(x):
    return 2 * x


@pytest.fixture
def folder(tmp_path, monkeypatch):
    path = tmp_path / "cache"
    path.mkdir()
    for module in (compiling, warming):
        monkeypatch.setattr(module, "cache_folder", lambda: path)
    return path


def compiles(value=21):
    """Whether a new launch has to compile. Either way the kernel must work."""
    kernel = compiling.kernel(double)
    assert kernel(value) == 2 * value
    return bool(kernel.stats.cache_misses)


def fill_disk(monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)


def test_each_signature_is_compiled_once(folder):
    assert [compiles(value) for value in (1, 1.5, 1, 1.5)] == [True, True, False, False]


DAMAGE = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: np.random.default_rng(0).bytes(len(data)),
    "a hole in the machine code": lambda data: data[:300] + bytes(512) + data[812:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_rebuilt(folder, damage):
    compiles()
    (entry,) = folder.iterdir()
    entry.write_bytes(DAMAGE[damage](entry.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_an_entry_that_can_be_neither_read_nor_replaced(folder):
    compiles()
    (entry,) = folder.iterdir()
    entry.unlink()
    entry.mkdir()
    assert compiles()


def test_a_folder_that_is_deleted_meanwhile(folder):
    folder.rmdir()
    assert compiles()


def test_a_full_disk_leaves_nothing_behind(folder, monkeypatch):
    fill_disk(monkeypatch)
    assert compiles()
    assert not list(folder.iterdir())


def test_a_folder_that_cannot_be_made_means_no_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("PHASEAPP_CACHE", str(tmp_path / "file"))
    monkeypatch.setattr(compiling, "cache_folder", caching.cache_folder.__wrapped__)
    assert compiling.cache_folder() is None
    assert compiles()


@pytest.mark.parametrize("hook", ["_rebuild", "_reduce", "_dumps", "_magic_tuple", "_NullCache"])
def test_without_a_hook_numba_keeps_the_kernels(folder, tmp_path, monkeypatch, hook):
    monkeypatch.setattr(caching, hook, None)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "numba"))
    assert [compiles(), compiles()] == [True, False]
    assert not list(folder.iterdir())
    assert list((tmp_path / "numba").rglob("*.nbc"))
    assert not caching.is_filled(folder, "0")
    caching.mark_filled(folder, "0")
    assert caching.is_filled(folder, "0")


def test_a_missing_module_or_name_of_numba_is_no_error(monkeypatch):
    monkeypatch.delattr("numba.core.compiler.CompileResult._rebuild")
    monkeypatch.setitem(sys.modules, "numba.core.caching", None)
    names = runpy.run_path(
        caching.__file__, {"__package__": caching.__package__}, caching.__name__ + "_anew"
    )
    assert (names["_rebuild"], names["_NullCache"]) == (None, None)


def test_a_kernel_waits_for_the_processes_that_compile_it(folder):
    compiles()
    (entry,) = folder.iterdir()
    kept = entry.rename(folder.parent / entry.name)
    caching.expect_cache(True)
    with ThreadPoolExecutor() as threads:
        has_compiled = threads.submit(compiles)
        is_waiting = not wait([has_compiled], 0.2).done
        kept.rename(entry)
        caching.expect_cache(False)
    assert (is_waiting, has_compiled.result()) == (True, False)


@pytest.fixture
def launch(folder, monkeypatch):
    """Warms up one tiny kernel. Gives whether progress showed, and whether helpers started."""
    monkeypatch.setattr(warming, "_exercises", lambda: [[compiles]])

    def call():
        progress, helpers = [], []
        monkeypatch.setattr(warming, "_in_other_processes", lambda *_: helpers.append(1))
        monkeypatch.setattr(warming, "report", progress.append)
        warming.warm_up("0")
        return bool(progress), bool(helpers)

    return call


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("files", ["*.kernel", "0"])
def test_the_window_shows_progress_while_it_rebuilds(folder, launch, files, damage):
    launch()
    (path,) = folder.glob(files)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [launch(), launch()] == [(True, True), (False, False)]


def test_with_a_full_disk_the_window_compiles_for_itself(folder, launch, monkeypatch):
    fill_disk(monkeypatch)
    usage = shutil.disk_usage(folder)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert [launch(), launch()] == [(True, False)] * 2
