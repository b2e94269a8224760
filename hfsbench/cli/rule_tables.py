"""A shop's rules, speeds and tariff as tables, for ``hfsbench inspect``."""

from collections.abc import Iterable

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.records.record import grouped
from hfsbench.shop.arrays import Ints
from hfsbench.shop.fields import STAGE_FIELDS
from hfsbench.shop.instance import Instance
from hfsbench.shop.ticks import format_ticks

_Row = dict[str, str]
_SHOWN = 3  # windows, or transport times, of one machine
_PRICES_SHOWN = 24
_AT_ZERO = {"buffer": "0 (blocking)", "max_wait": "0 (no-wait)"}


def rule_tables(shop: Instance, in_full: bool) -> list[list[_Row]]:
    """Return a table for each kind that the shop has."""
    tables = [_stages(shop), _machines(shop, in_full), list(_windows(shop, in_full))]
    tables += [list(_speeds(shop, in_full)), _tariff(shop, in_full)]
    return [rows for rows in tables if rows]


def _stages(shop: Instance) -> list[_Row]:
    fields = [field for name, field in STAGE_FIELDS.items() if name in shop.features]
    rows = [{"After stage": name} for name in shop.stage_names[:-1]] if fields else []
    for field in fields:
        for row, value in zip(rows, field.values(shop), strict=False):
            row[field.heading] = "no limit" if np.isnan(value) else f"{value:.15g}"
            if value == 0:
                row[field.heading] = _AT_ZERO.get(field.name, "0")
    return rows


def _machines(shop: Instance, in_full: bool) -> list[_Row]:
    if shop.features.isdisjoint({"factory", "shifts", "transport"}):
        return []
    rows = []
    for machine, name in enumerate(shop.machine_names):
        row = {"Machine": name, "Factory": "", "Shifts": "", "Transport": ""}
        if shop.factory_names:
            row["Factory"] = (*shop.factory_names, "(shared)")[shop.factory[machine]]
        if own := shop.shifts[machine]:
            row["Shifts"] = "{hours} {days}".format(**own.texts())
        if "transport" in shop.features:
            row["Transport"] = _transport(shop, machine, in_full)
        rows.append(row)
    return rows


def _transport(shop: Instance, machine: int, in_full: bool) -> str:
    times, next_stage = shop.transport[machine], shop.stage_of[machine] + 1
    later = times[shop.first_machine[next_stage] :]
    if not later.any():
        return ""
    if later.min() == later.max():
        return _time(shop, later[0])
    ways = []
    for stage in range(next_stage, shop.n_stages):
        by_name = {shop.machine_names[each]: times[each] for each in shop.machines_of(stage)}
        if len(by_name) > 1 and len(set(by_name.values())) == 1:
            by_name = {shop.stage_names[stage]: times[shop.first_machine[stage]]}
        ways += [f"{_time(shop, time)} to {name}" for name, time in by_name.items() if time]
    return listing(ways, len(ways) if in_full else _SHOWN)


def _windows(shop: Instance, in_full: bool) -> Iterable[_Row]:
    """Give each list of windows once, for all the machines that have it."""
    for kind in ("downtime", "breaks"):
        lists: tuple[Ints, ...] = getattr(shop, kind)
        alike = grouped((own.tobytes(), machine) for machine, own in enumerate(lists) if len(own))
        for machines in alike.values():
            windows = lists[machines[0]]
            lines = [_window(shop, *each) for each in windows[: None if in_full else _SHOWN]]
            if len(windows) > len(lines):
                more = len(windows) - len(lines) + 1
                lines[-1] = f"… and {more:,} more, until {_moment(shop, windows[-1, 1], True)}"
            first = {
                "Windows": kind,
                "Of": _names(shop, machines, in_full),
                "In all": _time(shop, np.diff(windows).sum()),
            }
            for line in lines:
                yield first | {"When": line}
                first = dict.fromkeys(first, "")


def _speeds(shop: Instance, in_full: bool) -> Iterable[_Row]:
    """Give each list of speeds once, for all the machines that have it."""
    lists = []
    for own, powers in zip(shop.speeds, shop.speed_power, strict=True):
        kws = ("" if np.isnan(power) else f"{power:.10g}" for power in powers)
        lists.append(tuple((s.name, s.time_factor, kw) for s, kw in zip(own, kws, strict=False)))
    for listed, machines in grouped((own, machine) for machine, own in enumerate(lists)).items():
        owners = _names(shop, machines, in_full)
        for name, factor, kw in listed:
            yield {"Speeds of": owners, "Speed": name, "Time factor": f"{factor:.10g}", "kW": kw}
            owners = ""


def _tariff(shop: Instance, in_full: bool) -> list[_Row]:
    if not (tariff := shop.tariff):
        return []
    if tariff.by_clock:
        repeats = "daily"
        prices = [(f"{minute // 60:02}:{minute % 60:02}", each) for minute, each in tariff.by_clock]
    else:
        repeats = f"every {_time(shop, tariff.period)} {shop.time_unit}s"
        begins = [_time(shop, edge) for edge in tariff.edges[:-1]]
        prices = list(zip(begins, tariff.prices.tolist(), strict=True))
    rows = [
        {"Tariff": "", "From": begin, "Price per kWh": f"{each:.10g}"} for begin, each in prices
    ]
    rows[0]["Tariff"] = repeats
    if len(rows) > _PRICES_SHOWN and not in_full:
        more = f"… and {len(rows) - _PRICES_SHOWN:,} more"
        rows[_PRICES_SHOWN:] = [{"Tariff": "", "From": more, "Price per kWh": ""}]
    return rows


def _names(shop: Instance, machines: list[int], in_full: bool) -> str:
    """Name some machines, by their stage where they are all of its several."""
    counts = np.bincount(shop.stage_of[machines], minlength=shop.n_stages)
    names = []
    for machine in machines:
        stage = shop.stage_of[machine]
        is_whole_stage = 1 < counts[stage] == shop.machine_counts[stage]
        names.append(shop.stage_names[stage] if is_whole_stage else shop.machine_names[machine])
    return listing(dict.fromkeys(names), len(names) if in_full else 2 * _SHOWN)


def _window(shop: Instance, begin: int, end: int) -> str:
    return f"{_moment(shop, begin, False)} to {_moment(shop, end, True)}"


def _moment(shop: Instance, ticks: int, is_end: bool) -> str:
    try:
        return f"{_time(shop, ticks)} ({shop.date_of(ticks, end=is_end):%a %Y-%m-%d %H:%M})"
    except InputError:  # there is no calendar, or it is past the year 9999
        return _time(shop, ticks)


def _time(shop: Instance, ticks: int) -> str:
    return format_ticks(int(ticks), shop.ticks_per_unit)
