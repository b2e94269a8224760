"""The Gantt chart of a stored run."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.records.files import WriteError
from hfsbench.records.folder import StoredRun
from hfsbench.records.labels import algorithm_name, problem_labels
from hfsbench.records.record import Record
from hfsbench.schedules.csv_file import read_schedule
from hfsbench.tables.files import draft_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def chart_file(run: StoredRun) -> Path:
    """Draw ``gantt.png`` into a run's folder, unless it is there already."""
    path, title = run.folder / "gantt.png", title_of(run.record)
    if not _is_current(path, title):
        with draft_of(path, WriteError) as draft, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a letter that no installed font has
            about, quick = {"Title": title}, {"compress_level": 1}
            chart(run).savefig(draft, format="png", dpi=100, metadata=about, pil_kwargs=quick)
    return path


def chart(run: StoredRun, printed: Callable[[str], str] = str) -> "Figure":
    """Draw a run's schedule. ``printed`` puts the names in print into its title."""
    from hfsbench.schedules.gantt import draw_gantt

    schedule = read_schedule(run.folder / "schedule.csv", run.instance())
    return draw_gantt(schedule, printed(title_of(run.record)))


def title_of(record: Record, problem: str | None = None, result: str | None = None) -> str:
    """Title a run's schedule. A fitness is called that: under ``cost=energy`` it is no energy."""
    problem = problem or problem_labels([record])[0]
    if result is None and record["feasible"]:
        fitness = record["fitness"]
        result = f"fitness {fitness:.0f}" if abs(fitness) >= 1e6 else f"fitness {fitness:.7g}"
    return f"{problem}: {result or 'INFEASIBLE'} ({algorithm_name(record)}, seed {record['seed']})"


def _is_current(path: Path, title: str) -> bool:
    """Tell whether a chart is there, has this title, and is no older than its schedule."""
    from PIL import Image

    try:
        with Image.open(path) as image:
            is_newer = path.stat().st_mtime_ns >= path.with_name("schedule.csv").stat().st_mtime_ns
            return is_newer and image.info.get("Title") == title
    except OSError:
        return False
