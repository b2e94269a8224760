"""List, download or import the public benchmark sets."""

from pathlib import Path

from hfsbench.cli.terminal import say, show_table
from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError, listing, suggest
from hfsbench.instances.sets.catalogue import SETS, PublicSet, data_folder
from hfsbench.shell import user_path

_ACTIONS = ("list", "download", "import")


def run(arguments: list[str]) -> int:
    """List, download or import."""
    parser = Parser("data", __doc__)
    parser.usage = "hfsbench data [list | download SET [SET ...] | import FOLDER [SET ...]]"
    parser.epilog = "Sets are kept in HFSBENCH_DATA, or else in your user data folder."
    parser.add_argument("action", nargs="?", default="list", help="list, download or import")
    parser.add_argument("words", nargs="*", metavar="SET", help=f"{listing(SETS)}, or all")
    flags = parser.parse_args(arguments)
    if flags.action == "list":
        _list(_sets(flags.words))
    elif flags.action == "download":
        if not flags.words:
            raise InputError(f"Name a set to download: {listing(SETS)}, or all.")
        for group in _sets(flags.words):
            _download(group)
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
        if name not in (*SETS, "all"):
            raise InputError(f"Unknown set '{name}'. {suggest(name, SETS)}")
    return [group for name, group in SETS.items() if not names or {name, "all"} & {*names}]


def _list(groups: list[PublicSet]) -> None:
    rows = []
    for group in groups:
        lacking, count = len(group.lacking()), len(group.checksums)
        state = {0: "ready", count: "not here"}.get(lacking, f"{lacking} missing or damaged")
        rows.append([group.name, state, group.sizes, group.credit, str(count)])
    show_table(["set", "state", "sizes", "credit", "files"], rows, text_columns=4)
    say(f"\nKept in {data_folder()}; HFSBENCH_DATA names another folder.")
    if any(row[1] != "ready" for row in rows):
        say("Get a set with 'hfsbench data download SET' or 'hfsbench data import FOLDER'.")


def _download(group: PublicSet) -> None:
    from hfsbench.cli.progress import TerminalProgress
    from hfsbench.instances.sets.fetch import download

    if lacking := len(group.lacking()):
        say(f"Downloading {group.name} from {group.origin}", stderr=True)
        with TerminalProgress() as progress:
            progress.begin(group.name, lacking)
            download(group, lambda: progress.advance(1))
    _say_ready(group, is_new=lacking > 0)


def _import(folder: Path, names: list[str]) -> None:
    """Import the named sets, or else each set of which the folder holds a file."""
    from hfsbench.instances.sets.fetch import find_copies, install_copies

    found = [(group, find_copies(group, folder)) for group in _sets(names)]
    found = [(group, copies) for group, copies in found if copies or names]
    if not found:
        raise InputError(
            f"No file under {folder} has the name and the checksum of one in {listing(SETS)}. "
            "Other files need no import: run them by their paths."
        )
    # Whole sets go first, so that a stray file of another set does not keep them out.
    for group, copies in sorted(found, key=lambda pair: len(pair[0].checksums) - len(pair[1])):
        is_new = bool(group.lacking())
        if is_new:
            install_copies(group, copies)
        _say_ready(group, is_new)


def _say_ready(group: PublicSet, is_new: bool) -> None:
    state = "is ready" if is_new else "was there already"
    say(f"{group.name} {state}: {len(group.checksums)} checked files in {group.folder}")
    say(f"  Cite {group.credit}. Try: hfsbench instance={group.name}/{next(iter(group.checksums))}")
