"""The public sets: what each holds, where it is kept, and which of its files are here."""

import hashlib
import os
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

import platformdirs

from hfsbench.errors import InputError, suggest
from hfsbench.instances.sets.tables import read_table
from hfsbench.shell import command_line, user_path

_GITHUB = "https://raw.githubusercontent.com"
_MOAIG = f"{_GITHUB}/wangyuting9836/HFSP_MOAIG/eeb7e1fda4135e79c6d6d2e48b15b3b15967b388/benchmark"
_INFORMS = f"{_GITHUB}/INFORMSJoC/2021.0326/8e13c2be9f9f1ed71d6bffe1bdb64f7ade331790/data"
_RUST_GA = f"{_GITHUB}/henrikig/rust-ga/88972fc3ff33b1cf8bef1d1fb8387793b342a6e9/instances"
_NO_WAIT = f"{_GITHUB}/AndreasHSU/Data_no-waitHFS/d17086f8b46033b44ef92db684b160861f6814af"
_LARGEST_FILE = 10_000_000  # bytes; the setups of 200 jobs on 20 machines take a quarter of it


def data_folder() -> Path:
    """Return the folder that holds the sets: ``HFSBENCH_DATA``, or the user's data folder."""
    chosen = os.environ.get("HFSBENCH_DATA") or platformdirs.user_data_dir("hfsbench", False)
    return user_path(chosen)


@dataclass(frozen=True)
class PublicSet:
    """A set of published instance files.

    Attributes
    ----------
    is_large
        Whether it serves the files that it has. Any other set is used only whole.
    problem
        The overrides that state the problem for which it was published, if the defaults do not.
    newline
        What ends the lines of its published files.
    decimal_mark
        What its files' names have in place of a point. A comma in a name would start a sweep.
    """

    name: str
    credit: str
    sizes: str
    origin: str
    suffix: str = ".txt"
    is_large: bool = False
    problem: str = ""
    newline: bytes = b"\n"
    decimal_mark: str = "."

    @cached_property
    def checksums(self) -> dict[str, str]:
        """The SHA-256 of each instance's file, by the instance's name."""
        rows = read_table("checksums")
        return {row["name"]: row["sha256"] for row in rows if row["set"] == self.name}

    @property
    def folder(self) -> Path:
        """Where the set is kept."""
        return data_folder() / self.name

    def file_of(self, name: str) -> str:
        """Return the name of an instance's file."""
        return name.replace(".", self.decimal_mark) + self.suffix

    def name_of(self, file: str) -> str:
        """Return the name of the instance that a file's name stands for."""
        return file.removesuffix(self.suffix).replace(self.decimal_mark, ".")

    def verified_content(self, name: str, path: Path) -> bytes | None:
        """Return a file's content if it is that of the named instance."""
        try:
            if not path.is_file() or path.stat().st_size > _LARGEST_FILE:
                return None
            content = path.read_bytes().replace(b"\r\n", b"\n")  # as git checks out on Windows
        except OSError:
            return None
        content = content.replace(b"\n", self.newline)
        return content if hashlib.sha256(content).hexdigest() == self.checksums[name] else None

    def present(self) -> list[str]:
        """Return the instances that have a file, without checking its content."""
        there = {self.name_of(path.name) for path in self.folder.glob(f"*{self.suffix}")}
        return [name for name in self.checksums if name in there]

    def lacking(self) -> list[str]:
        """Return the instances whose files are missing or damaged."""
        folder = self.folder
        return [
            name
            for name in self.checksums
            if not self.verified_content(name, folder / self.file_of(name))
        ]

    def matching(self, pattern: str) -> list[str]:
        """Return the published instances that match a pattern, or all for an empty one."""
        pattern = self.name_of(pattern) or "*"
        return [name for name in self.checksums if fnmatchcase(name, pattern)]

    def check_name(self, name: str) -> None:
        """Refuse a name that is not in the set."""
        if name not in self.checksums:
            hint = suggest(name, self.checksums)
            raise InputError(f"The set {self.name} has no instance '{name}'. {hint}")

    def served(self, pattern: str) -> list[str]:
        """Return the matches of a pattern that are here.

        Raises
        ------
        InputError
            If there is none, or if a set that is used only whole lacks any file.
        """
        there, count = set(self.present()), len(self.checksums)
        names = [name for name in self.matching(pattern) if name in there]
        if names and (self.is_large or len(there) == count):
            return names
        wanted = f"{self.name}/{pattern}" if pattern and self.is_large else self.name
        if not there:
            fault = f"The set {self.name} is not in {data_folder()}."
        elif self.is_large:
            fault = f"{wanted} is not among the {len(there)} of {count} files in {self.folder}."
        else:
            fault = (
                f"The set {self.name} lacks {count - len(there)} of its files in {data_folder()}."
            )
        here = f"\nFor the folder here, write ./{self.name}." if Path(self.name).is_dir() else ""
        raise InputError(f"{fault}\n{_remedy(wanted)}{here}")

    def read(self, name: str) -> str:
        """Return the text of an instance's file, once its checksum has been checked."""
        self.check_name(name)
        path = self.folder / self.file_of(name)
        if not (self.is_large and os.path.exists(path)):  # noqa: PTH110 - Path's may raise
            self.served(name)
        if content := self.verified_content(name, path):
            return content.decode()
        remedy = _remedy(f"{self.name}/{name}" if self.is_large else self.name)
        raise InputError(f"{path} is not the published file: its checksum differs.\n{remedy}")


def _remedy(wanted: str) -> str:
    download = command_line(["hfsbench", "data", "download", wanted])
    return f"Get it with: {download}\nOr from a copy: hfsbench data import FOLDER"


_FV = "Fernandez-Viagas and Framinan (2020)"
SETS = {
    each.name: each
    for each in (
        PublicSet(
            "carlier",
            "Carlier and Néron (2000)",
            "10–15 jobs, 5–10 stages",
            f"{_MOAIG}/Carlier_benchmark",
        ),
        PublicSet("fv_small", _FV, "10–35 jobs, 5–20 stages", f"{_MOAIG}/Small_Size_Instances"),
        PublicSet("fv_large", _FV, "40–240 jobs, 5–20 stages", f"{_MOAIG}/Big_Size_Instances"),
        PublicSet(
            "naderi_hfs",
            "Naderi, Ruiz and Roshanaei (2023)",
            "50–200 jobs, 5–10 stages",
            f"{_INFORMS}/Hybridflowshop",
            is_large=True,
        ),
        PublicSet(
            "ruiz",
            "Naderi, Ruiz and Zandieh (2010)",
            "20–120 jobs, 2–8 stages",
            f"{_RUST_GA}/ruiz/json",
            suffix=".json",
            is_large=True,
        ),
        PublicSet(
            "sdst_flowshop",
            "Ruiz, Maroto and Alcaraz (2005)",
            "20–200 jobs, 5–20 stages",
            f"{_INFORMS}/Setupflowshop",
            is_large=True,
            problem="sequencing=permutation",
        ),
        PublicSet(
            "vallada",
            "Vallada, Ruiz and Minella (2008)",
            "50–350 jobs, 10–50 stages",
            f"{_INFORMS}/Tardinessflowshop",
            is_large=True,
            problem="cost=weighted cost.tardiness=1 sequencing=permutation",
        ),
        PublicSet(
            "due_windows",
            "Pan, Ruiz and Alfaro-Fernández (2017)",
            "50–200 jobs, 5 stages",
            f"{_NO_WAIT}/Input",
            is_large=True,
            problem="cost=weighted cost.earliness=1 cost.tardiness=1",
            newline=b"\r\n",
            decimal_mark=",",
        ),
    )
}
