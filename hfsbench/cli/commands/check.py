"""Verify and price a schedule that was made anywhere."""

from pathlib import Path
from typing import TYPE_CHECKING

from hfsbench.analysis.words import many
from hfsbench.cli.terminal import number, say
from hfsbench.cli.usage import Parser
from hfsbench.errors import InputError
from hfsbench.shell import command_line, key_of, user_path

if TYPE_CHECKING:
    from hfsbench.search.task import Problem, Task
    from hfsbench.shop.schedule import Schedule

_GROUPS = ("cost=", "cost.", "variant=", "variant.", "instance.", "sequencing=")


def run(arguments: list[str]) -> int:
    """Name each rule that the schedule breaks, with the status 1, or else give its cost."""
    parser = Parser("check", __doc__)
    parser.add_argument("instance", metavar="INSTANCE", help="a built-in name, SET/NAME or a file")
    parser.add_argument(
        "file",
        metavar="SCHEDULE",
        help="columns job, stage, machine, start, end; or each machine's jobs in order",
    )
    parser.add_argument(
        "overrides", nargs="*", default=[], metavar="KEY=VALUE",
        help="cost=NAME, variant=NAME, their parameters, instance.OPTION=VALUE and "
        "sequencing=permutation, as for a run",
    )  # fmt: skip
    parser.add_argument("--exact", action="store_true", help="never take its times as rounded")
    flags = parser.parse_intermixed_args(arguments)
    words = [flags.instance, flags.file, *flags.overrides]
    overrides = [word for word in words if word.lstrip("+").startswith(_GROUPS) and "=" in word]
    names = [word for word in words if word not in overrides]
    if len(names) != 2:
        raise InputError(
            "Expected INSTANCE SCHEDULE, and settings of cost, variant, instance and sequencing "
            f"only, not: {' '.join(names)}"
        )

    from hfsbench.cli.decisions import warn_of_unread_rules
    from hfsbench.planning.folder import options_to_add, schedule_path
    from hfsbench.schedules.reading import read_any_schedule
    from hfsbench.schedules.rounding import checked

    source, path = names[0].removeprefix("instance="), schedule_path(user_path(names[1]))
    added = options_to_add(path, source, overrides)
    task = _task(source, [*overrides, *added])
    problem = task.problem
    sequencing, remarks = _settings_of_its_run(path, task, set(map(key_of, overrides)))
    if added:
        remarks.append(f"Checked with {command_line(added)}, as its plan was made.")
    reading = checked(read_any_schedule(path, problem.instance), sequencing, exact=flags.exact)
    broken = reading.faults
    if problem.variant and not broken:  # its check may rely on the shop's own rules
        broken = problem.variant.broken_rules(reading.schedule)
    if broken:
        count = many(len(broken), "broken rule")
        say(f"INVALID schedule of {problem.instance.name}: {count}.", "bold red")
        say("\n".join(f"  {rule}" for rule in broken))
    status = 1 if broken else _price(reading.schedule, problem)
    weights = problem.pricing.weights
    prices = [weights.note] if weights and weights.note and not broken else []
    for note in (*remarks, *reading.notes, *problem.instance.notes, *prices):
        say(f"Note: {note}")
    warn_of_unread_rules(problem.instance)
    return status


def _settings_of_its_run(path: Path, task: "Task", typed: set[str]) -> tuple[str, list[str]]:
    """Return the sequencing, which for a run folder's own schedule is its run's, and any notes."""
    from hfsbench.records.folder import RESULT, read_run

    path, sequencing, remarks = path.resolve(), str(task.settings.sequencing), []
    if path.name != "schedule.csv" or not path.with_name(RESULT).exists():
        return sequencing, []
    try:
        record = read_run(path.parent).record
    except InputError as error:
        unknown = f"{error} So its run's sequencing is unknown, and jobs may overtake."
        return sequencing, [] if "sequencing" in typed else [unknown]
    if "sequencing" not in typed and record.get("sequencing") == "permutation":
        sequencing = "permutation"
        remarks.append("Checked with sequencing=permutation, the setting of its run.")
    if "variant" in record and "variant" not in typed:  # a stored run never makes code run
        remarks.append(
            f"Its run had variant={record['variant']}, whose rule was not checked. Add that "
            "setting, with any parameters, to check it."
        )
    return sequencing, remarks


def _task(source: str, overrides: list[str]) -> "Task":
    from hfsbench.config.composer import Composer
    from hfsbench.config.overrides import Override, parse_override
    from hfsbench.runs.tasks import make_task

    composer = Composer()
    given = [Override("instance", (source,))]
    for override in (parse_override(word, composer.loader) for word in overrides):
        if override.is_sweep or override.key in (each.key for each in given):
            raise InputError(f"'{override.key}' takes one value here.")
        given.append(override)
    return make_task(composer.compose(given)[1])


def _price(schedule: "Schedule", problem: "Problem") -> int:
    from hfsbench.search.task import make_problem
    from hfsbench.verify.checker import evaluate_schedule

    shop = schedule.instance  # it may count finer ticks than the problem's
    pricing = make_problem(shop, problem.plugin, problem.model).pricing
    found = evaluate_schedule(schedule, pricing)
    if found.feasible:
        size = f"{shop.n_jobs} jobs, {many(shop.n_stages, 'stage')}, times in {shop.time_unit}s"
        say(f"Valid schedule of {shop.name}: {size}.", "bold")
        settings = f"cost={problem.plugin.name}"
        if problem.variant:
            settings += f", variant={problem.variant.plugin.name}"
        say(f"Fitness: {number(found.fitness, 10)} ({settings})", "bold")
    else:
        cap = number(pricing.weights.makespan_cap if pricing.weights else None)
        say(
            f"INFEASIBLE: it keeps the shop's rules, but not the makespan cap of {cap}.", "bold red"
        )
    say("  " + ", ".join(f"{name} {number(value)}" for name, value in found.terms.items()))
    return int(not found.feasible)
