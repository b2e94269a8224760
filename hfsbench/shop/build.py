"""The one way to make an `Instance`, and so the one place where its rules are enforced."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError, check_choice
from hfsbench.shop import by_machine
from hfsbench.shop.arrays import Bools, Floats, Ints, frozen
from hfsbench.shop.axes import Axis, as_floats, checked, make_axis, stage_and_machine_axes
from hfsbench.shop.by_machine import TextsByMachine, WindowsByMachine, machine_texts
from hfsbench.shop.calendar import SECONDS_PER_UNIT, Calendar, seconds_per_unit
from hfsbench.shop.extra import checked_extra
from hfsbench.shop.fields import FIELDS, NEVER_DUE, Field
from hfsbench.shop.instance import IDLE_PERIODS, Instance
from hfsbench.shop.limits import MAX_NUMBERS, check_limit, check_size
from hfsbench.shop.routes import check_factories
from hfsbench.shop.shifts import own_shifts, shift_times
from hfsbench.shop.speeds import SpeedsByMachine, machine_speeds, times_at_factors
from hfsbench.shop.tariff import Tariff, period_notes, read_tariff
from hfsbench.shop.ticks import check_span, choose_scale, format_ticks, rounding_notes, to_ticks


def make_instance(
    times: ArrayLike,
    machines: Sequence[int],
    *,
    name: str = "shop",
    job_names: Sequence[str] | None = None,
    stage_names: Sequence[str] | None = None,
    machine_names: Sequence[str] | None = None,
    time_unit: str = "minute",
    release: ArrayLike = 0,
    due: ArrayLike = np.nan,
    weight: ArrayLike = 1,
    due_from: ArrayLike = np.nan,
    earliness_weight: ArrayLike = 1,
    setups: Mapping[int, ArrayLike] | None = None,
    anticipatory_setups: bool = False,
    skips: Mapping[int | tuple[int, int], Iterable[int]] | None = None,
    power_kw: ArrayLike = np.nan,
    idle_kw: ArrayLike = np.nan,
    idle_period: str = "own",
    speeds: SpeedsByMachine = None,
    tariff: Mapping[str, Any] | None = None,
    rates: ArrayLike = np.nan,
    maintenance_interval: ArrayLike = np.nan,
    maintenance_cost: ArrayLike = np.nan,
    buffer: ArrayLike = np.nan,
    max_wait: ArrayLike = np.nan,
    transport: ArrayLike = 0,
    downtime: WindowsByMachine = None,
    breaks: WindowsByMachine = None,
    hours: TextsByMachine = None,
    days: TextsByMachine = None,
    factory: TextsByMachine = None,
    extra: Mapping[str, ArrayLike] | None = None,
    stage_extra: Mapping[str, ArrayLike] | None = None,
    machine_extra: Mapping[str, ArrayLike] | None = None,
    shop_extra: Mapping[str, ArrayLike] | None = None,
    notes: Sequence[str] = (),
    calendar: Calendar | Mapping[str, Any] | None = None,
) -> Instance:
    """Build an instance from arrays, with all times in its own unit.

    Machines are numbered through the whole shop, from 0. NaN stands for a value not given, and
    one number for the same value everywhere.

    Parameters
    ----------
    times
        ``[job, stage]`` for identical machines, or ``[job, machine]``. With 0 or NaN the machine
        cannot take the job.
    machines
        The number of machines of each stage.
    name, job_names, stage_names, machine_names
        For results and charts. Jobs, stages and machines are numbered by default.
    time_unit
        ``second``, ``minute``, ``hour`` or ``day``.
    release, due, weight
        By job. The weight multiplies a job's tardiness.
    setups
        For each machine that has setups, a table ``[previous job, job]`` with one more row at its
        end for the initial setups. The diagonal is ignored.
    anticipatory_setups
        Whether a setup may run before its job arrives.
    skips
        The later stages that jobs skip, for a machine or for a pair ``(job, machine)``.
    due_from, earliness_weight
        By job: when its due window opens, by default at its due date; and the factor on its
        earliness.
    power_kw, idle_kw, maintenance_interval, maintenance_cost
        By machine.
    idle_period
        ``own`` or ``shop``: whether a machine idles only between its operations, or from time 0 to
        the makespan.
    speeds
        A list of mappings with ``name``, ``time_factor`` and ``power_kw``: one list for all
        machines, one for each, or some in a mapping from machines' numbers.
    tariff
        ``{"period": 24, "prices": [[0, 0.12], [6, 0.28]]}``, or with a calendar
        ``{"prices": [["06:00", 0.28], ["20:00", 0.12]]}``.
    rates
        Money per time unit, by machine or ``[job, machine]``.
    buffer, max_wait
        By stage, of which the last may be left out: the places after it, and the longest time that
        a job may wait there. With 0 they are blocking and no-wait.
    transport
        The time to a job's next machine, by machine or ``[machine, next machine]``.
    downtime, breaks
        Pairs ``[from, to]``, for each machine or in a mapping from some machines' numbers. No
        operation overlaps downtime; in a break it pauses.
    hours, days, factory
        Texts, for each machine or in such a mapping: its own shifts within the calendar, such as
        ``"06:00-14:00"`` and ``"mon-fri"``, and the name of its factory.
    extra, stage_extra, machine_extra, shop_extra
        Fields of your own, by name: a number, a list or a matrix for each job, for each stage, for
        each machine, or for the shop. See `Instance.extra_of`.
    notes
        Lines that a run prints.
    calendar
        The start date and working hours, for showing times as dates. It may be given as the
        mapping of the native format.

    Raises
    ------
    InputError
        If a value is impossible, or the shop is past a limit.
    """
    arguments = dict(locals())  # each field of the table has one
    table, counts = _times_and_counts(times, machines)
    check_size(len(table), counts, len({id(each) for each in (setups or {}).values()}))
    check_choice("time_unit", time_unit, SECONDS_PER_UNIT)
    check_choice("idle_period", idle_period, IDLE_PERIODS)
    if isinstance(calendar, Mapping):
        calendar = Calendar.from_mapping(calendar)
    unit_seconds = seconds_per_unit(time_unit, calendar)

    jobs = make_axis("job", job_names, [f"J{j + 1}" for j in range(len(table))])
    stages, machine_axis = stage_and_machine_axes(counts, stage_names, machine_names)
    axes = {axis.kind: axis for axis in (jobs, stages, machine_axis)}
    stage_of = np.repeat(np.arange(len(counts)), counts)

    # First everything is checked, with its times still in the instance's unit.
    if table.shape[1] == sum(counts):
        table = checked(table, "time", jobs, machine_axis)
    else:
        table = np.repeat(checked(table, "time", jobs, stages), counts, axis=1)
    eligible = table > 0
    values = {f: _field_values(f, arguments[f.attribute], eligible, axes) for f in FIELDS.values()}
    for machine in np.flatnonzero(values[FIELDS["maintenance_interval"]] == 0).tolist():
        called = machine_axis.names[machine]
        raise InputError(f"The maintenance_interval of machine '{called}' is zero.")
    setup_tables, setup_table_of = by_machine.distinct_setups(setups or {}, jobs, machine_axis)
    skip_sets, skip_set_of = by_machine.distinct_skips(
        skips or {}, eligible, stage_of, jobs, stages, machine_axis
    )
    transport_table = by_machine.transport_times(transport, machine_axis, stage_of)
    own_downtime = by_machine.machine_windows(downtime, "downtime", machine_axis)
    own_breaks = by_machine.machine_windows(breaks, "breaks", machine_axis)
    hours = machine_texts(hours, "hours", machine_axis)
    days = machine_texts(days, "days", machine_axis)
    shifts = tuple(map(partial(own_shifts, calendar), hours, days, machine_axis.names))
    factory = machine_texts(factory, "factory", machine_axis)
    factory_of, factory_names = by_machine.numbered_factories(factory)
    own_speeds = machine_speeds(speeds, machine_axis)
    check_limit(table.size * max(map(len, own_speeds)), MAX_NUMBERS, "numbers")
    prices = None if tariff is None else read_tariff(tariff, calendar, unit_seconds)
    job_numbers, other_extra = checked_extra(
        {"job": extra, "stage": stage_extra, "machine": machine_extra, "shop": shop_extra}, axes
    )

    # Then the ticks are chosen, so that they hold every time that a schedule may be made of.
    all_times = [table, setup_tables, transport_table, *own_downtime, *own_breaks]
    all_times += [each for field, each in values.items() if field.is_time]
    for column, own in zip(table.T, own_speeds, strict=True):
        if own:
            all_times.append(times_at_factors(column, [speed.time_factor for speed in own]))
    for shift in set(shifts) - {None}:
        all_times += shift_times(calendar, shift, unit_seconds)
    if prices:
        all_times.append(prices[0])
    scale, is_rounded = choose_scale(all_times)
    if is_rounded:
        notes = [*notes, *rounding_notes(time_unit)]
    if calendar and calendar.ambiguity():
        notes = [*notes, calendar.ambiguity()]
    if calendar and prices and not prices[2]:
        notes = [*notes, *period_notes(prices[0][-1] * unit_seconds, calendar)]

    def ticks(in_units: Floats) -> Ints:
        return frozen(to_ticks(in_units, scale))

    fields: dict[str, Any] = {f.attribute: f.to_array(each, scale) for f, each in values.items()}
    instance = Instance(
        name=name,
        job_names=tuple(jobs.names),
        stage_names=tuple(stages.names),
        machine_names=tuple(machine_axis.names),
        machine_counts=counts,
        time_unit=time_unit,
        ticks_per_unit=scale,
        times=ticks(table),
        setup_tables=ticks(setup_tables),
        setup_table_of=frozen(setup_table_of),
        anticipatory_setups=bool(anticipatory_setups),
        skip_sets=frozen(skip_sets),
        skip_set_of=frozen(skip_set_of),
        transport_table=ticks(transport_table),
        downtime=tuple(map(ticks, own_downtime)),
        breaks=tuple(map(ticks, own_breaks)),
        shifts=shifts,
        factory=factory_of,
        factory_names=factory_names,
        idle_period=idle_period,
        speeds=own_speeds,
        tariff=Tariff(ticks(prices[0]), *prices[1:]) if prices else None,
        extra=job_numbers,
        other_extra=other_extra,
        notes=tuple(dict.fromkeys(notes)),  # an exported file has them already
        calendar=calendar,
        **fields,
    )
    if idle := check_factories(instance):
        instance = replace(instance, notes=tuple(dict.fromkeys([*notes, *idle])))
    _check_due_windows(instance)
    check_span(instance.horizon, scale)
    return instance


def _times_and_counts(times: ArrayLike, machines: Sequence[int]) -> tuple[Floats, tuple[int, ...]]:
    table, given = as_floats(times, "times"), as_floats(machines, "machines")
    if given.ndim != 1 or not all(count.is_integer() for count in given):
        raise InputError(f"Machine counts must be whole numbers, one a stage, not {machines}.")
    counts = tuple(map(int, given))
    if table.ndim != 2 or table.shape[1] not in (len(counts), sum(counts)):
        raise InputError(
            f"times needs a row per job and a column per stage ({len(counts)}) or per machine "
            f"({sum(counts)}), but has the shape {table.shape}."
        )
    return table, counts


def _field_values(
    field: Field, given: ArrayLike, eligible: Bools, axes: Mapping[str, Axis]
) -> Floats:
    what = f"{field.name} date" if field.kind in ("moment", "deadline") else field.name
    if field.by_job:
        by_job = checked(given, what, axes["job"], axes["machine"], most=field.most)
        return np.where(eligible, by_job, np.nan)
    if field.owner == "stage":
        return _limits_after_stages(field, given, axes["stage"])
    return checked(given, what, axes[field.owner], most=field.most)


def _limits_after_stages(field: Field, given: ArrayLike, stages: Axis) -> Floats:
    """Nothing follows the last stage, so its limit may be left out, and is dropped."""
    limits = as_floats(given, field.name)
    if limits.shape == (len(stages.names) - 1,):
        limits = np.append(limits, np.nan)
    limits[limits == np.inf] = np.nan
    limits = np.append(checked(limits, field.name, stages, most=field.most)[:-1], np.nan)
    if field.kind == "count":
        for stage in np.flatnonzero(limits > np.floor(limits)).tolist():
            raise InputError(
                f"The {field.name} of stage '{stages.names[stage]}' must be a whole number, "
                f"not {limits[stage]:g}."
            )
    return limits


def _check_due_windows(instance: Instance) -> None:
    is_reversed = (instance.due_from != NEVER_DUE) & (instance.due_from > instance.due)
    for job in np.flatnonzero(is_reversed).tolist():
        opens = format_ticks(instance.due_from[job], instance.ticks_per_unit)
        closes = format_ticks(instance.due[job], instance.ticks_per_unit)
        raise InputError(
            f"Job '{instance.job_names[job]}' has a due_from of {opens}, after its due of {closes}."
        )
