"""The one way to make an `Instance`, and so the one place where its rules are enforced."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.errors import InputError, suggest
from hfsbench.shop.arrays import Bools, Floats, Ints, frozen
from hfsbench.shop.calendar import Calendar
from hfsbench.shop.fields import FIELDS, Field
from hfsbench.shop.instance import SECONDS_PER_UNIT, Instance
from hfsbench.shop.limits import MAX_AMOUNT, check_size
from hfsbench.shop.ticks import MOST_DECIMALS, check_span, choose_scale, to_ticks

_Axis = tuple[str, Sequence[str]]  # what an axis counts, and the names along it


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
    setups: Mapping[int, ArrayLike] | None = None,
    anticipatory_setups: bool = False,
    skips: Mapping[int | tuple[int, int], Iterable[int]] | None = None,
    power_kw: ArrayLike = np.nan,
    rates: ArrayLike = np.nan,
    maintenance_interval: ArrayLike = np.nan,
    maintenance_cost: ArrayLike = np.nan,
    extra: Mapping[str, ArrayLike] | None = None,
    notes: Sequence[str] = (),
    calendar: Calendar | None = None,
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
    release, due, weight, extra
        By job. The weight multiplies a job's tardiness.
    setups
        For each machine that has setups, a table ``[previous job, job]`` with one more row at its
        end for the initial setups. The diagonal is ignored.
    skips
        The later stages that jobs skip, for a machine or for a pair ``(job, machine)``.
    power_kw, maintenance_interval, maintenance_cost
        By machine.
    rates
        Money per time unit, by machine or ``[job, machine]``.
    calendar
        The start date and working hours, for showing times as dates.

    Raises
    ------
    InputError
        If a value is impossible, or the shop is past a limit.
    """
    table = _floats(times, "times")
    if any(count != int(count) for count in machines):
        raise InputError(f"Machine counts must be whole numbers, not {list(machines)}.")
    counts = tuple(int(count) for count in machines)
    if table.ndim != 2 or table.shape[1] not in (len(counts), sum(counts)):
        raise InputError(
            f"times needs a row per job and a column per stage ({len(counts)}) or per machine "
            f"({sum(counts)}), but has the shape {table.shape}."
        )
    check_size(len(table), counts, len({id(each) for each in (setups or {}).values()}))
    if time_unit not in SECONDS_PER_UNIT:
        raise InputError(f"Unknown time_unit '{time_unit}'. {suggest(time_unit, SECONDS_PER_UNIT)}")

    jobs = _axis("job", job_names, [f"J{j + 1}" for j in range(len(table))])
    stages = _axis("stage", stage_names, [f"S{s + 1}" for s in range(len(counts))])
    units = _axis("machine", machine_names, default_machine_names(stages[1], counts))
    _check_shared_names(stages[1], units[1], counts)

    if table.shape[1] == sum(counts):
        table = _checked(table, "time", jobs, units)
    else:
        table = np.repeat(_checked(table, "time", jobs, stages), counts, axis=1)
    given = {
        "release": release,
        "due": due,
        "weight": weight,
        "power_kw": power_kw,
        "rate": rates,
        "maintenance_interval": maintenance_interval,
        "maintenance_cost": maintenance_cost,
    }
    values = {f: _field_values(f, given[f.name], table > 0, jobs, units) for f in FIELDS.values()}
    for machine in np.flatnonzero(values[FIELDS["maintenance_interval"]] == 0).tolist():
        raise InputError(f"The maintenance_interval of machine '{units[1][machine]}' is zero.")
    tables, table_of = _setup_tables(setups or {}, jobs, units)
    scale, rounded = choose_scale([table, tables, *(values[f] for f in values if f.is_time)])
    skip_sets, skip_set_of = _skip_sets(skips or {}, table > 0, counts, stages, units)
    if rounded:
        notes = [*notes, f"Times were rounded to {MOST_DECIMALS} decimals."]

    instance = Instance(
        name=name,
        job_names=tuple(jobs[1]),
        stage_names=tuple(stages[1]),
        machine_names=tuple(units[1]),
        machine_counts=counts,
        time_unit=time_unit,
        ticks_per_unit=scale,
        times=frozen(to_ticks(table, scale)),
        setup_tables=frozen(to_ticks(tables, scale)),
        setup_table_of=frozen(table_of),
        anticipatory_setups=bool(anticipatory_setups),
        skip_sets=frozen(skip_sets),
        skip_set_of=frozen(skip_set_of),
        extra={key: _checked(each, key, jobs, signed=True) for key, each in (extra or {}).items()},
        notes=tuple(notes),
        calendar=calendar,
        **{field.attribute: field.to_array(each, scale) for field, each in values.items()},
    )
    check_span(instance.horizon, scale)
    return instance


def with_finer_ticks(instance: Instance, ticks_per_unit: int) -> Instance:
    """Return the same shop, counted in a multiple of its ticks per unit."""
    factor = ticks_per_unit // instance.ticks_per_unit
    if factor == 1:
        return instance
    check_span(instance.horizon * factor, ticks_per_unit)
    arrays: dict[str, Any] = {
        "times": frozen(instance.times * factor),
        "setup_tables": frozen(instance.setup_tables * factor),
    }
    for field in FIELDS.values():
        if field.is_time:
            is_given, ticks = field.is_given(instance), field.array(instance).copy()
            check_span(int(ticks[is_given].max(initial=0)) * factor, ticks_per_unit)
            ticks[is_given] *= factor
            arrays[field.attribute] = frozen(ticks)
    return replace(instance, ticks_per_unit=ticks_per_unit, **arrays)


def default_machine_names(stage_names: Sequence[str], counts: Sequence[int]) -> list[str]:
    """Name machines after their stage: ``Bind-1``, ``Bind-2``."""
    pairs = zip(stage_names, counts, strict=True)
    return [f"{stage}-{number + 1}" for stage, count in pairs for number in range(count)]


def _axis(kind: str, given: Sequence[str] | None, default: list[str]) -> _Axis:
    names = default if given is None else [str(name) for name in given]
    if len(names) != len(default):
        raise InputError(f"There are {len(default)} {kind}s but {len(names)} {kind} names.")
    for name, count in Counter(names).items():
        if not name.strip():
            raise InputError(f"The name of {kind} {names.index(name) + 1} is empty.")
        if count > 1:
            raise InputError(f"Duplicate name: {count} {kind}s are called '{name}'.")
    return kind, names


def _check_shared_names(
    stages: Sequence[str], machines: Sequence[str], counts: Sequence[int]
) -> None:
    """Files name a stage or a machine in the same place, so the two must not be confusable."""
    for stage, name in enumerate(stages):
        is_only_machine = counts[stage] == 1 and machines[sum(counts[:stage])] == name
        if name in machines and not is_only_machine:
            raise InputError(f"Duplicate name: both a stage and a machine are called '{name}'.")


def _floats(values: ArrayLike, what: str) -> Floats:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be numbers, in rows of equal length.") from None


def _field_values(
    field: Field, given: ArrayLike, eligible: Bools, jobs: _Axis, units: _Axis
) -> Floats:
    what = f"{field.name} date" if field.kind in ("moment", "deadline") else field.name
    if field.by_job:
        return np.where(eligible, _checked(given, what, jobs, units, most=field.most), np.nan)
    return _checked(given, what, jobs if field.owner == "job" else units, most=field.most)


def _checked(
    values: ArrayLike, what: str, *axes: _Axis, signed: bool = False, most: float = MAX_AMOUNT
) -> Floats:
    """Spread values over the axes, and name the first that is negative or too large."""
    array, shape = _floats(values, what), tuple(len(names) for _, names in axes)
    if array.shape != shape[len(shape) - array.ndim :]:
        along = " and ".join(kind for kind, _ in axes)
        raise InputError(f"{what} needs the shape {shape}, by {along}, not {array.shape}.")
    array = np.broadcast_to(array + 0.0, shape)  # adding zero turns −0 into 0
    for place in np.argwhere((np.abs(array) > most) | ((array < 0) & (not signed)))[:1]:
        where = ", ".join(f"{kind} '{n[i]}'" for (kind, n), i in zip(axes, place, strict=True))
        value = array[tuple(place)]
        raise InputError(
            f"{'Negative' if value < 0 else 'Too large a'} {what} {value:g} ({where})."
        )
    return array


def _setup_tables(
    setups: Mapping[int, ArrayLike], jobs: _Axis, units: _Axis
) -> tuple[Floats, Ints]:
    """Keep each distinct table once, in the order of first use, and drop tables of zeros."""
    count = len(jobs[1])
    previous = ("after", [*jobs[1], "the start"])
    table_of = np.full(len(units[1]), -1)
    tables: list[Floats] = []
    by_identity: dict[int, int] = {}
    by_content: dict[bytes, int] = {}
    for machine, given in sorted(setups.items()):
        _check_index(machine, units, "setups")
        if id(given) not in by_identity:
            what = f"setup on '{units[1][machine]}'"
            if _floats(given, what).ndim == 1:
                raise InputError(f"{what} needs the shape {(count + 1, count)}.")
            table = np.nan_to_num(_checked(given, what, previous, jobs))
            np.fill_diagonal(table[:count], 0)
            index = by_content.setdefault(table.tobytes(), len(tables)) if table.any() else -1
            if index == len(tables):
                tables.append(table)
            by_identity[id(given)] = index
        table_of[machine] = by_identity[id(given)]
    return np.array(tables).reshape(len(tables), count + 1, count), table_of


def _skip_sets(
    skips: Mapping[int | tuple[int, int], Iterable[int]],
    eligible: Bools,
    counts: Sequence[int],
    stages: _Axis,
    units: _Axis,
) -> tuple[Bools, Ints]:
    """Number the distinct sets of skipped stages in sorted order, so that equal shops are equal."""
    stage_of = np.repeat(np.arange(len(counts)), counts)
    by_machine: dict[int, frozenset[int]] = {}
    by_pair: dict[tuple[int, int], frozenset[int]] = {}
    for key, given in skips.items():
        skipped = frozenset(given)
        machine = key[1] if isinstance(key, tuple) else key
        _check_index(machine, units, "skips")
        for stage in skipped:
            _check_index(stage, stages, "skips")
            if stage <= stage_of[machine]:
                raise InputError(
                    f"Machine '{units[1][machine]}' cannot make jobs skip '{stages[1][stage]}': "
                    "only later stages can be skipped."
                )
        if isinstance(key, tuple):
            _check_index(key[0], ("job", [""] * len(eligible)), "skips")
            by_pair[key] = skipped
        else:
            by_machine[key] = skipped

    numbers: dict[frozenset[int], int] = {frozenset(): 0}
    set_of = np.zeros(eligible.shape, np.int32)
    for machine, skipped in by_machine.items():
        set_of[:, machine] = numbers.setdefault(skipped, len(numbers))
    for pair, skipped in by_pair.items():
        both = skipped | by_machine.get(pair[1], frozenset())
        set_of[pair] = numbers.setdefault(both, len(numbers))
    set_of *= eligible
    used = {0, *np.flatnonzero(np.bincount(set_of.ravel())).tolist()}
    kept = sorted((each for each, number in numbers.items() if number in used), key=sorted)
    renumbered = np.zeros(len(numbers), np.int32)
    renumbered[[numbers[each] for each in kept]] = range(len(kept))
    sets = np.array([[stage in each for stage in range(len(counts))] for each in kept])
    return sets, renumbered[set_of]


def _check_index(index: int, axis: _Axis, what: str) -> None:
    kind, names = axis
    if not 0 <= index < len(names):
        raise InputError(f"{what} names {kind} {index}, but they go from 0 to {len(names) - 1}.")
