"""Paths as they are stored, so that a project's folder can be moved or copied."""

from pathlib import Path

from hfsbench.shell import user_path


def portable(path: Path) -> str:
    """Write a path from the working directory, unless it was given in full and lies outside."""
    if path.is_absolute():
        for form in (path, path.resolve()):
            if form.is_relative_to(Path.cwd()):
                return form.relative_to(Path.cwd()).as_posix()
    return path.as_posix()


def path_to_working_dir(folder: Path) -> str:
    """Return the path from a folder to the working directory, in full if it lies outside that."""
    inner = Path(portable(folder.resolve()))
    return (Path.cwd() if inner.is_absolute() else Path(*[".."] * len(inner.parts))).as_posix()


def locate(stored: str, folder: Path, working_dir: object) -> Path:
    """Find what a file in a folder names, given the `path_to_working_dir` stored with it.

    If the folder was moved on its own, the path counts from the present working directory.
    """
    path = user_path(stored)
    if isinstance(working_dir, str) and not path.is_absolute():
        there = (folder / working_dir).resolve()
        if there != Path.cwd() and (there / path).exists():
            return Path(portable(there / path))
    return path
