"""List, download or import the public benchmark sets."""

from collections import defaultdict
from collections.abc import Container
from pathlib import Path

from hfsbench.cli.terminal import say, show_table
from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError, check_choice, listing, suggest
from hfsbench.instances.sets.catalogue import SETS, PublicSet, data_folder
from hfsbench.shell import command_line, user_path

_ACTIONS = ("list", "download", "import")


def run(arguments: list[str]) -> int:
    """List, download or import."""
    parser = Parser("data", __doc__)
    parser.usage = "hfsbench data [list | download SET[/PATTERN] ... | import FOLDER [SET ...]]"
    parser.epilog = "Sets are kept in HFSBENCH_DATA, or else in your user data folder."
    parser.add_argument("action", nargs="?", default="list", help="list, download or import")
    parser.add_argument("words", nargs="*", metavar="SET", help=f"{listing(SETS)}, or all")
    flags = parser.parse_args(arguments)
    if flags.action == "list":
        _list(_sets(flags.words))
    elif flags.action == "download":
        if not flags.words:
            raise InputError(f"Name a set to download: {listing(SETS)}, or all.")
        for group, names in _wanted(flags.words).items():
            _download(group, names)
    elif flags.action == "import":
        if not flags.words:
            raise InputError("Name the folder to import from: hfsbench data import FOLDER")
        _import(user_path(flags.words[0]), flags.words[1:])
    else:
        hint = suggest(flags.action, _ACTIONS)
        if flags.action in SETS:
            hint = f"To get the set: hfsbench data download {flags.action}"
        raise InputError(f"Unknown action '{flags.action}'. {hint}")
    return 0


def _sets(names: list[str]) -> list[PublicSet]:
    for name in names:
        if name != "all":
            check_choice("set", name, SETS)
    return [group for name, group in SETS.items() if not names or name in names or "all" in names]


def _wanted(words: list[str]) -> dict[PublicSet, set[str]]:
    """Return the instances that the words stand for: sets, or ``SET/NAME`` or ``SET/PATTERN``."""
    wanted: dict[PublicSet, set[str]] = defaultdict(set)
    for word in words:
        name, _, pattern = word.partition("/")
        for group in _sets([name]):
            matches = group.matching(pattern)
            if not matches:
                group.check_name(pattern)
            wanted[group].update(matches if group.is_large else group.checksums)
    return wanted


def _list(groups: list[PublicSet]) -> None:
    rows = [
        [group.name, _state(group), group.sizes, group.credit, str(len(group.checksums))]
        for group in groups
    ]
    show_table(["set", "state", "sizes", "credit", "files"], rows, text_columns=4)
    say(f"\nKept in {data_folder()}; HFSBENCH_DATA names another folder.")
    if any(row[1] != "ready" for row in rows):
        say("Get a set with 'hfsbench data download SET' or 'hfsbench data import FOLDER'.")


def _state(group: PublicSet) -> str:
    lacking, count = group.lacking(), len(group.checksums)
    if not lacking:
        return "ready"
    if len(lacking) == count:
        return "not here"
    if not group.is_large:
        return f"{len(lacking)} missing or damaged"
    state = f"{count - len(lacking)} of {count} ready"
    if damaged := set(lacking).intersection(group.present()):
        state += f", {len(damaged)} damaged"
    return state


def _download(group: PublicSet, names: set[str]) -> None:
    from hfsbench.cli.progress import TerminalProgress
    from hfsbench.instances.sets.fetch import download

    if lacking := names.intersection(group.lacking()):
        say(f"Downloading {group.name} from {group.origin}", stderr=True)
        with TerminalProgress() as progress:
            progress.begin(group.name, len(lacking))
            download(group, lambda: progress.advance(1), lacking)
    _say_ready(group, names, is_new=bool(lacking))


def _import(folder: Path, names: list[str]) -> None:
    """Import the named sets, or else each set of which the folder holds a file."""
    from hfsbench.instances.sets.fetch import find_copies, install_copies

    found = {group: find_copies(group, folder) for group in _sets(names)}
    found = {group: copies for group, copies in found.items() if copies or names}
    if not found:
        raise InputError(
            f"No file under {folder} has the name and the checksum of one in {listing(SETS)}. "
            "Other files need no import: run them by their paths."
        )

    def may_fail(group: PublicSet) -> bool:
        return len(found[group]) < (1 if group.is_large else len(group.checksums))

    # A stray file of one set must not keep the others out.
    for group in sorted(found, key=may_fail):
        lacking = group.lacking()
        if lacking:
            install_copies(group, found[group])
        is_new = not found[group].keys().isdisjoint(lacking)
        _say_ready(group, found[group] or group.checksums, is_new)


def _say_ready(group: PublicSet, asked: Container[str], is_new: bool) -> None:
    count = len(group.checksums)
    if lacking := len(group.lacking()):
        say(f"{group.name} has {count - lacking} of its {count} files, checked, in {group.folder}")
    else:
        state = "is ready" if is_new else "was there already"
        say(f"{group.name} {state}: {count} checked files in {group.folder}")
    first = next(name for name in group.checksums if name in asked)
    words = ["hfsbench", f"instance={group.name}/{first}", *group.problem.split()]
    say(f"  Cite {group.credit}. Try: {command_line(words)}")
