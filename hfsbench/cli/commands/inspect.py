"""Show how an instance is read, and which cost models it can serve."""

from collections.abc import Iterable

import numpy as np

from hfsbench.analysis.words import many
from hfsbench.cli.arguments import split_options
from hfsbench.cli.decisions import decisions_of
from hfsbench.cli.rule_tables import rule_tables
from hfsbench.cli.terminal import say, show_table
from hfsbench.cli.usage import Parser
from hfsbench.costs.needs import MissingData
from hfsbench.costs.pricing import Pricing
from hfsbench.errors import HfsbenchError, InputError, listing
from hfsbench.instances.formats.native.extra import describe_shape
from hfsbench.instances.load import load
from hfsbench.instances.sets.best_known import all_best_known
from hfsbench.instances.spreadsheets.decisions import Decision
from hfsbench.search import registry
from hfsbench.search.task import default_cost
from hfsbench.shop.arrays import Floats
from hfsbench.shop.fields import JOB_FIELDS, MACHINE_FIELDS, NEVER_DUE, Field
from hfsbench.shop.instance import Instance
from hfsbench.shop.ticks import format_ticks

_JOBS_SHOWN = 30
_STAGES_AT_ONCE = 8


def run(arguments: list[str]) -> int:
    """Load the instance and describe it."""
    parser = Parser("inspect", __doc__)
    parser.add_argument("source", metavar="SOURCE", help="a file, a built-in name or SET/NAME")
    parser.add_argument("options", nargs="*", default=[], metavar="instance.OPTION=VALUE")
    parser.add_argument(
        "--all", action="store_true", help="show every job, window, transport time and price"
    )
    flags = parser.parse_intermixed_args(arguments)
    words = [flags.source, *flags.options]
    names, options = split_options(words)
    if len(names) != 1:
        raise InputError(
            f"Expected SOURCE and options such as instance.machines=2, not: {' '.join(words)}"
        )
    instance = load(names[0], **options)
    say(
        f"{_safe(instance.name)}: {instance.n_jobs} jobs, {many(instance.n_stages, 'stage')}, "
        f"{many(instance.n_machines, 'machine')}; times in {instance.time_unit}s",
        "bold",
    )
    _show_reading(instance, decisions_of(names[0], options))
    _show_machines(instance)
    for rows in rule_tables(instance, flags.all):
        _show_filled(rows, text_columns=len(rows[0]))
    _show_jobs(instance, instance.n_jobs if flags.all else _JOBS_SHOWN)
    _show_extra(instance)
    _show_best_known(instance)
    _show_costs(instance)
    return 0


def _safe(text: str) -> str:
    """Keep a name's control characters from the terminal."""
    return "".join(c if c.isprintable() or c == "\xa0" else repr(c)[1:-1] for c in text)


def _show(header: Iterable[str], rows: Iterable[Iterable[str]], text_columns: int = 1) -> None:
    say()
    show_table(list(map(_safe, header)), [list(map(_safe, row)) for row in rows], text_columns)


def _show_filled(rows: list[dict[str, str]], text_columns: int) -> None:
    """Show rows that are keyed by their headings, without the columns that are empty."""
    header = [key for key in rows[0] if any(row[key] for row in rows)]
    _show(header, ([row[key] for key in header] for row in rows), text_columns)


def _amount(value: float) -> str:
    return "-" if np.isnan(value) else f"{value:.10g}"


def _span(values: Floats) -> str:
    """Write the least and the greatest of the values that are given."""
    known = values[~np.isnan(values)]
    ends = [_amount(known.min()), _amount(known.max())] if known.size else []
    return " to ".join(dict.fromkeys(ends))


def _show_reading(instance: Instance, decisions: tuple[Decision, ...]) -> None:
    guessed = any(decision.option for decision in decisions)
    for note in instance.notes:
        if not (guessed and note.startswith(("Read ", "Left out: "))):
            say(f"Note: {_safe(note)}")
    if guessed:
        rows = [(each.topic, each.text, each.option) for each in decisions]
        _show(["Reading", "", "Change with instance.…"], rows, text_columns=3)
    elif instance.calendar:
        say(f"Calendar: {instance.calendar}")


def _show_machines(instance: Instance) -> None:
    rows, scale = [], instance.ticks_per_unit
    setups = [_span(table[table > 0] / scale) for table in instance.setup_tables]
    columns = {field.heading: field.values(instance) for field in MACHINE_FIELDS.values()}
    for machine, name in enumerate(instance.machine_names):
        skipped = instance.skip_sets[instance.skip_set_of[:, machine]].any(axis=0)
        table = instance.setup_table_of[machine]
        row = {
            "Stage": instance.stage_names[instance.stage_of[machine]],
            "Machine": name,
            "Jobs it can take": str(np.count_nonzero(instance.times[:, machine])),
            "Setups": setups[table] if table >= 0 else "",
            **{heading: _span(values[..., machine]) for heading, values in columns.items()},
            "May skip": listing(instance.stage_names[stage] for stage in np.flatnonzero(skipped)),
        }
        rows.append(row)
    _show_filled(rows, text_columns=2)
    if "idle_kw" in instance.features:
        period = (
            "from 0 to the makespan"
            if instance.idle_period == "shop"
            else "from its first setup to its last end"
        )
        say(f"A machine is on {period} (idle_period: {instance.idle_period}).")


def _show_jobs(instance: Instance, most: int) -> None:
    def time(ticks: int) -> str:
        return format_ticks(ticks, instance.ticks_per_unit)

    def operation(job: int, stage: int) -> str:
        own = instance.times[job, instance.machines_of(stage)].tolist()
        return " / ".join(time(t) if t else "-" for t in (own if len(set(own)) > 1 else own[:1]))

    def cell(field: Field, job: int) -> str:
        value = field.array(instance)[job].item()
        if not field.is_time:
            return _amount(value)
        if value == NEVER_DUE:
            return "-"
        if instance.calendar is None or field.kind == "duration":
            return time(value)
        date = instance.date_of(value, end=field.kind == "deadline")
        return f"{time(value)} ({date:%a %Y-%m-%d %H:%M})"

    jobs = range(min(most, instance.n_jobs))
    columns = [
        (name, [operation(job, stage) for job in jobs])
        for stage, name in enumerate(instance.stage_names)
    ]
    columns += [
        (field.heading, [cell(field, job) for job in jobs])
        for name, field in JOB_FIELDS.items()
        if name in instance.features
    ]
    columns += [(key, [_amount(own[job]) for job in jobs]) for key, own in instance.extra.items()]
    for first in range(0, len(columns), _STAGES_AT_ONCE):
        part = columns[first : first + _STAGES_AT_ONCE]
        rows = ([instance.job_names[job], *(own[job] for _, own in part)] for job in jobs)
        _show(["Job", *(title for title, _ in part)], rows)
    if instance.n_jobs > most:
        say(f"… and {instance.n_jobs - most} more jobs; --all shows them.")


def _show_extra(instance: Instance) -> None:
    """Sum up the extra fields that have no column among the jobs."""
    rows = []
    for owner, fields in instance.other_extra.items():
        for name, values in fields.items():
            by_owner, whose = values[None], "the shop"
            if owner != "shop":
                given = np.count_nonzero(~np.isnan(values.reshape(len(values), -1)).all(axis=1))
                by_owner, whose = values, f"{given} of {many(len(values), owner)}"
            rows.append((name, whose, describe_shape(by_owner.shape[1:]), _span(values)))
    if rows:
        _show(["Extra field", "Given for", "Each is", "Values"], rows, text_columns=4)


def _show_best_known(instance: Instance) -> None:
    if values := all_best_known(instance):
        say()
    for known in values:
        bound = "" if known.lower is None else f" (lower bound {known.lower})"
        problem = f"{known.measure} with sequencing={' or '.join(known.sequencings)}"
        say(f"Best known {problem}: {known.upper}{bound}; {known.source}")


def _show_costs(instance: Instance) -> None:
    rows, default = [], default_cost(instance)
    for name in registry.names(registry.COSTS):
        try:
            Pricing(instance, registry.cost_model(name))
            verdict = "yes, the default" if name == default else "yes"
        except MissingData as missing:
            verdict = f"no: needs {missing}"
        except HfsbenchError as error:
            verdict = (
                "yes, given weights such as cost.makespan=1" if name == "weighted" else str(error)
            )
        rows.append((name, verdict))
    _show(["Cost model", "Works"], rows, text_columns=2)
