"""Check and price a folder's stored schedules again."""

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.analysis.words import many
from hfsbench.cli.terminal import say
from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError, listing
from hfsbench.shell import user_path

if TYPE_CHECKING:
    from hfsbench.runs.verification.sweeps import FolderCheck

_LIMITS = {
    "unpriced": "Not priced",
    "unchecked_rule": "Variant not checked",
    "unrepeated": "Not repeated",
}


def run(arguments: list[str]) -> int:
    """Name each mismatch, with the status 1. Nothing is written."""
    parser = Parser("verify", __doc__)
    parser.add_argument(
        "folder", nargs="?", metavar="FOLDER", help="of runs or sweeps (default: the latest sweep)"
    )
    rerun = "run the code that the folder holds, and repeat the runs; only for a folder you trust"
    parser.add_argument("--rerun", action="store_true", help=rerun)
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="processes for --rerun")
    flags = parser.parse_args(arguments)
    if flags.workers < 1:
        raise InputError(f"--workers must be at least 1, not {flags.workers}.")

    from hfsbench.cli.progress import TerminalProgress
    from hfsbench.records.sweep_folder import latest_sweep
    from hfsbench.runs.verification.sweeps import FolderCheck

    folder = latest_sweep() if flags.folder is None else user_path(flags.folder)
    checked = FolderCheck(folder)
    with TerminalProgress() as progress:
        checked.check(progress)
        if flags.rerun:
            checked.rerun(flags.workers, progress)
    return _print_reports(checked, folder, flags.rerun)


def _print_reports(checked: "FolderCheck", root: Path, was_rerun: bool) -> int:
    def name(folder: Path) -> str:
        return (folder.relative_to(root) if root in folder.parents else folder).as_posix()

    reports = checked.reports
    wrong = {folder: each.mismatches for folder, each in reports.items() if each.mismatches}
    for folder, mismatches in sorted(wrong.items()):
        say(f"MISMATCH in {name(folder)}", "bold red")
        say("\n".join(f"  {mismatch}" for mismatch in mismatches))

    limits = defaultdict(list)
    for attribute, heading in _LIMITS.items():
        for folder, each in reports.items():
            if reason := getattr(each, attribute):
                limits[heading, reason].append(name(folder))
    for (heading, reason), names in limits.items():
        say(f"{heading}, {many(len(names), 'run')}: {reason}.", "yellow")
        say(f"  {listing(names)}")
    if limits and not was_rerun:
        say("The shop's rules and the measures of those runs were checked. --rerun runs that code.")

    runs = many(len(checked.runs), "run")
    schedules = many(sum(each.schedules for each in reports.values()), "schedule")
    say(f"Checked {schedules} of {runs}, counting the points of their fronts.")
    if empty := sum(run.record.get("fitness") is None for run in checked.runs.values()):
        say(f"Without a schedule: {many(empty, 'run')} that failed, declined or stopped early.")
    if was_rerun:
        say(f"Repeated {sum(each.is_repeated for each in reports.values()):,} of {runs}.")
    if wrong:
        count = sum(map(len, wrong.values()))
        noun = "mismatch" if count == 1 else "mismatches"
        say(f"FAILED: {count:,} {noun} in {many(len(wrong), 'folder')}.", "bold red")
    else:
        say("All that was checked agrees." if limits else "Everything agrees.", "bold")
    return int(bool(wrong))
