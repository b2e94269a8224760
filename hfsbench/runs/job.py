"""What the executor is asked to do. It is plain data, so that it can go to another process."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from hfsbench.parameters import parameter
from hfsbench.records.folder import StoredRun
from hfsbench.records.store import Tracking

Config = dict[str, Any]


@dataclass(frozen=True)
class Execution:
    """The top-level keys that say how runs are made. None of them changes a result."""

    workers: int = parameter(1, low=1, high=1024)
    resume: bool = False
    timeout: float | None = parameter(None, above=0)
    runs_per_job: int | None = parameter(None, low=1)


EXECUTION_KEYS = tuple(each.name for each in fields(Execution))


@dataclass(frozen=True)
class Job:
    """One run to make.

    Attributes
    ----------
    config
        Resolved, with every default written out.
    is_stored
        Whether it writes its folder. If not, its record has only its outcome.
    overrides
        As the user would type them for this run alone.
    subject
        The names of its algorithm, instance and cost model, and its seed.
    signature
        What a stored run must share with it to count as done.
    slot
        Its place in MLflow, where a later attempt replaces an earlier one.
    context
        Called in the worker with the job and a function that makes the run.
    """

    config: Config
    name: str
    folder: Path
    number: int = 0
    is_stored: bool = True
    sweep: str | None = None
    overrides: list[str] = field(default_factory=list)
    subject: Config = field(default_factory=dict)
    signature: str = ""
    slot: str = ""
    context: "Callable[[Job, Callable[[], StoredRun]], StoredRun] | None" = None


@dataclass(frozen=True)
class Launcher:
    """A way to start processes elsewhere, such as on a cluster.

    Attributes
    ----------
    submit
        Has `shares.run_share` called for each of some shares' files, and waits for all.
    at_once
        How many shares can run at a time.
    """

    submit: Callable[[list[Path]], None]
    at_once: int
    is_local: bool


@dataclass(frozen=True)
class RunPlan:
    """A single run, or jobs of a sweep. ``folder`` is the run's or the sweep's.

    The ``command`` and the config's name and folders are stored for resuming, and the whole
    ``config`` for the reader.
    """

    jobs: list[Job]
    folder: Path
    is_sweep: bool
    execution: Execution
    launcher: Launcher | None
    tracking: Tracking
    command: list[str]
    config_name: str
    config_dirs: list[Path]
    config: Config
