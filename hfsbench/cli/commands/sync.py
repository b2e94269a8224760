"""Log to MLflow the runs and studies that it lacks."""

import re
from contextlib import suppress
from pathlib import Path

from hfsbench.cli.progress import TerminalProgress
from hfsbench.cli.terminal import say
from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError
from hfsbench.records.sweep_folder import OUTPUTS, latest_sweep
from hfsbench.shell import user_path


def run(arguments: list[str]) -> int:
    """Mirror every run below some folders. The status is 1 if any was left out."""
    parser = Parser("sync", __doc__)
    parser.add_argument(
        "folders", nargs="*", type=user_path, metavar="FOLDER", help="default: outputs"
    )
    parser.add_argument("--uri", help="the store; default: as for a run")
    parser.add_argument("--experiment", help="default: the one that each run was made for")
    flags = parser.parse_intermixed_args([re.sub(r"^tracking\.", "--", word) for word in arguments])
    folders = flags.folders or _default_folders()
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"No such folder: {folder}. Name a folder of runs or of sweeps.")

    from hfsbench.runs.tracking.syncing import sync

    with TerminalProgress() as progress:
        found, written, is_complete = sync(folders, flags.uri, flags.experiment, progress)
    if is_complete:
        say(f"MLflow has all {found:,} runs; {written:,} were added or updated.")
    return int(not is_complete)


def _default_folders() -> list[Path]:
    with suppress(InputError):
        return [OUTPUTS, latest_sweep()]
    return [OUTPUTS]
