"""What ``resume=true`` means: which sweep, and which command."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from hfsbench.config.composer import Composer
from hfsbench.config.overrides import folder_override, parse_override
from hfsbench.config.planner import is_shared
from hfsbench.errors import InputError
from hfsbench.records.files import WriteError
from hfsbench.records.sweep_folder import PLAN, config_dirs_of, latest_sweep, read_sweep
from hfsbench.shell import command_line, key_of

_FOLDER = "hydra.sweep.dir"


def resumed_command(
    words: list[str], multirun: bool, composer: Composer
) -> tuple[list[str], bool, Composer]:
    """Spell out a command that resumes, and return any other as it is.

    Without a folder it means the latest sweep. If it says nothing of the runs, only of how they are
    made, tracked and labelled, it means the command that last wrote into the folder.
    """
    given = set(map(key_of, words))
    if "resume" not in given:
        return words, multirun, composer
    own = words
    if "experiment" in given:  # its other overrides are for its stages and its tuning
        own = [f"+{word.lstrip('+')}" for word in words if key_of(word) == "experiment"]
        own += [word for word in words if is_shared(key_of(word))]
    master, config = composer.compose(parse_override(word, composer.loader) for word in own)
    is_fresh = {mode: "${unique:" in master.hydra[mode]["dir"] for mode in ("run", "sweep")}
    is_single_run = is_fresh["sweep"] and not is_fresh["run"] and not multirun
    if config.get("resume") is not True or is_single_run:
        return words, multirun, composer
    if is_fresh["sweep"]:
        words = [*words, str(folder_override(_FOLDER, latest_sweep()))]
    if not all(map(is_shared, given - {"label"})):
        return words, True, composer
    folder = latest_sweep() if is_fresh["sweep"] else master.folder("sweep", {})
    if stored := read_sweep(folder):
        if stored["command"] is None:
            raise InputError(
                f"{folder / PLAN} is damaged or lost, and with it the sweep's command. Type that "
                f"again with these words added, and its finished runs are kept: "
                f"{resume_line(folder).removeprefix('hfsbench ')}"
            )
        words = [*(word for word in stored["command"] if not _is_replaced(word, given)), *words]
        if (composer.config_name, composer.config_dirs) == ("config", []):
            composer = Composer(stored.get("config_name", "config"), config_dirs_of(folder, stored))
    return words, True, composer


def resume_line(folder: Path, words: Sequence[str] | None = None) -> str:
    """Write the command that finishes a sweep or, given its overrides, a single run."""
    key = _FOLDER if words is None else "hydra.run.dir"
    kept = [word for word in words or () if key_of(word) not in (key, "resume")]
    return command_line(["hfsbench", *kept, "resume=true", str(folder_override(key, folder))])


@contextmanager
def saying_how_to_resume(folder: Path, single_run: Sequence[str] | None = None) -> Iterator[None]:
    """Add a note to whatever stops a sweep or, given its overrides, a single run."""
    try:
        yield
    except (KeyboardInterrupt, WriteError) as stop:
        line = resume_line(folder, single_run)
        if single_run is not None and isinstance(stop, KeyboardInterrupt):
            stop.add_note(f"Any best schedule so far is in {folder}. To resume: {line}")
        elif single_run is None and (folder / PLAN).is_file():
            stop.add_note(f"The finished runs are kept. To resume: {line}")
        raise


def _is_replaced(word: str, given: set[str]) -> bool:
    """Tell whether a stored override gives way, as a launcher's settings do to a new launcher."""
    key = key_of(word)
    group = "hydra/launcher" if key.startswith(("hydra.launcher.", "runs_per_job")) else None
    return key in (*given, _FOLDER) or group in given or key.partition(".")[0] in given
