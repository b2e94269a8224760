"""``front.csv``: a row for each point of a front, with just enough to rebuild its schedule."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal

import numpy as np

from hfsbench.costs.objectives import CANDIDATE_COLUMNS
from hfsbench.search.result import Result, Solution
from hfsbench.shop.arrays import Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import format_ticks

_ALWAYS = ("order", "machines", "starts")


def front_table(result: Result) -> tuple[list[str], list[list[object]]]:
    """Return the header and the rows. The last three columns are there only if they are used."""
    names = result.objective_names if result.seeks_front else ("makespan", "second_objective")
    cells = [_cells(point, result.is_retimed) for point in result.front]
    used = {*_ALWAYS, *(column for own in cells for column in own)}
    columns = [column for column in CANDIDATE_COLUMNS if column in used]
    rows: list[list[object]] = [
        [*point.objectives, point.fitness, *(own.get(column, "") for column in columns)]
        for point, own in zip(result.front, cells, strict=True)
    ]
    return [*names, "fitness", *columns], rows


def rebuild(shop: Instance, row: Mapping[str, str], sequencing: str) -> Schedule:
    """Return a row's schedule, unchecked. No code of the user's is needed."""
    machines = _read(row["machines"], 1) - 1 if row["machines"] else None
    speeds = _read(row["speeds"], 1) - 1 if row.get("speeds") else None
    if not row["starts"] or machines is None:
        order = _read(row["order"], 1)[0] - 1
        return Schedule.from_order(shop, order, machines, speeds=speeds, sequencing=sequencing)
    scale = shop.ticks_per_unit
    schedule = Schedule.from_starts(shop, machines, _read(row["starts"], scale), speed=speeds)
    if row.get("setup_starts"):
        setup_start, leave = _read(row["setup_starts"], scale), _read(row["leaves"], scale)
        return replace(schedule, setup_start=setup_start, leave=leave)
    return schedule


def _cells(point: Solution, is_retimed: bool) -> dict[str, str]:
    """Write the candidate; and the schedule's times, where the candidate does not settle them."""
    schedule, machines, speeds, cells = point.schedule, point.machines, point.speeds, {}
    if point.order is not None:
        cells["order"] = _join([(point.order + 1).tolist()])
    if schedule is not None and (point.order is None or is_retimed):
        shop, machines = schedule.instance, schedule.machine
        speeds = schedule.speed if "speeds" in shop.features else None
        cells["starts"] = _times(schedule.start, shop)
        if not _follows_from_starts(schedule):
            cells["setup_starts"] = _times(schedule.setup_start, shop)
            cells["leaves"] = _times(schedule.leave, shop)
    if machines is not None:
        cells["machines"] = _join((machines + 1).tolist())
    if speeds is not None:
        cells["speeds"] = _join((speeds + 1).tolist())
    return cells


def _follows_from_starts(schedule: Schedule) -> bool:
    """Tell whether each setup starts as late, and each job leaves as early, as it can."""
    shop, runs = schedule.instance, schedule.machine >= 0
    if "buffer" not in shop.features and (schedule.setup_start == schedule.start)[runs].all():
        return True
    usual = Schedule.from_starts(shop, schedule.machine, schedule.start, speed=schedule.speed)
    is_same = (usual.setup_start == schedule.setup_start) & (usual.leave == schedule.leave)
    return bool(is_same[runs].all())


def _times(ticks: Ints, shop: Instance) -> str:
    scale = shop.ticks_per_unit
    if scale == 1:
        return _join(ticks.tolist())
    return _join([format_ticks(tick, scale) for tick in row] for row in ticks.tolist())


def _join(rows: Iterable[Iterable[object]]) -> str:
    return "|".join(" ".join(map(str, row)) for row in rows)


def _read(cell: str, scale: int) -> Ints:
    return np.array(
        [[int(Decimal(word) * scale) for word in row.split()] for row in cell.split("|")]
    )
