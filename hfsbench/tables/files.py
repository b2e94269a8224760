"""Reading a user's file within the limit, and writing one whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hfsbench.errors import InputError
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
def draft_of(path: Path) -> Iterator[Path]:
    """Yield a hidden path to write to, which replaces the file unless an error is raised."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
            yield Path(folder, path.name)
            Path(folder, path.name).replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
