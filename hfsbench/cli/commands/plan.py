"""Plan or replan a plant's orders, with dispatch lists and a chart."""

import argparse
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.cli.arguments import split_options
from hfsbench.cli.terminal import say
from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError, listing
from hfsbench.shell import command_line, key_of, user_path

if TYPE_CHECKING:
    from hfsbench.planning.plan import Plan
    from hfsbench.schedules.gantt_colours import Groups
    from hfsbench.shop.instance import Instance

_WITH_RULES = "instance.rules=true"
_NOT_MINDED = {
    "due_from": "due windows",
    "earliness_weight": "earliness",
    "tariff": "the tariff",
    "speeds": "the energy that speed costs",
}


def run(arguments: list[str]) -> int:
    """Write a plan's folder, and print what the planner needs to know."""
    flags = _parse(arguments)
    from hfsbench.cli.decisions import decisions_of, unreadable
    from hfsbench.cli.plan_summary import print_plan
    from hfsbench.instances.load import load, options_of
    from hfsbench.planning import folder as files
    from hfsbench.schedules.gantt_colours import groups_by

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

    plan = replace(_make_plan(shop, flags), unread=unreadable(decisions_of(source, options)))
    contents = _contents(plan, groups, settings, flags.compare)
    earlier = files.write_folder(folder, contents)
    print_plan(plan)
    say(f"\nDispatch lists, loads and late orders: {folder / files.WORKBOOK}")
    say(f"Chart: {folder / files.CHART}")
    if plan.other:
        say(f"Both plans in one chart: {folder / files.COMPARISON}")
    if earlier:
        say(f"The plan that was in this folder is now in {earlier}.")
    again = command_line(["hfsbench", "plan", source, "--keep", str(folder / files.SCHEDULE)])
    say(f"To replan after editing the orders: {again} --now {'DATE' if shop.calendar else 'TIME'}")
    return 0


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = Parser("plan", __doc__)
    add = parser.add_argument
    add("file", metavar="FILE", help="the orders: a spreadsheet, or any other instance")
    add("options", nargs="*", default=[], metavar="instance.OPTION=VALUE", help="how to read it")
    add(
        "--seconds", type=float, metavar="N", help="how long to search (default: 2 to 120, by size)"
    )
    add("-o", "--out", metavar="DIR", help="the folder to write (default: a new one in outputs/)")
    add("--colour", "--color", metavar="COLUMN", help="colour the chart by a column of the orders")
    add("--keep", metavar="SCHEDULE", help="replan: the plan that is being run, or its folder")
    add("--now", metavar="TIME", help="how far that has got: 2026-03-03T10:00, a number, or now")
    add(
        "--tolerance", type=float, metavar="PERCENT",
        help="when replanning, how much later the finish may be to change less (default: by size)",
    )  # fmt: skip
    add("--compare", metavar="SCHEDULE", help="set the plant's own plan beside this one")
    flags = parser.parse_intermixed_args(arguments)
    hours = [word for word in flags.options if re.fullmatch(r"\d\d?:\d\d(:\d\d)?", word)]
    if flags.now and hours:  # a date and hour without quotes
        flags.now += f" {hours[0]}"
        flags.options.remove(hours[0])
    if (flags.keep is None) != (flags.now is None):
        parser.error("--keep and --now go together: the plan that is being run, and how far it is")
    if flags.tolerance is not None and (flags.keep is None or not 0 <= flags.tolerance < math.inf):
        parser.error("--tolerance takes a percentage of 0 or more, and needs --keep")
    if flags.seconds is not None and not 0 < flags.seconds < math.inf:
        parser.error("--seconds must be above 0")
    return flags


def _make_plan(shop: "Instance", flags: argparse.Namespace) -> "Plan":
    """Read the other plans first, so that a mistake in them costs no search."""
    from hfsbench.planning.folder import history_of, schedule_path
    from hfsbench.planning.inputs import read_kept, read_now, read_other
    from hfsbench.planning.past import past_of
    from hfsbench.planning.plan import Plan, aim
    from hfsbench.planning.solving import best_plan, default_seconds
    from hfsbench.planning.wording import moment
    from hfsbench.runs.pool import cores

    notes, other, past, removed = [*shop.notes, *_hints(shop)], None, None, []
    if flags.compare:
        path = schedule_path(user_path(flags.compare))
        other, remarks = read_other(path, shop)
        notes += [f"{path}: {remark}" for remark in remarks]
    if flags.keep:
        path = schedule_path(user_path(flags.keep))
        reading = read_kept(path, shop)
        finer, earlier = reading.schedule.instance, history_of(path, shop)
        past = past_of(reading, read_now(flags.now, finer), earlier)
        if past.now < (made := round(earlier.now * finer.ticks_per_unit)):
            warning = f"--now is BEFORE {moment(finer, made)}, when the kept plan was made"
            notes.insert(0, f"{warning}, so work that had begun by then may move.")
        removed = [each.job for each in reading.removed if each.job not in shop.job_names]
        notes += [f"{path}: {remark}" for remark in reading.notes]

    seconds, workers = flags.seconds or default_seconds(shop), cores()
    size = f"{shop.n_jobs} orders on {shop.n_machines} machines"
    say(f"Planning {size}, with anneal for {seconds:g} s on {workers} core(s).")
    say(f"It minds {aim(shop, past is not None)}.\n")
    if past is None:
        schedule = best_plan(shop, seconds, workers, other)
        if other and schedule.sequences() == other.sequences():
            notes.insert(0, "No better plan than the plant's own was found, so this is that plan.")
        return Plan(schedule, notes, other=other)

    from hfsbench.planning.replanning import replan

    new = replan(past, seconds, workers, flags.tolerance and flags.tolerance / 100)
    plan = Plan(new.schedule, notes, past, list(dict.fromkeys(removed)), other)
    return replace(plan, notes=[*_on_replanning(plan, new.earliest_finish), *notes])


def _hints(shop: "Instance") -> list[str]:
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


def _on_replanning(plan: "Plan", earliest_finish: int) -> list[str]:
    from hfsbench.planning.wording import length

    assert plan.past
    notes, deviations = [], plan.past.deviations
    if (gain := int(plan.schedule.completion.max()) - earliest_finish) > 0:
        sooner = length(plan.schedule.instance, gain)
        notes.append(
            f"With more changes it could finish {sooner} sooner; --tolerance 0 asks for that."
        )
    if plan.past.now > plan.past.kept_finish:
        notes.append("--now is after the end of the kept plan, so all of it is taken as done.")
    if deviations:
        notes.append(
            "What has begun stays as it was, though it differs from the orders as they are now, so "
            f"hfsbench check will object {len(deviations)} time(s): {' '.join(deviations[:3])}"
        )
    return notes


def _contents(
    plan: "Plan", groups: "Groups | None", settings: list[str], other_name: str | None
) -> dict[str, bytes]:
    import json
    from functools import partial

    from hfsbench.instances.formats.native.write import to_document
    from hfsbench.planning import folder as files
    from hfsbench.planning.wording import moment
    from hfsbench.planning.workbook import plan_workbook
    from hfsbench.schedules.csv_file import schedule_csv
    from hfsbench.schedules.gantt import draw_gantt
    from hfsbench.schedules.picture import picture, stacked

    shop, now = plan.schedule.instance, plan.past.now if plan.past else None
    since = f"from {moment(shop, 0)}" if shop.calendar else ""
    if now is not None:
        since = f"as of {moment(shop, now)}"
    title = f"Plan for {shop.name}" + (f", {since}" if since else "")
    charts = {title: plan.schedule}
    if plan.other:
        charts[f"The plant's own plan: {Path(other_name or '').name}"] = plan.other
    until = max(s.completion.max() / s.instance.ticks_per_unit for s in charts.values())
    pictures = []
    for text, schedule in charts.items():
        mark = None if now is None else now / shop.ticks_per_unit
        draw = partial(draw_gantt, schedule, text, groups=groups, now=mark, until=until)
        content, lacks_letters = picture(draw, "png", text)
        pictures.append(content)
    if lacks_letters:
        say("Warning: no installed font has all letters of the names in the chart.", stderr=True)
    history = plan.past.history if plan.past else None
    contents = {
        files.SCHEDULE: schedule_csv(plan.schedule).encode(errors="backslashreplace"),
        files.WORKBOOK: plan_workbook(plan, title),
        files.CHART: pictures[0],
        files.INSTANCE: json.dumps(to_document(shop, as_written=True)).encode(),
        files.SETTINGS: files.settings_text(settings, history).encode(),
    }
    return contents | ({files.COMPARISON: stacked(pictures)} if plan.other else {})
