"""What a list of operations fixes whatever their times: neighbours, setups and loads."""

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import Scratch, ShopArrays
from hfsbench.kernels.rules import Rules, add_load, clear_loads, empty_shop, next_setup, travel_time
from hfsbench.kernels.scalar import LAST, Index
from hfsbench.kernels.windows import earliest_times
from hfsbench.shop.arrays import Ints

MACHINE, SETUP_START, START, END, SPEED, LEAST_END = range(6)  # the parts of a timetable
# The rows of `Rules.links`. Where there is no such stage or job, they hold −1.
STAGE_BEFORE, STAGE_AFTER, JOB_BEFORE, JOB_AFTER, SETUP, DEPARTURE = range(6)


@kernel
def link_operations(
    shop: ShopArrays, scratch: Scratch, rules: Rules, operations: Ints, timetable: Ints
) -> None:
    """Fill the links, and total the loads. ``rules.previous`` receives each job's last stage."""
    links = rules.links
    job: Index
    stage: Index
    for job in range(len(shop.release)):
        before = -1
        for stage in range(len(shop.traits)):
            links[STAGE_AFTER, job, stage] = links[JOB_AFTER, job, stage] = -1
            if timetable[MACHINE, job, stage] >= 0:
                if before >= 0:
                    links[STAGE_AFTER, job, before] = stage
                links[STAGE_BEFORE, job, stage], before = before, stage
        rules.previous[job] = before
    empty_shop(shop, scratch, rules)
    clear_loads(scratch)
    for at in range(len(operations)):
        job, stage = np.uint32(operations[at, 0]), np.uint32(operations[at, 1])
        if timetable[MACHINE, job, stage] >= 0:
            machine = machine_of(shop, timetable, job, stage)
            setup = links[SETUP, job, stage] = next_setup(shop, scratch, stage, machine, job)
            last, links[JOB_BEFORE, job, stage] = scratch.by_machine[LAST, machine], -1
            if last < len(shop.release):
                links[JOB_BEFORE, job, stage], links[JOB_AFTER, last, stage] = last, job
            scratch.by_machine[LAST, machine] = job
            add_load(shop, scratch, stage, machine, job, setup)


@inlined
def machine_of(shop: ShopArrays, timetable: Ints, job: Index, stage: Index) -> Index:
    """Return an operation's machine, numbered through the shop."""
    return np.uint32(shop.first[stage] + timetable[MACHINE, job, stage])


@inlined
def completion_of(shop: ShopArrays, rules: Rules, timetable: Ints, job: int) -> int:
    """Return when a job is done."""
    last: int = rules.previous[job]
    return timetable[END, job, last] if last >= 0 else shop.release[job]


@inlined
def departure_for(shop: ShopArrays, rules: Rules, timetable: Ints, job: Index, stage: Index) -> int:
    """Return when a job sets out for a stage that is not its first."""
    source = machine_of(shop, timetable, job, rules.links[STAGE_BEFORE, job, stage])
    taken = timetable[START if shop.anticipatory else SETUP_START, job, stage]
    return taken - travel_time(rules, source, machine_of(shop, timetable, job, stage))


@inlined
def retime(
    shop: ShopArrays,
    rules: Rules,
    timetable: Ints,
    job: Index,
    stage: Index,
    free: int,
    arrival: int,
    least_end: int,
) -> None:
    """Give an operation the earliest times that keep to these three."""
    machine = machine_of(shop, timetable, job, stage)
    setup: Index = rules.links[SETUP, job, stage]
    time: Index = shop.times[machine, job]
    times = earliest_times(shop, rules.windows, machine, free, arrival, setup, time, least_end)
    for part, value in enumerate(times):
        timetable[SETUP_START + part, job, stage] = value
