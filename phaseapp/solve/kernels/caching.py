"""Compiled kernels on disk. Whatever goes wrong here costs only the time to compile.

This stands in for numba's own cache, which raises on a damaged file or a full disk, and runs
damaged machine code unchecked. An entry is one file: a checksum, then the compiled function.
It needs private parts of numba, and where one is missing numba's own cache is used after all.
"""

import hashlib
import os
import pickle
import pkgutil
import shutil
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

from ...model.errors import ModelError
from ...model.files import write_atomically

_SUFFIX = ".kernel"
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_ROOM_BYTES = 10**7  # several times the size of all entries

_unsaved: set[Path] = set()
_nothing_is_coming = threading.Event()
_nothing_is_coming.set()


def _hook(name: str) -> Any:
    """A private part of numba, or None if this version lacks it."""
    try:
        return pkgutil.resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        return None


_rebuild = _hook("compiler:CompileResult._rebuild")
_reduce = _hook("compiler:CompileResult._reduce")
_dumps = _hook("serialize:dumps")
_magic_tuple = _hook("codegen:JITCPUCodegen.magic_tuple")
_NullCache = _hook("caching:NullCache")


def has_hooks() -> bool:
    """Whether numba has the private parts that `KernelCache` needs."""
    methods = (hasattr(_NullCache, name) for name in ("load_overload", "save_overload"))
    return all((_rebuild, _reduce, _dumps, _magic_tuple, *methods)) and _has_cache_slot()


@cache
def _has_cache_slot() -> bool:
    return isinstance(getattr(numba.njit(lambda: None), "_cache", None), _NullCache)


def expect_cache(is_coming: bool) -> None:
    """Says whether other processes are filling the cache. A missing kernel waits for them."""
    if is_coming:
        _nothing_is_coming.clear()
    else:
        _nothing_is_coming.set()


def cache_is_coming() -> bool:
    """Whether other processes are filling the cache, so that a call of a kernel may wait."""
    return not _nothing_is_coming.is_set()


@cache
def cache_folder() -> Path | None:
    """The folder of compiled kernels, or None if it cannot be written.

    Named for the source of all kernels, since an entry holds the code of its callees too.
    """
    digest = hashlib.sha256(os.fsencode(f"{numba.__version__} {sys.version}"))
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    base = os.environ.get("PHASEAPP_CACHE") or platformdirs.user_cache_path(
        "phaseapp", appauthor=False
    )
    folder = Path(base, digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class KernelCache(_NullCache or object):  # type: ignore[misc]
    """The cache that numba asks before it compiles a function, and tells afterwards."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr((signature, _magic_tuple(codegen)))  # the latter describes the processor
        digest = hashlib.sha256(key.encode()).hexdigest()[:16]
        return self._folder / f"{self._name}-{digest}{_SUFFIX}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would refresh the context here, which imports all of its compiler: a fifth of a
        # launch. Loaded code needs that only to allocate memory, which no kernel does.
        path = self._path(signature, context.codegen())
        if (payload := _read(path)) is None:
            _nothing_is_coming.wait()
            payload = _read(path)
        if payload is None:
            return None
        try:
            return _rebuild(context, *pickle.loads(payload))
        except Exception:  # such as an entry that names a class of a library since upgraded
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        path, payload = self._path(signature, compiled.codegen), _dumps(_reduce(compiled))
        with suppress(OSError):
            path.unlink()  # it may be read-only
        try:
            write_atomically(path, _checksum(path, payload) + payload)
        except ModelError:
            _unsaved.add(path)


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def _read(path: Path) -> bytes | None:
    """The compiled function in a cache entry, or None unless the entry is there and whole."""
    try:
        data = path.read_bytes()
    except OSError:
        return None
    checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    return payload if checksum == _checksum(path, payload) else None


def has_room(folder: Path) -> bool:
    try:
        return shutil.disk_usage(folder).free >= _ROOM_BYTES
    except OSError:
        return False


def mark_filled(folder: Path, label: str) -> None:
    """Notes which entries the folder holds now, unless one could not be saved."""
    if any(path.parent == folder for path in _unsaved):
        return
    with suppress(OSError, ModelError):
        names = [path.name for path in folder.glob(f"*{_SUFFIX}") if _read(path)]
        write_atomically(folder / label, "\n".join(names).encode())


def is_filled(folder: Path, label: str) -> bool:
    """Whether all the entries noted under the label are still whole."""
    try:
        names = (folder / label).read_text(encoding="utf-8").split()
        is_noted = bool(names) or not has_hooks()  # numba's own cache is elsewhere
        return is_noted and all(_read(folder / name) for name in names)
    except (OSError, ValueError):
        return False
