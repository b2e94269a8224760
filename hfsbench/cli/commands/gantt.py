"""Draw a schedule, or save it as a workbook or a table."""

import argparse
import os
import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.cli.arguments import refuse_to_replace, split_options
from hfsbench.cli.terminal import number, say
from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError
from hfsbench.records.files import write_bytes
from hfsbench.shell import command_line, user_path

if TYPE_CHECKING:
    from hfsbench.records.folder import StoredRun
    from hfsbench.shop.schedule import Schedule

_TABLES = (".xlsx", ".csv")
_FORMATS = (".png", ".svg", ".pdf", *_TABLES)


def run(arguments: list[str]) -> int:
    """Write a file for each problem that the folder has a schedule of."""
    parser = Parser("gantt", __doc__)
    parser.add_argument(
        "words", nargs="*", metavar="RUN",
        help="a run's, a sweep's or a plan's folder (default: the latest run or sweep); or, for a "
        "schedule that was made anywhere, INSTANCE SCHEDULE [instance.OPTION=VALUE ...]",
    )  # fmt: skip
    parser.add_argument(
        "--point", type=int, metavar="N", help="take row N of the run's front.csv, from 1"
    )
    parser.add_argument(
        "-o", "--out", metavar="FILE", help=f"{', '.join(_FORMATS)} (default: gantt.png in RUN)"
    )
    parser.add_argument("--power", action="store_true", help="draw the power and the tariff too")
    parser.add_argument("--force", action="store_true", help="replace a table that exists")
    parser.add_argument(
        "--colour", "--color", metavar="COLUMN", help="colour the jobs by one of their columns"
    )
    flags = parser.parse_intermixed_args(arguments)
    if flags.out is not None and Path(flags.out).suffix.lower() not in _FORMATS:
        raise InputError(f"--out must end in one of {', '.join(_FORMATS)}, not '{flags.out}'.")

    from hfsbench.planning.folder import INSTANCE, SETTINGS

    options = [word for word in flags.words if word.startswith("instance.") and "=" in word]
    names = [word for word in flags.words if word not in options]
    if len(names) == 1 and (user_path(names[0]) / SETTINGS).is_file():
        names.insert(0, str(user_path(names[0]) / INSTANCE))
    if len(names) == 2 and flags.point is None:
        return _draw_own_plan(names[0].removeprefix("instance="), names[1], options, flags)
    if options or names[1:]:
        parser.error("expected RUN, perhaps with --point, or else INSTANCE SCHEDULE")

    folder = _folder(names[0]) if names else _latest()
    best = _best_runs(folder, needs_one=flags.point is not None)
    name = "gantt.png" if flags.point is None else f"point-{flags.point}.png"
    out = user_path(flags.out) if flags.out else folder / name
    paths = [out] if len(best) == 1 else _a_path_each(out, list(best))
    for path in paths:
        # A table of that name may be the planner's own, or hold their changes.
        if path.suffix.lower() in _TABLES:
            refuse_to_replace(path, flags.force)
    for path, (problem, stored) in zip(paths, best.items(), strict=True):
        if flags.point is None:
            schedule, title = _best_schedule(stored, problem)
        else:
            schedule, title = _point(stored, problem, flags.point)
        _save(schedule, title, path, flags)
    return 0


def _folder(text: str) -> Path:
    path = user_path(text)
    if path.name in ("result.json", "schedule.csv", "sweep.json") and path.is_file():
        return path.parent
    if not os.path.isdir(path):  # noqa: PTH112 - Path's raises for a name that is too long
        raise InputError(
            f"{path} is no folder. Name one that a run printed after 'Results:', or give "
            "INSTANCE SCHEDULE."
        )
    return path


def _latest() -> Path:
    """Return the last sweep or single run, whichever is the later."""
    from hfsbench.records.folder import RESULT
    from hfsbench.records.sweep_folder import OUTPUTS, latest_sweep

    marks = list(OUTPUTS.glob(f"*/{RESULT}"))
    with suppress(InputError):
        marks += latest_sweep().glob("sweep.json")
    if not marks:
        raise InputError(f"There is no run in {OUTPUTS}/ yet. Make one, or name a run's folder.")
    return max(marks, key=lambda mark: mark.stat().st_mtime_ns).parent


def _best_runs(folder: Path, needs_one: bool) -> dict[str, "StoredRun"]:
    from hfsbench.records.folder import find_runs
    from hfsbench.records.labels import problem_labels

    runs = find_runs(folder)
    found = [each for each in runs if each.record["fitness"] is not None]
    if not found:
        why = runs[0].record["message"] if runs else "Name a run's or a sweep's folder."
        raise InputError(f"{folder} holds no schedule. {why}")
    if needs_one and len(runs) > 1:
        raise InputError(
            f"{folder} holds {len(runs)} runs, each with a front of its own. For --point, name "
            f"one's folder, such as {found[0].folder}."
        )
    found.sort(key=lambda each: (not each.record["feasible"], each.record["fitness"]))
    best: dict[str, StoredRun] = {}
    for problem, each in zip(problem_labels([each.record for each in found]), found, strict=True):
        best.setdefault(problem, each)
    return dict(sorted(best.items()))


def _a_path_each(out: Path, problems: list[str]) -> list[Path]:
    words = [re.sub(r"[^\w.]+", "-", p.replace("cost=", "")).strip("-")[:60] for p in problems]
    if len({word.lower() for word in words}) < len(words):
        words = [f"{word}-{count}" for count, word in enumerate(words, 1)]
    return [out.with_name(f"{out.stem}-{word}{out.suffix}") for word in words]


def _point(stored: "StoredRun", problem: str, point: int) -> tuple["Schedule", str]:
    from hfsbench.analysis.run_chart import title_of

    schedule, objectives = stored.point(point)
    values = ", ".join(f"{name} {number(value, 6)}" for name, value in objectives.items())
    problem = problem.partition(", objectives=")[0]  # the values name them
    return schedule, title_of(stored.record, problem, f"point {point} with {values}")


def _best_schedule(stored: "StoredRun", problem: str) -> tuple["Schedule", str]:
    from hfsbench.analysis.run_chart import title_of
    from hfsbench.schedules.reading import read_any_schedule
    from hfsbench.verify.rules import broken_rules

    record, source = stored.record, stored.folder / "schedule.csv"
    reading = read_any_schedule(source, stored.instance())
    schedule = reading.schedule
    for note in reading.notes:
        say(f"Note: {note}")
    if reading.faults:
        raise InputError(f"{source}: {reading.faults[0]}")
    if rule := next(broken_rules(schedule), None):
        raise InputError(f"{source} was changed after the run, and is invalid. {rule}")
    makespan = schedule.completion.max() / schedule.instance.ticks_per_unit
    is_changed = makespan != record["terms"]["makespan"]
    return schedule, title_of(record, problem, "changed after the run" if is_changed else None)


def _draw_own_plan(source: str, file: str, options: list[str], flags: argparse.Namespace) -> int:
    """Save a schedule that was made anywhere. One that breaks a rule is marked so."""
    from hfsbench.analysis.words import many
    from hfsbench.cli.decisions import warn_of_unread_rules
    from hfsbench.instances.load import load
    from hfsbench.planning.folder import options_to_add, schedule_path
    from hfsbench.schedules.reading import read_any_schedule
    from hfsbench.schedules.rounding import checked

    path = schedule_path(user_path(file))
    options = [*options, *options_to_add(path, source, options)]
    shop = load(source, **split_options(options)[1])
    reading = checked(read_any_schedule(path, shop))
    out = user_path(flags.out) if flags.out else path.with_suffix(".png")
    if out.suffix.lower() in _TABLES:
        refuse_to_replace(out, flags.force)
    title = f"{shop.name}: {path.name}"
    if reading.faults:
        title += f" (INVALID: {many(len(reading.faults), 'broken rule')})"
    _save(reading.schedule, title, out, flags)
    for note in (*reading.notes, *shop.notes):
        say(f"Note: {note}")
    warn_of_unread_rules(shop)
    if reading.faults:
        say(f"To list them: {command_line(['hfsbench', 'check', source, file, *options])}")
    return int(bool(reading.faults))


def _save(schedule: "Schedule", title: str, path: Path, flags: argparse.Namespace) -> None:
    write_bytes(path, _render(schedule, title, path.suffix.lower().lstrip("."), flags))
    say(f"{title}\n  saved in {path}")


def _render(schedule: "Schedule", title: str, kind: str, flags: argparse.Namespace) -> bytes:
    if kind == "csv":
        from hfsbench.schedules.csv_file import schedule_csv

        return schedule_csv(schedule).encode(errors="backslashreplace")
    if kind == "xlsx":
        from hfsbench.schedules.workbook import schedule_workbook

        return schedule_workbook(schedule, title)

    from hfsbench.schedules.gantt import draw_gantt
    from hfsbench.schedules.gantt.colours import groups_by
    from hfsbench.schedules.gantt.picture import picture

    groups = groups_by(schedule.instance, flags.colour)
    draw = partial(draw_gantt, schedule, title, power=flags.power, groups=groups)
    content, lacks_letters = picture(draw, kind, title)
    if lacks_letters:
        say("Warning: no installed font has all letters of the names. Try .svg.", stderr=True)
    return content
