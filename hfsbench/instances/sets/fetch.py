"""Putting a public set into the data folder, by download or from another folder.

Files gather in a hidden folder and move into place only when all have their right checksums.
"""

import logging
import os
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pooch
from filelock import FileLock

from hfsbench.errors import HfsbenchError, InputError, listing
from hfsbench.instances.sets.catalogue import PublicSet, data_folder

_CONNECTIONS = 4
_TIMEOUT = 30  # seconds of silence


def download(group: PublicSet, advance: Callable[[], None] = lambda: None) -> None:
    """Download what a set lacks, calling ``advance`` for each file. A second try resumes."""
    pooch.get_logger().setLevel(logging.ERROR)
    with _gathering(group) as (staging, lacking):
        pool = ThreadPoolExecutor(_CONNECTIONS)
        try:
            for _ in pool.map(lambda name: _download_one(group, name, staging), lacking):
                advance()
        finally:
            pool.shutdown(cancel_futures=True)


def find_copies(group: PublicSet, folder: Path) -> dict[str, bytes]:
    """Return the content of each file of a set that lies anywhere under a folder.

    Raises
    ------
    InputError
        If the folder does not exist.
    """
    if not os.path.isdir(folder):  # noqa: PTH112 - Path's raises for a name that is too long
        raise InputError(f"No such folder: {folder}. Unpack an archive before you import it.")
    found = {}
    for parent, _, files in os.walk(folder):
        for file in files:
            name = file.lower().removesuffix(".txt")
            if name in group.checksums and (
                content := group.verified_content(name, Path(parent, file))
            ):
                found[name] = content
    return found


def install_copies(group: PublicSet, copies: dict[str, bytes]) -> None:
    """Complete a set with what `find_copies` found, or else leave it as it is."""
    with _gathering(group) as (staging, lacking):
        if missing := [f"{name}.txt" for name in lacking if name not in copies]:
            raise InputError(
                f"{group.name} was not imported: {len(missing)} of its {len(group.checksums)} "
                f"files are missing or differ from the published ones ({listing(missing, 3)}). "
                "Any file can still be run by its path."
            )
        for name in lacking:
            (staging / f"{name}.txt").write_bytes(copies[name])


def _download_one(group: PublicSet, name: str, staging: Path) -> None:
    file = f"{name}.txt"
    try:
        pooch.retrieve(
            f"{group.origin}/{file}",
            known_hash=f"sha256:{group.checksums[name]}",
            fname=file,
            path=staging,
            downloader=pooch.HTTPDownloader(timeout=_TIMEOUT),
        )
    except OSError as error:  # as all errors of `requests` are
        cause = _cause(error)
    except ValueError:
        cause = "its checksum is wrong, so it was cut off or changed on the way"
    else:
        return
    raise HfsbenchError(
        f"Cannot download {group.origin}/{file}: {cause}.\n"
        "Run the command again to resume, or get the files another way and use "
        "'hfsbench data import FOLDER'."
    )


def _cause(error: OSError) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code} {response.reason}"
    return error.strerror or f"the connection failed or broke off ({type(error).__name__})"


@contextmanager
def _gathering(group: PublicSet) -> Iterator[tuple[Path, list[str]]]:
    """Yield a hidden folder and the instances to put there, and then move them into place."""
    root = data_folder()
    staging = root / f".{group.name}.partial"
    try:
        root.mkdir(parents=True, exist_ok=True)
        with FileLock(root / f".{group.name}.lock"):
            staging.mkdir(exist_ok=True)
            lacking = group.lacking()
            yield staging, lacking
            group.folder.mkdir(exist_ok=True)
            for name in lacking:
                _move(staging / f"{name}.txt", group.folder / f"{name}.txt")
            shutil.rmtree(staging)
    except OSError as error:
        raise InputError(
            f"Cannot write to {root}: {error.strerror}. Set HFSBENCH_DATA to another folder."
        ) from None


def _move(new: Path, target: Path) -> None:
    """Move a file into place. One that is in the way may be the user's own, so it is kept."""
    aside = target
    while aside.exists():
        aside = aside.with_name(f"{aside.name}.old")
    if aside != target:
        target.rename(aside)
    new.replace(target)
