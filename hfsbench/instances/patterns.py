"""The files that a folder or a pattern stands for."""

# os.path keeps a leading "./" and does not raise for impossible names.
# ruff: noqa: PTH112, PTH118, PTH119, PTH120, PTH207
import glob
import os
import re

from hfsbench.tables.name_keys import natural_key

# What lies beside instances in a folder: hidden files, office locks, documents and pictures.
_NO_INSTANCE = re.compile(
    r"^(\.|~\$|(readme|licen[cs]e|copying)\b)"
    r"|(\.(md|rst|pdf|docx?|html|png|jpe?g|svg|py|sh|zip|log|bak|old|db|ini)|~)$",
    re.IGNORECASE,
)


def is_pattern(source: str) -> bool:
    """Tell whether a source has ``*``, ``?`` or ``[…]``."""
    return bool(re.search(r"[*?]|\[.+\]", source))


def files_in(folder: str) -> list[str]:
    """Return the files of a folder that may be instances, without those of its subfolders."""
    return _instances(glob.glob(os.path.join(glob.escape(folder), "*")))


def files_matching(pattern: str) -> list[str]:
    """Return the files that match a pattern and may be instances."""
    # Brackets in the name of a folder that exists are part of that name.
    folder = os.path.dirname(pattern)
    while not os.path.isdir(folder) and folder != os.path.dirname(folder):
        folder = os.path.dirname(folder)
    return _instances(glob.glob(glob.escape(folder) + pattern[len(folder) :], recursive=True))


def _instances(paths: list[str]) -> list[str]:
    files = filter(os.path.isfile, paths)
    kept = [path for path in files if not _NO_INSTANCE.search(os.path.basename(path))]
    return sorted(kept, key=natural_key)
