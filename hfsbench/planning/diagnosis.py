"""Why a plan is as it is: its bottleneck, and where its late orders waited."""

from typing import NamedTuple

import numpy as np

from hfsbench.planning.wording import length
from hfsbench.schedules.clock import tardiness
from hfsbench.schedules.loads import machine_loads
from hfsbench.shop.arrays import Ints
from hfsbench.shop.routes import cheapest_routes
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.working_time import WorkingTime
from hfsbench.verify.operations import Operations


class LateOrder(NamedTuple):
    """A late job. From its release to its end, each tick is in one of ``work`` and ``waits``.

    Attributes
    ----------
    work
        Its processing, setups and transport, with any pauses within them.
    waits
        By stage, from its arrival until its machine takes it.
    cause
        Where it waited longest, and why.
    """

    job: int
    lateness: int
    work: int
    waits: Ints
    cause: str


def bottleneck(schedule: Schedule) -> str:
    """Name the stage that is busiest in its available time.

    A single machine takes its place if the work that no other can do keeps it busier still.
    """
    shop, loads, ops = schedule.instance, machine_loads(schedule), Operations(schedule)
    if not loads.busy.any():
        return "none"
    available = np.maximum(loads.available, 1)
    stages = shop.first_machine[:-1]
    by_stage = np.add.reduceat(loads.busy, stages) / np.add.reduceat(available, stages)
    is_bound = shop.eligible_counts[ops.job, ops.stage] == 1
    bound = np.bincount(ops.machine, (ops.time + ops.setup) * is_bound, shop.n_machines) / available
    machines = list(shop.machines_of(int(by_stage.argmax())))
    if bound.max() > by_stage.max():
        machines = [int(bound.argmax())]
    stage, time = shop.stage_names[shop.stage_of[machines[0]]], available[machines].sum()
    if len(machines) > 1:
        text = f"{stage}, whose {len(machines)} machines are"
    elif shop.machine_counts[shop.stage_of[machines[0]]] > 1:
        text = f"{shop.machine_names[machines[0]]} at {stage}, which is"
    else:
        text = f"{stage}, which is"
    text += f" busy for {loads.busy[machines].sum() / time:.0%} of the available time"
    setups = loads.setups[machines].sum()
    return f"{text}, with {length(shop, setups)} of setups" if setups else text


def late_orders(schedule: Schedule, known_from: Ints | int = 0) -> list[LateOrder]:
    """List the late jobs, from the latest. None has waited before it was known."""
    shop, ops = schedule.instance, Operations(schedule)
    lateness, release = tardiness(shop, schedule.completion), np.maximum(shop.release, known_from)
    arrival = np.maximum(ops.arrival + ops.travel, release[ops.job])
    times = shop.times * shop.speed_factors.min(axis=1)
    earliest = release + cheapest_routes(shop, times.astype(np.float64)).astype(np.int64)
    is_hopeless = tardiness(shop, earliest) > 0
    found = []
    for job in np.argsort(-lateness, kind="stable")[: np.count_nonzero(lateness)].tolist():
        own, waits = np.flatnonzero(ops.job == job), np.zeros(shop.n_stages, np.int64)
        waits[ops.stage[own]] = np.maximum(ops.taken - arrival, 0)[own]
        cause = "never waited"
        if waits.any():
            at = own[np.argmax(waits[ops.stage[own]])]
            machine = int(ops.machine[at])
            reason = _reason(ops, machine, int(arrival[at]), int(ops.taken[at]))
            cause = f"{length(shop, waits.max())} for {shop.machine_names[machine]}, {reason}"
        if shop.calendar and shop.due[job] <= 0:
            cause += "; overdue at the start, and counted from there"
        elif is_hopeless[job]:
            cause += "; late even in an empty shop"
        work = schedule.completion[job] - release[job] - waits.sum()
        found.append(LateOrder(job, int(lateness[job]), int(work), waits, cause))
    return found


def _reason(ops: Operations, machine: int, since: int, until: int) -> str:
    """Say what took most of a machine's time while a job waited for it."""
    shop = ops.instance
    usable = WorkingTime(shop.time_off(machine, until))
    own = ops.machine == machine
    begins, ends = usable.worked(np.clip([ops.begin[own], ops.leave[own]], since, until))
    busy, others = int((ends - begins).sum()), np.count_nonzero(ends > begins)
    available = int(np.diff(usable.worked([since, until]))[0])
    worked = int(np.diff(shop.working_time[machine].worked([since, until]))[0])
    shares = {
        f"behind {others} other order" + ("" if others == 1 else "s"): busy,
        "mostly in its downtime": worked - available,
        "mostly outside its hours": until - since - worked,
        "which was mostly idle": available - busy,
    }
    return max(shares, key=shares.__getitem__)
