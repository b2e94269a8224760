"""Reading a user's file within the limit, and writing one whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hfsbench.errors import HfsbenchError, InputError
from hfsbench.shop.limits import MAX_FILE_BYTES, check_limit


def read_content(path: Path) -> bytes:
    """Return the bytes of a file or a pipe."""
    size = path.stat().st_size
    check_limit(size, MAX_FILE_BYTES, "bytes")
    with path.open("rb") as file:
        content = file.read(size or MAX_FILE_BYTES + 1)  # a pipe has no size, and may not end
    check_limit(len(content), MAX_FILE_BYTES, "bytes")
    return content


@contextmanager
def errors_naming(path: Path) -> Iterator[None]:
    """Name a file in every error of reading it."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


@contextmanager
def draft_of(path: Path, fault: type[HfsbenchError] = InputError) -> Iterator[Path]:
    """Yield a hidden path to write to, which replaces the file unless an error is raised.

    The folder is made if need be. A failure to write is raised as ``fault``.
    """
    draft = path.with_name(f".{path.name[:50]}.{os.getpid()}.tmp")  # a name has 255 bytes at most
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        raise fault(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
