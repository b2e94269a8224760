"""`sweep`, for notebooks and scripts."""

import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from hfsbench.analysis.run_set import make_run_set
from hfsbench.analysis.tables.results import every_run
from hfsbench.cli.links import print_way_to_ui
from hfsbench.cli.progress import TerminalProgress
from hfsbench.cli.terminal import console
from hfsbench.config import application
from hfsbench.config.composer import Composer
from hfsbench.config.planner import Planner
from hfsbench.config.resuming import resumed_command
from hfsbench.errors import InputError
from hfsbench.notebooks.arguments import overrides_of
from hfsbench.records.folder import StoredRun
from hfsbench.runs.progress import Progress
from hfsbench.search.budget import Budget

if TYPE_CHECKING:
    from pandas import DataFrame

_FIRST_COLUMNS = (
    "algorithm", "entry", "instance", "cost", "seed",
    "status", "fitness", "evaluations", "cpu_time",
)  # fmt: skip


def sweep(
    *overrides: str,
    algo: Any = None,
    instance: Any = None,
    cost: Any = None,
    variant: Any = None,
    seed: int | Iterable[int] | str | None = None,
    budget: Budget | Mapping[str, Any] | None = None,
    workers: int | None = None,
    folder: str | os.PathLike[str] | None = None,
    resume: bool = False,
    tracking: str | bool | Mapping[str, Any] | None = None,
    progress: bool = True,
    **settings: Any,
) -> "DataFrame":
    """Run every combination, as ``hfsbench -m`` does, into run folders and MLflow.

    A list or a range gives the values to sweep. What is left out has the command's default.

    Parameters
    ----------
    overrides
        Any of the command's, as they are typed: ``"algo.population=20,50"``.
    algo, cost, variant
        A name, a file's or a preset's path, a class, or an object with its parameters set. A class
        may be defined in the notebook.
    instance
        An `Instance`, or what `load` takes. A public set, a folder or a pattern stands for all that
        it holds.
    seed
        By default 0.
    budget
        A `Budget`, or its fields as a dictionary.
    workers
        How many processes make runs side by side; by default 1.
    folder
        The sweep's; by default a new one in ``outputs/``.
    resume
        Make only the runs that the folder lacks, or that the latest sweep does.
    tracking
        ``False`` or ``"none"`` to leave MLflow out, or a dictionary with ``uri`` or ``experiment``.
    progress
        Whether to show a progress bar.
    **settings
        The command's other keys, such as ``label``, ``objectives``, ``sequencing`` and ``timeout``.
        ``initial`` also takes a `Schedule`. Write a dotted key as ``**{"algo.limit": [5, 9]}``.

    Returns
    -------
    pandas.DataFrame
        A row for each run, much as in a report's ``runs.csv``. A run that fails has its
        ``status`` and ``message``. The sweep's folder is in ``attrs["folder"]``.

    Raises
    ------
    InputError
        If a name or a parameter is wrong. No run is made then.
    """
    if not all(isinstance(word, str) for word in overrides):
        raise InputError("sweep takes keywords, as in sweep(algo=['abc', 'ig'], seed=range(20)).")
    if isinstance(tracking, bool):
        tracking = "mlflow" if tracking else "none"
    arguments = {"algo": algo, "instance": instance, "cost": cost, "variant": variant}
    arguments |= {**settings, "budget": budget, "seed": seed, "workers": workers}
    arguments |= {"tracking": tracking, "resume": resume or None}
    if folder is not None:
        arguments["hydra.sweep.dir"] = os.fspath(folder)
    # A key that is left out keeps a preset's value, but a parameter may be set to None.
    given = {key: each for key, each in arguments.items() if each is not None or key in settings}
    with ExitStack() as stack:
        typed = [*overrides_of(given, stack), *overrides]
        words, _, composer = resumed_command(typed, True, Composer())
        planner = Planner(composer.parse(words), True, composer, words)
        stack.enter_context(threadpool_limits(1))  # too late for the workers' environment to do it
        shown = stack.enter_context(_display(progress))
        runs, page = _run(planner, shown)
        shown.tell(f"Results: {planner.folder}")
    if page and progress:
        print_way_to_ui(planner.tracking, planner.folder, page)
    if failures := [run.record["message"] for run in runs if run.record["status"] == "failed"]:
        warnings.warn(f"{len(failures)} of {len(runs)} runs failed. {failures[0]}", stacklevel=2)
    frame = _frame(runs)
    frame.attrs["folder"] = str(planner.folder)
    return frame


def _frame(runs: list[StoredRun]) -> "DataFrame":
    """Put what matters most at the two ends, which is all that pandas shows of a wide table."""
    frame = every_run(make_run_set(runs)).frame().drop(columns=["format", "signature", "slot"])
    last = [name for name in frame.columns if name.startswith("parameters.")]
    last += ["message", "folder"]
    between = [name for name in frame.columns if name not in (*_FIRST_COLUMNS, *last)]
    return frame[[*_FIRST_COLUMNS, *between, *last]]


def _run(planner: Planner, progress: Progress) -> tuple[list[StoredRun], str | None]:
    """Return the runs, and their page in MLflow if it has them all."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "IProgress not found")  # MLflow's import of tqdm
            return application.run(planner, progress)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(
            "The finished runs are kept. To make the rest, call sweep again with "
            f"resume=True, folder={str(planner.folder)!r}."
        ) from None


class _Warnings(Progress):
    """Shows no progress, but lets no trouble pass unnoticed."""

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=1)


def _display(is_wanted: bool) -> AbstractContextManager[Progress]:
    if not is_wanted:
        return nullcontext(_Warnings())
    if not console().is_jupyter:
        return TerminalProgress()
    from hfsbench.notebooks.progress import CellProgress  # it needs IPython

    return CellProgress()
