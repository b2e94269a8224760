"""Compiling with numba, once: the machine code is kept on disk."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from llvmlite import binding

from hfsbench.kernels.cache import CheckedCache

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile a function with numba at its first call, and keep the result on disk.

    Unlike ``numba.njit(cache=True)``, this notices a change in any file beside the function's or in
    hfsbench's kernels, keeps processors apart, replaces a damaged file, and works where nothing can
    be written.
    """
    return _compile(function)


def kernel(function: F) -> F:
    """As `compiled`, for a function that allocates no array.

    Without numba's reference counting, passing a tuple of arrays to another kernel is free.
    """
    return _compile(function, _nrt=False)


def inlined(function: F) -> F:
    """As `kernel`, for a small function inside a hot loop."""
    return _compile(function, _nrt=False, forceinline=True)


def bind(function: F, *example: Any) -> F:
    """Return a kernel's machine code for arguments of exactly these types, which it won't check.

    numba takes longer to find the types in a named tuple than a small batch takes to decode.
    """
    return cast(Any, function).compile(tuple(map(numba.typeof, example)))


def _compile(function: F, **options: Any) -> F:
    source = Path(inspect.getfile(function))
    folder = _cache_folder(source.parent) if source.is_file() else None
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    if folder is not None:
        users_folder = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
        try:
            dispatcher._cache = CheckedCache(function)  # where `cache=True` puts numba's own
        finally:
            numba.config.CACHE_DIR = users_folder  # type: ignore[attr-defined]
    return cast(F, dispatcher)


@cache
def _cache_folder(sources: Path) -> Path | None:
    """Name the folder after the sources, since numba misses a change in a callee's file."""
    digest = hashlib.sha256()
    processor = binding.get_host_cpu_name(), numba.core.codegen.get_host_cpu_features()
    digest.update(repr((numba.__version__, processor)).encode())
    root = (
        os.environ.get("HFSBENCH_CACHE")
        or os.environ.get("NUMBA_CACHE_DIR")
        or platformdirs.user_cache_dir("hfsbench")
    )
    try:
        for path in sorted({*sources.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
            digest.update(path.read_bytes())
        folder = Path(root, digest.hexdigest()[:16]).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
