"""What ``hfsbench plan`` does: read the orders and other plans, search, write and print."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from hfsbench.cli.arguments import split_options
from hfsbench.cli.decisions import decisions_of, unreadable
from hfsbench.cli.terminal import say, show_table
from hfsbench.errors import InputError, listing
from hfsbench.instances.formats.native.write import to_document
from hfsbench.instances.load import load, options_of
from hfsbench.planning import folder as files
from hfsbench.planning.inputs import read_kept, read_now, read_other
from hfsbench.planning.plan import ProductionPlan, aim
from hfsbench.planning.replanning import replan, viable_past
from hfsbench.planning.solving import best_plan, default_seconds, quality
from hfsbench.planning.wording import due_date, length, moment
from hfsbench.planning.workbook import plan_workbook
from hfsbench.runs.pool import cores
from hfsbench.schedules.csv_file import schedule_csv
from hfsbench.schedules.gantt import draw_gantt
from hfsbench.schedules.gantt.colours import Groups, groups_by
from hfsbench.schedules.gantt.picture import picture, stacked
from hfsbench.search.adopting import adopt
from hfsbench.shell import command_line, key_of, user_path
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Operation, Schedule

_MOST_ROWS = 15
_WITH_RULES = "instance.rules=true"
_NOT_MINDED = {
    "due_from": "due windows",
    "earliness_weight": "earliness",
    "tariff": "the tariff",
    "speeds": "the energy that speed costs",
}


def plan_orders(flags: argparse.Namespace) -> None:
    """Carry out the command's arguments."""
    words = [flags.file, *flags.options]
    names = split_options(words)[0]
    if len(names) != 1:
        raise InputError(
            "Expected one FILE and instance.OPTION=VALUE only, not: "
            f"{' '.join(names[1:] or words)}. For another cost or algorithm, make a run: "
            "hfsbench instance=FILE cost=NAME algo=NAME"
        )
    source, typed = names[0], [word for word in words if word.startswith("instance.")]
    settings = list(typed)
    if flags.keep:
        settings += files.options_to_add(files.schedule_path(user_path(flags.keep)), source, typed)
    inherited = [word for word in settings[len(typed) :] if word != _WITH_RULES]
    if "rules" in options_of(source) and "instance.rules" not in map(key_of, settings):
        settings.append(_WITH_RULES)
    options = split_options(settings)[1]
    shop = load(source, **options)
    if inherited:
        note = f"Read with {command_line(inherited)}, as for the kept plan."
        shop = replace(shop, notes=(note, *shop.notes))
    groups = groups_by(shop, flags.colour)
    folder = user_path(flags.out) if flags.out else files.new_folder()
    files.check_folder(folder, user_path(source))

    # The other plans are read first, so that a mistake in them costs no search.
    notes, other = [*shop.notes, *_hints(shop)], None
    if flags.compare:
        path = files.schedule_path(user_path(flags.compare))
        other, remarks = read_other(path, shop)
        notes += [f"{path}: {remark}" for remark in remarks]
    plan = (_replan if flags.keep else _first_plan)(shop, flags, notes, other)
    plan = replace(plan, unread=unreadable(decisions_of(source, options)))
    contents = _contents(plan, groups, settings, flags.compare)
    earlier = files.write_folder(folder, contents)
    _print_plan(plan)
    say(f"\nDispatch lists, loads and late orders: {folder / files.WORKBOOK}")
    say(f"Chart: {folder / files.CHART}")
    if plan.other:
        say(f"Both plans in one chart: {folder / files.COMPARISON}")
    if earlier:
        say(f"The plan that was in this folder is now in {earlier}.")
    again = command_line(["hfsbench", "plan", source, "--keep", str(folder)])
    say(f"To replan after editing the orders: {again} --now {'DATE' if shop.calendar else 'TIME'}")


def _hints(shop: Instance) -> list[str]:
    hints = []
    options = shop.as_written.weight_options
    if options and not any(options[0] in note for note in shop.notes):
        firsts = ["1" if "instance.priority=" in word else "the largest" for word in options]
        choices = [
            f"{w} ({first} is the most urgent)" for w, first in zip(options, firsts, strict=True)
        ]
        hints.append(f"All orders count alike. To mind their urgency, add {' or '.join(choices)}.")
    if ignored := [text for feature, text in _NOT_MINDED.items() if feature in shop.features]:
        hints.append(f"The plan does not mind {listing(ignored)}; a run with cost=weighted can.")
    return hints


def _first_plan(
    shop: Instance, flags: argparse.Namespace, notes: list[str], other: Schedule | None
) -> ProductionPlan:
    rival = other and adopt(other, shop, "fifo")
    schedule = best_plan(shop, *_announce(shop, flags), rival)
    if (
        rival
        and schedule.sequences() == rival.sequences()
        and quality(shop, schedule.completion) == quality(shop, rival.completion)
    ):
        notes.insert(0, "No better plan than the plant's own was found, so this is that plan.")
    return ProductionPlan(schedule, notes, other=other)


def _replan(
    shop: Instance, flags: argparse.Namespace, notes: list[str], other: Schedule | None
) -> ProductionPlan:
    path = files.schedule_path(user_path(flags.keep))
    kept, earlier = read_kept(path, shop), files.history_of(path, shop)
    shop = kept.schedule.instance  # it may count finer ticks
    now, (seconds, workers) = read_now(flags.now, shop), _announce(shop, flags)
    past = viable_past(kept, now, earlier)
    tolerance = flags.tolerance and flags.tolerance / 100
    schedule, earliest_finish = replan(past, seconds, workers, tolerance)

    own_notes = []
    if (gain := int(schedule.completion.max()) - earliest_finish) > 0:
        own_notes.append(
            f"With more changes it could finish {length(shop, gain)} sooner; --tolerance 0 asks "
            "for that."
        )
    if past.now > past.kept_finish:
        own_notes.append("--now is after the end of the kept plan, so all of it is taken as done.")
    if broken := past.deviations:
        own_notes.append(
            "What has begun stays as it was, though it differs from the orders as they are now, so "
            f"hfsbench check will object {len(broken)} time(s): {' '.join(broken[:3])}"
        )
    if past.now < (made := round(earlier.now * shop.ticks_per_unit)):
        own_notes.append(
            f"--now is BEFORE {moment(shop, made)}, when the kept plan was made, so work that had "
            "begun by then may move."
        )
    notes = [*own_notes, *notes, *(f"{path}: {remark}" for remark in kept.notes)]
    removed = dict.fromkeys(each.job for each in kept.removed if each.job not in shop.job_names)
    return ProductionPlan(schedule, notes, past, list(removed), other)


def _announce(shop: Instance, flags: argparse.Namespace) -> tuple[float, int]:
    """Say how the search will go, and return its seconds and its workers."""
    seconds, workers = flags.seconds or default_seconds(shop), cores()
    size = f"{shop.n_jobs} orders on {shop.n_machines} machines"
    say(f"Planning {size}, with anneal for {seconds:g} s on {workers} core(s).")
    say(f"It minds {aim(shop, bool(flags.keep))}.\n")
    return seconds, workers


def _contents(
    plan: ProductionPlan, groups: Groups | None, settings: list[str], other_name: str
) -> dict[str, bytes]:
    """Return the files of the plan's folder."""
    shop, now, history = plan.schedule.instance, None, None
    title = f"Plan for {shop.name}"
    if plan.past:
        title += f", as of {moment(shop, plan.past.now)}"
        now, history = plan.past.now / shop.ticks_per_unit, plan.past.history
    elif shop.calendar:
        title += f", from {moment(shop, 0)}"
    charts = {title: plan.schedule}
    if plan.other:
        charts[f"The plant's own plan: {Path(other_name).name}"] = plan.other
    until = max(each.completion.max() / each.instance.ticks_per_unit for each in charts.values())
    draw = partial(draw_gantt, groups=groups, now=now, until=until)
    drawn = [picture(partial(draw, each, text), "png", text) for text, each in charts.items()]
    pictures, lack_letters = zip(*drawn, strict=True)
    if any(lack_letters):
        say("Warning: no installed font has all letters of the names in the chart.", stderr=True)
    contents = {
        files.SCHEDULE: schedule_csv(plan.schedule).encode(errors="backslashreplace"),
        files.WORKBOOK: plan_workbook(plan, title),
        files.CHART: pictures[0],
        files.INSTANCE: json.dumps(to_document(shop, as_written=True)).encode(),
        files.SETTINGS: files.settings_text(settings, history).encode(),
    }
    if plan.other:
        contents[files.COMPARISON] = stacked(pictures)
    return contents


def _print_plan(plan: ProductionPlan) -> None:
    """Print the finish, the late orders and the bottleneck; then changes, comparison and notes."""
    shop = plan.schedule.instance

    def place(operation: Operation | None) -> str:
        if operation is None:
            return "-"
        return f"{shop.machine_names[operation.machine]}, {moment(shop, operation.start)}"

    for name, text in plan.headlines().items():
        say(f"{name}: {text}", "bold")
    late = [
        (shop.job_names[job], due_date(shop, job), length(shop, lateness), cause)
        for job, lateness, _, _, cause in plan.late
    ]
    _print_table(["late order", "due", "late by", "longest wait"], late, "Late orders")
    if plan.past:
        say()
    for name, text in plan.replanning().items():
        say(f"{name}: {text}")
    changes = [
        (each.kind.value, shop.job_names[each.job], place(each.before), place(each.now))
        for each in plan.changes
    ]
    _print_table(["change", "order", "before", "now"], changes, "Changes")
    _print_table(["", "this plan", "the plant's own"], plan.comparison(), "Comparison")
    if plan.notes or plan.assumptions:
        say()
    for assumption in plan.assumptions:
        say(f"Assumed: {assumption}", "bold")
    for note in plan.notes:
        say(f"Note: {note}")
    for warning in plan.warnings():
        say(f"Warning: {warning}", "bold red")


def _print_table(header: list[str], rows: Sequence[Sequence[str]], sheet: str) -> None:
    if rows:
        say()
        show_table(header, rows[:_MOST_ROWS], text_columns=len(header))
    if rows[_MOST_ROWS:]:
        say(f"{len(rows) - _MOST_ROWS} more are on the workbook's sheet '{sheet}'.")
