"""The public sets: what each holds, where it is kept, and whether it is whole."""

import hashlib
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import platformdirs

from hfsbench.errors import InputError, suggest
from hfsbench.instances.sets.tables import read_table

_ORIGIN = (
    "https://raw.githubusercontent.com/wangyuting9836/HFSP_MOAIG/"
    "eeb7e1fda4135e79c6d6d2e48b15b3b15967b388/benchmark"
)
_LARGEST_FILE = 1_000_000  # bytes; far more than any file of a set


def data_folder() -> Path:
    """Return the folder that holds the sets: ``HFSBENCH_DATA``, or the user's data folder."""
    chosen = os.environ.get("HFSBENCH_DATA") or platformdirs.user_data_dir("hfsbench", False)
    return Path(os.path.expanduser(chosen))  # noqa: PTH111 - Path's raises for an unknown user


@dataclass(frozen=True)
class PublicSet:
    """A set of published instance files, each called ``NAME.txt``."""

    name: str
    credit: str
    sizes: str
    origin: str

    @cached_property
    def checksums(self) -> dict[str, str]:
        """The SHA-256 of each instance's file, by the instance's name."""
        rows = read_table("checksums")
        return {row["name"]: row["sha256"] for row in rows if row["set"] == self.name}

    @property
    def folder(self) -> Path:
        """Where the set is kept."""
        return data_folder() / self.name

    def verified_content(self, name: str, path: Path) -> bytes | None:
        """Return a file's content if it is that of the named instance."""
        try:
            if not path.is_file() or path.stat().st_size > _LARGEST_FILE:
                return None
            content = path.read_bytes().replace(b"\r\n", b"\n")  # as git checks out on Windows
        except OSError:
            return None
        return content if hashlib.sha256(content).hexdigest() == self.checksums[name] else None

    def lacking(self) -> list[str]:
        """Return the instances whose files are missing or damaged."""
        folder = self.folder
        return [
            name
            for name in self.checksums
            if not self.verified_content(name, folder / f"{name}.txt")
        ]

    def check_name(self, name: str) -> None:
        """Refuse a name that is not in the set."""
        if name not in self.checksums:
            hint = suggest(name, self.checksums)
            raise InputError(f"The set {self.name} has no instance '{name}'. {hint}")

    def check_present(self) -> None:
        """Refuse a set of which any file is missing."""
        there = {path.stem for path in self.folder.glob("*.txt")}
        if missing := len(self.checksums.keys() - there):
            state = f"lacks {missing} of its files" if there else "is not"
            here = f" For the folder here, write ./{self.name}." if Path(self.name).is_dir() else ""
            raise InputError(
                f"The set {self.name} {state} in {data_folder()}.\n{self._remedy}{here}"
            )

    def read(self, name: str) -> str:
        """Return the text of an instance's file, once its checksum has been checked."""
        self.check_name(name)
        self.check_present()
        path = self.folder / f"{name}.txt"
        if content := self.verified_content(name, path):
            return content.decode()
        raise InputError(f"{path} is not the published file: its checksum differs.\n{self._remedy}")

    @property
    def _remedy(self) -> str:
        return f"Run 'hfsbench data download {self.name}', or 'hfsbench data import FOLDER'."


_FV = "Fernandez-Viagas and Framinan (2020)"
SETS = {
    each.name: each
    for each in (
        PublicSet(
            "carlier",
            "Carlier and Néron (2000)",
            "10–15 jobs, 5–10 stages",
            f"{_ORIGIN}/Carlier_benchmark",
        ),
        PublicSet("fv_small", _FV, "10–35 jobs, 5–20 stages", f"{_ORIGIN}/Small_Size_Instances"),
        PublicSet("fv_large", _FV, "40–240 jobs, 5–20 stages", f"{_ORIGIN}/Big_Size_Instances"),
    )
}
