"""The general decoder, for shops with rules that `lanes` and `scalar` lack.

Where jobs can hold each other up, or must keep one order or one factory, each in turn goes through
the whole shop, and joins the end of each machine's timeline. Otherwise it goes stage by stage,
first in, first out. In a plain shop both give exactly what `scalar` gives.
"""

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import PLACE_BITS, SKIPPED, SKIPPING, Scratch, ShopArrays
from hfsbench.kernels.rules import (
    END,
    MACHINE,
    PLACED,
    SETUP,
    SETUP_START,
    START,
    STUCK_JOB,
    STUCK_STAGE,
    Rules,
    add_load,
    clear_loads,
    empty_shop,
    first_to_finish,
    leave_machine,
    next_setup,
    travel_time,
)
from hfsbench.kernels.scalar import (
    FREE,
    LAST,
    NEVER,
    PLACE,
    QUEUE,
    Index,
    insert_sorted,
    mark_skips,
    total_jobs,
)
from hfsbench.kernels.ways import departure_for, find_way, given_machine
from hfsbench.kernels.windows import earliest_times
from hfsbench.shop.arrays import Ints

SUPPORTED_RULES = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups", "buffer", "max_wait", "transport", "downtime", "breaks", "shifts",
    "factory", "speeds",
})  # fmt: skip
NO_WAY = -2  # the first machine in the timetable of a row in which some job finds none


@kernel
def place_jobs(
    shop: ShopArrays, scratch: Scratch, rules: Rules, orders: Ints, choices: Ints, timetables: Ints
) -> None:
    """Do what `scalar.decode_rows` does. ``rules.status`` tells if the last row has no schedule."""
    for row in range(len(orders)):
        order, given, timetable = orders[row], choices[row : row + 1], timetables[row : row + 1]
        rules.status[STUCK_JOB], rules.status[PLACED] = -1, 0
        empty_shop(shop, scratch, rules)
        clear_loads(scratch)
        if rules.goes_by_job:
            _job_by_job(shop, scratch, rules, order, given, timetable)
        else:
            _stage_by_stage(shop, scratch, rules, order, given, timetable)
        if rules.status[STUCK_JOB] < 0:
            total_jobs(shop, scratch, order)
        elif len(timetable):
            timetable[0, 0, 0, 0] = NO_WAY


@inlined
def _job_by_job(
    shop: ShopArrays, scratch: Scratch, rules: Rules, order: Ints, choices: Ints, timetable: Ints
) -> None:
    for place in range(len(order)):
        job = np.uint32(order[place])
        factory, last = _best_way(shop, scratch, rules, job, choices)
        if last < 0:
            rules.status[STUCK_JOB] = job
            return
        way = rules.ways[factory]
        for step in range(1, last + 1):
            own = way[np.uint32(step)]
            machine, leave = np.uint32(own[MACHINE]), own[END]
            if step < last:
                leave = leave_machine(
                    rules, machine, leave, departure_for(shop, rules, way, step + 1)
                )
            stage, times = (
                np.uint32(rules.stage_of[machine]),
                (own[SETUP_START], own[START], own[END]),
            )
            _record(shop, scratch, rules, stage, machine, job, own[SETUP], times, leave, timetable)
        scratch.by_job[QUEUE, place] = way[last, END] << PLACE_BITS | place


@inlined
def _best_way(
    shop: ShopArrays, scratch: Scratch, rules: Rules, job: Index, choices: Ints
) -> tuple[int, int]:
    """Return the job's factory, and the last step of its way there.

    That is the factory of its first given machine, or else the one that finishes it first.
    """
    factories, given = len(rules.ways), -1
    if factories > 1 and len(choices):
        given = _given_factory(shop, rules, job, choices)
    best, best_last, best_end = 0, -1, NEVER
    rules.status[STUCK_STAGE] = 0
    for turn in range(max(given, 0), max(given, 0) + factories):
        factory = turn if turn < factories else turn - factories
        if not rules.takes[job, factory]:
            continue
        last = find_way(shop, scratch, rules, job, factory, choices)
        if last >= 0 and factory == given:
            return factory, last
        if last >= 0 and rules.ways[factory, last, END] < best_end:
            best, best_last, best_end = factory, last, rules.ways[factory, last, END]
    return best, best_last


@inlined
def _given_factory(shop: ShopArrays, rules: Rules, job: Index, choices: Ints) -> int:
    for stage in range(len(shop.traits)):
        machine = given_machine(shop, choices, stage, job)
        if machine >= 0 and rules.factory[machine] >= 0:
            return rules.factory[machine]
    return -1


@inlined
def _stage_by_stage(
    shop: ShopArrays, scratch: Scratch, rules: Rules, order: Ints, choices: Ints, timetable: Ints
) -> None:
    queue = scratch.by_job[QUEUE]
    for place in range(len(order)):
        queue[place], rules.previous[place] = shop.release[order[place]] << PLACE_BITS | place, -1
    scratch.skipped[:, :, 0] = 0
    for stage in range(np.uint32(len(shop.traits))):
        for position in range(len(order)):
            place, ready = queue[position] & PLACE, queue[position] >> PLACE_BITS
            job, previous = np.uint32(order[place]), rules.previous[place]
            chosen = given_machine(shop, choices, stage, job)
            is_skipped = shop.traits[stage] & SKIPPED and scratch.skipped[stage, place, 0]
            if not len(choices) and not is_skipped:
                chosen = first_to_finish(
                    shop, scratch, rules, 0, stage, job, previous, ready, False
                )
            if chosen >= 0:
                machine = np.uint32(chosen)
                free, time = scratch.by_machine[FREE, machine], shop.times[machine, job]
                setup = next_setup(shop, scratch, stage, machine, job)
                arrival = ready + travel_time(rules, previous, machine)
                times = earliest_times(shop, rules.windows, machine, free, arrival, setup, time, 0)
                ready, rules.previous[place] = times[2], chosen
                _record(shop, scratch, rules, stage, machine, job, setup, times, ready, timetable)
                if shop.traits[stage] & SKIPPING:
                    mark_skips(shop, scratch, stage, machine, job, place, 0)
            insert_sorted(queue, position, ready << PLACE_BITS | place)


@inlined
def _record(
    shop: ShopArrays,
    scratch: Scratch,
    rules: Rules,
    stage: Index,
    machine: Index,
    job: Index,
    setup: int,
    times: tuple[int, int, int],
    leave: int,
    timetable: Ints,
) -> None:
    scratch.by_machine[FREE, machine], scratch.by_machine[LAST, machine] = leave, job
    add_load(shop, scratch, stage, machine, job, setup)
    if len(timetable):
        placed = rules.placed[rules.status[PLACED]]
        placed[0], placed[1] = job, stage
        rules.status[PLACED] += 1
        timetable[0, 0, job, stage] = machine - shop.first[stage]
        for part, value in enumerate(times):
            timetable[0, 1 + part, job, stage] = value
