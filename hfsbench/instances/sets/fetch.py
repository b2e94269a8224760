"""Putting a public set into the data folder, by download or from another folder.

Files gather in a hidden folder and move into place only with their right checksums: those of a
large set even if others failed, and those of any other set all together.
"""

import logging
import os
import shutil
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pooch
from filelock import FileLock

from hfsbench.errors import HfsbenchError, InputError, listing
from hfsbench.instances.sets.catalogue import PublicSet, data_folder

_CONNECTIONS = 4
_TIMEOUT = 30  # seconds of silence


def download(
    group: PublicSet, advance: Callable[[], None] = lambda: None, only: Collection[str] = ()
) -> None:
    """Download what a set lacks, or what it lacks of ``only``. A second try resumes.

    ``advance`` is called for each file.
    """
    pooch.get_logger().setLevel(logging.ERROR)
    with _gathering(group) as (staging, lacking):
        wanted = [name for name in lacking if not only or name in only]
        pool = ThreadPoolExecutor(_CONNECTIONS)
        try:
            for _ in pool.map(lambda name: _download_one(group, name, staging), wanted):
                advance()
        finally:
            pool.shutdown(cancel_futures=True)


def find_copies(group: PublicSet, folder: Path) -> dict[str, Path]:
    """Return the path of each file of a set that lies anywhere under a folder.

    Raises
    ------
    InputError
        If the folder does not exist.
    """
    if not os.path.isdir(folder):  # noqa: PTH112 - Path's raises for a name that is too long
        raise InputError(f"No such folder: {folder}. Unpack an archive before you import it.")
    found, names = {}, {name.lower(): name for name in group.checksums}
    for parent, _, files in os.walk(folder):
        for file in files:
            name = names.get(group.name_of(file.lower()))
            if name and group.verified_content(name, Path(parent, file)):
                found[name] = Path(parent, file)
    return found


def install_copies(group: PublicSet, copies: dict[str, Path]) -> None:
    """Add what `find_copies` found to a large set. Complete any other, or leave it as it is."""
    with _gathering(group) as (staging, lacking):
        missing = [group.file_of(name) for name in lacking if name not in copies]
        if missing and not (group.is_large and copies):
            raise InputError(
                f"{group.name} was not imported: {len(missing)} of its {len(group.checksums)} "
                f"files are missing or differ from the published ones ({listing(missing, 3)}). "
                "Any file can still be run by its path."
            )
        for name in lacking:
            if name in copies and (content := group.verified_content(name, copies[name])):
                (staging / group.file_of(name)).write_bytes(content)


def _download_one(group: PublicSet, name: str, staging: Path) -> None:
    file = group.file_of(name)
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
            try:
                yield staging, lacking
            except BaseException:
                if group.is_large:
                    _move_verified(group, lacking, staging)
                raise
            _move_verified(group, lacking, staging)
            shutil.rmtree(staging)
    except OSError as error:
        raise InputError(
            f"Cannot write to {root}: {error.strerror}. Set HFSBENCH_DATA to another folder."
        ) from None


def _move_verified(group: PublicSet, names: list[str], staging: Path) -> None:
    for name in names:
        file = group.file_of(name)
        if group.verified_content(name, staging / file):
            group.folder.mkdir(exist_ok=True)
            _move(staging / file, group.folder / file)


def _move(new: Path, target: Path) -> None:
    """Move a file into place. One that is in the way may be the user's own, so it is kept."""
    aside = target
    while aside.exists():
        aside = aside.with_name(f"{aside.name}.old")
    if aside != target:
        target.rename(aside)
    new.replace(target)
