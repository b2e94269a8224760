"""Compiling with numba, once: the machine code is kept on disk."""

import atexit
import hashlib
import inspect
import logging
import multiprocessing
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from hfsbench.kernels.numba_internals import make_dispatcher, processor

F = TypeVar("F", bound=Callable[..., Any])
COMPILING = "Compiling; later runs need not."


def compiled(function: F) -> F:
    """Compile a function with numba at its first call, and keep the result on disk.

    Unlike ``numba.njit(cache=True)``, this notices a change in any file beside the function's or in
    hfsbench's kernels, keeps processors apart, replaces a damaged file, and works where nothing can
    be written.

    Parameters
    ----------
    function
        One that numba can compile in nopython mode. Use this as its decorator.
    """
    return _compile(function, allocates=True)


def kernel(function: F) -> F:
    """As `compiled`, for a function that allocates no array.

    Without numba's reference counting, passing a tuple of arrays to another kernel is free.

    Parameters
    ----------
    function
        As for `compiled`.
    """
    return _compile(function)


def inlined(function: F) -> F:
    """As `kernel`, for a small function inside a hot loop.

    Parameters
    ----------
    function
        As for `compiled`.
    """
    return _compile(function, inline=True)


def threaded(function: F) -> F:
    """As `kernel`, but other threads run during a call: it releases the interpreter's lock.

    Parameters
    ----------
    function
        As for `compiled`.
    """
    return _compile(function, nogil=True)


def bind(function: F, *example: Any) -> F:
    """Return a kernel's machine code for arguments of exactly these types, which it won't check.

    numba takes longer to find the types in a named tuple than a small batch takes to decode.
    """
    return cast(Any, function).compile(tuple(map(numba.typeof, example)))


def address_of(function: Any, *example: Any) -> int:
    """As `bind`, for `call_at`."""
    return int(function.address(tuple(map(numba.typeof, example))))


def compile_in_background(function: Any, *example: Any) -> None:
    """Have another process compile a function that will be called with arguments of these types.

    The call then waits for that process, if need be, and loads its work. Nothing is started if the
    machine code is on disk already.

    Parameters
    ----------
    function
        A compiled function, which must be importable from its module.
    *example
        Arguments of the types with which it will be called.
    """
    compile_all_in_background([(function, *example)])


def compile_all_in_background(calls: list[tuple[Any, ...]]) -> None:
    """As `compile_in_background`, for several functions with their arguments, in one process."""
    requests, names = [], []
    for function, *example in calls:
        signature = tuple(map(numba.typeof, example))
        if function.is_missing(signature):
            requests.append(pickle.dumps((function.__module__, function.__name__, signature)).hex())
            names.append(f"{function.stats.cache_path}{function.__name__}{signature}")
    if not requests:
        return
    command = [sys.executable, "-P", "-m", "hfsbench.kernels.background", *requests]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    claim = _lock("requests", names[-1])
    # If another run has asked already, or this fails, the call waits or compiles for itself.
    with suppress(OSError, NotImplementedError):
        claim.acquire(blocking=False)
        atexit.register(claim.release)
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        helper = subprocess.Popen(
            command, stdin=pipe, stdout=nowhere, stderr=nowhere, env=environment
        )
        # Waiting for it any sooner would add its CPU time to that of a search.
        atexit.register(helper.communicate)


def is_compiling() -> bool:
    """Tell whether any process is compiling into the cache, so that a display can say so."""
    from filelock import FileLock, Timeout

    for path in (_cache_root() / "locks").glob("*"):
        try:
            with FileLock(path, blocking=False):
                path.unlink()  # so that few are left to ask next time
        except Timeout:
            return True
        except (OSError, NotImplementedError):
            continue
    return False


@cache
def announce_compiling() -> None:
    """Tell the user once. A worker leaves it to its parent, which asks `is_compiling`."""
    if multiprocessing.parent_process() is None:
        logging.getLogger("hfsbench").warning(COMPILING)


def _compile(
    function: F, *, allocates: bool = False, inline: bool = False, nogil: bool = False
) -> F:
    source = Path(inspect.getfile(function))
    folder = _cache_folder(source.parent) if source.is_file() else None
    dispatcher = make_dispatcher(function, allocates, inline, nogil)
    if folder is not None:
        dispatcher.cache_in(folder, _locked)
    return cast(F, dispatcher)


@contextmanager
def _locked(what: str) -> Iterator[None]:
    announce_compiling()
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # then it merely compiles twice
            held.enter_context(_lock("locks", what))
        yield


def _lock(folder: str, what: str) -> Any:
    from filelock import FileLock  # slow to import, and needless once all is compiled

    name = hashlib.sha256(what.encode()).hexdigest()[:16]
    return FileLock(_cache_root() / folder / name, thread_local=False)


def _cache_root() -> Path:
    chosen = os.environ.get("HFSBENCH_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("hfsbench")).absolute()


@cache
def _cache_folder(sources: Path) -> Path | None:
    """Name the folder after the sources, since numba misses a change in a callee's file."""
    digest = hashlib.sha256()
    digest.update(repr((numba.__version__, processor())).encode())
    try:
        for path in sorted({*sources.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
            digest.update(path.read_bytes())
        folder = _cache_root() / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
