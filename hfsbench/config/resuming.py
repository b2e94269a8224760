"""What ``resume=true`` means: which sweep, and which command."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from hfsbench.config.composer import Composer
from hfsbench.config.overrides import folder_override, parse_override
from hfsbench.config.planner import is_shared
from hfsbench.errors import InputError
from hfsbench.records.files import WriteError
from hfsbench.records.sweep_folder import PLAN, config_dirs_of, latest_sweep, read_sweep
from hfsbench.shell import command_line, key_of

_FOLDER = "hydra.sweep.dir"
# These do not compose without their plugin, which the stored command alone may name.
_OF_PLUGINS = ("hydra.launcher.", "hydra.sweeper.")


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
    own = [word for word in words if not key_of(word).startswith(_OF_PLUGINS)]
    if "experiment" in given:  # its other overrides are for its stages and its tuning
        own = [word for word in own if key_of(word) == "experiment" or is_shared(key_of(word))]
    master, config = composer.compose(parse_override(word, composer.loader) for word in own)
    is_fresh = {mode: "${unique:" in master.hydra[mode]["dir"] for mode in ("run", "sweep")}
    if config.get("resume") is not True:
        return words, multirun, composer
    is_sweep = multirun or is_fresh["run"] or not is_fresh["sweep"]
    if is_sweep and is_fresh["sweep"]:
        words = [*words, str(folder_override(_FOLDER, latest_sweep()))]
    if not all(map(is_shared, given - {"label"})):
        return words, is_sweep, composer

    if is_sweep:
        folder = latest_sweep() if is_fresh["sweep"] else master.folder("sweep", {})
        stored = read_sweep(folder)
    else:
        folder = master.folder("run", config)
        stored = _read_single_run(folder)
    if not stored:
        if composer.flags:  # the user's own config may say what to run
            return words, is_sweep, composer
        raise InputError(
            f"{folder} holds no {'sweep' if is_sweep else 'single run'} to resume, and the command "
            "does not say what to run. Name a sweep by hydra.sweep.dir and a run by hydra.run.dir."
        )
    if stored["command"] is None:
        raise InputError(
            f"{folder / PLAN} is damaged or lost, and with it the sweep's command. Type that "
            f"again with these words added, and its finished runs are kept: "
            f"{resume_line(folder).removeprefix('hfsbench ')}"
        )
    words = [*(word for word in stored["command"] if not _is_replaced(word, given)), *words]
    if not composer.flags:
        composer = Composer(stored.get("config_name", "config"), config_dirs_of(folder, stored))
    return words, is_sweep, composer


def resume_line(folder: Path, words: Sequence[str] | None = None) -> str:
    """Write the command that finishes a sweep or, given its arguments, a single run."""
    key = _FOLDER if words is None else "hydra.run.dir"
    kept = [word for word in words or () if key_of(word) not in (key, "resume")]
    return command_line(["hfsbench", *kept, "resume=true", str(folder_override(key, folder))])


@contextmanager
def saying_how_to_resume(folder: Path, single_run: Sequence[str] | None = None) -> Iterator[None]:
    """Add a note to whatever stops a sweep or, given its arguments, a single run."""
    try:
        yield
    except (KeyboardInterrupt, WriteError) as stop:
        line = resume_line(folder, single_run)
        if single_run is not None and isinstance(stop, KeyboardInterrupt):
            stop.add_note(f"Any best schedule so far is in {folder}. To resume: {line}")
        elif single_run is None and (folder / PLAN).is_file():
            stop.add_note(f"The finished runs are kept. To resume: {line}")
        raise


def _read_single_run(folder: Path) -> dict[str, Any]:
    """Return a run's command as `read_sweep` does a sweep's, or nothing if the folder has none."""
    try:
        words = yaml.safe_load((folder / ".hydra/overrides.yaml").read_bytes())
        hydra = yaml.safe_load((folder / ".hydra/hydra.yaml").read_bytes())["hydra"]
        sources, cwd = hydra["runtime"]["config_sources"], hydra["runtime"]["cwd"]
        own = [each["path"] for each in reversed(sources) if each["provider"] == "command-line"]
        return {
            "command": list(map(str, words)),
            "config_name": hydra["job"]["config_name"],
            "config_dirs": [os.path.relpath(path, cwd) for path in own],
        }
    except (OSError, yaml.YAMLError, KeyError, TypeError, ValueError):
        return {}


def _is_replaced(word: str, given: set[str]) -> bool:
    """Tell whether a stored override gives way, as a launcher's settings do to a new launcher."""
    if word == "tracking=none" and "tracking.uri" in given:
        return True
    key = key_of(word)
    group = "hydra/launcher" if key.startswith(("hydra.launcher.", "runs_per_job")) else None
    return key in (*given, _FOLDER) or group in given or key.partition(".")[0] in given
