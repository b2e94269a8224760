"""One job's earliest way through one factory, behind the jobs that are placed already.

A way is a row for each step, with the columns that `rules` names. The functions that find one
return its last step, or −1 if there is none.
"""

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import SKIPPED, Scratch, ShopArrays
from hfsbench.kernels.rules import (
    EFFORT,
    END,
    MACHINE,
    SETUP,
    SETUP_START,
    START,
    STUCK_STAGE,
    Rules,
    first_to_finish,
    next_setup,
    travel_time,
)
from hfsbench.kernels.scalar import FREE, Index
from hfsbench.kernels.windows import earliest_times
from hfsbench.shop.arrays import Ints

_MOST_EFFORT = 1_000_000  # steps timed in one search by backtracking; some hundredths of a second


@inlined
def find_way(
    shop: ShopArrays, scratch: Scratch, rules: Rules, job: Index, factory: int, choices: Ints
) -> int:
    """Take the given machine at each stage, or else the first to finish; if that fails, search."""
    way, last = rules.ways[factory], 0
    way[0, MACHINE], way[0, END] = -1, shop.release[job]
    for stage in range(np.uint32(len(shop.traits))):
        if not _visits(shop, rules, job, way, last, stage):
            continue
        machine = given_machine(shop, choices, stage, job)
        if machine < 0 or 0 <= rules.factory[machine] != factory:
            previous, ready = way[last, MACHINE], way[last, END]
            machine = first_to_finish(
                shop, scratch, rules, factory, stage, job, previous, ready, False
            )
            if machine < 0:
                return _backtrack(shop, scratch, rules, job, factory)
        last += 1
        way[last, MACHINE], way[last, SETUP] = (
            machine,
            next_setup(shop, scratch, stage, machine, job),
        )
        _time_step(shop, scratch, rules, job, way, last, 0)
    if rules.has_max_wait and not _keep_waits(shop, scratch, rules, job, way, last):
        return _backtrack(shop, scratch, rules, job, factory)
    return last


@inlined
def given_machine(shop: ShopArrays, choices: Ints, stage: Index, job: Index) -> int:
    """Return the machine that a candidate gives, numbered through the shop; or −1."""
    if len(choices) and choices[0, stage, job] >= 0:
        return shop.first[stage] + choices[0, stage, job]
    return -1


@inlined
def departure_for(shop: ShopArrays, rules: Rules, way: Ints, step: int) -> int:
    """Return when the job sets out for the machine of a step."""
    own, previous = way[np.uint32(step)], way[np.uint32(step - 1), MACHINE]
    taken = own[START] if shop.anticipatory else own[SETUP_START]
    return taken - travel_time(rules, previous, own[MACHINE])


@inlined
def _visits(shop: ShopArrays, rules: Rules, job: Index, way: Ints, last: int, stage: Index) -> bool:
    if shop.traits[stage] & SKIPPED:
        for step in range(1, last + 1):
            if shop.skip_sets[shop.skip_set_of[way[step, MACHINE], job], stage]:
                return False
    return rules.has_time[job, stage] != 0


@inlined
def _time_step(
    shop: ShopArrays,
    scratch: Scratch,
    rules: Rules,
    job: Index,
    way: Ints,
    step: int,
    least_end: int,
) -> None:
    own, before = way[np.uint32(step)], way[np.uint32(step - 1)]
    machine = np.uint32(own[MACHINE])
    free, time = scratch.by_machine[FREE, machine], shop.times[machine, job]
    arrival = before[END] + travel_time(rules, before[MACHINE], machine)
    own[SETUP_START], own[START], own[END] = earliest_times(
        shop, rules.windows, machine, free, arrival, own[SETUP], time, least_end
    )


@kernel
def _time_steps(
    shop: ShopArrays, scratch: Scratch, rules: Rules, job: Index, way: Ints, last: int
) -> None:
    """Time all steps again, none of them to end earlier than it does."""
    rules.status[EFFORT] += last + 1
    for step in range(1, last + 1):
        _time_step(shop, scratch, rules, job, way, step, way[step, END])


@kernel
def _keep_waits(
    shop: ShopArrays, scratch: Scratch, rules: Rules, job: Index, way: Ints, last: int
) -> bool:
    """Delay steps, from the last to the first, until no wait is too long. Tell whether that can be.

    A step that a break or downtime delays further holds up those after it, and then it goes round
    again. Once every week is alike, a step that has slipped by two has tried all that there is.
    """
    regular, period = max(rules.regular_from, way[last, END]), rules.windows.period
    while True:
        is_late = False
        for step in range(last - 1, 0, -1):
            departure = departure_for(shop, rules, way, step + 1)
            least_end = departure - rules.max_wait[np.uint32(way[step, MACHINE])]
            if way[step, END] < least_end:
                _time_step(shop, scratch, rules, job, way, step, least_end)
                is_late |= way[step, END] > departure
                if period:
                    slipped = departure_for(shop, rules, way, step) - max(
                        regular, way[step - 1, END]
                    )
                    if slipped > 2 * period:
                        return False
        if not is_late:
            return True
        _time_steps(shop, scratch, rules, job, way, last)


@kernel
def _backtrack(shop: ShopArrays, scratch: Scratch, rules: Rules, job: Index, factory: int) -> int:
    """Try the machines of each stage by when they would finish, and go back where none will do."""
    way, last = rules.ways[factory], 0
    rules.status[EFFORT] = 0
    for machine in range(len(rules.tried)):
        rules.tried[machine] = 0
    while last >= 0 and rules.status[EFFORT] < _MOST_EFFORT:
        for step in range(1, last + 1):
            way[step, END] = 0
        _time_steps(shop, scratch, rules, job, way, last)
        if not _keep_waits(shop, scratch, rules, job, way, last):
            last -= 1
            continue
        stage = rules.stage_of[way[last, MACHINE]] + 1 if last else 0
        while stage < len(shop.traits) and not _visits(shop, rules, job, way, last, stage):
            stage += 1
        if stage == len(shop.traits):
            return last
        rules.status[STUCK_STAGE] = max(rules.status[STUCK_STAGE], stage)
        previous, ready = way[last, MACHINE], way[last, END]
        machine = first_to_finish(shop, scratch, rules, factory, stage, job, previous, ready, True)
        if machine < 0:
            for other in range(shop.first[stage], shop.first[stage + 1]):
                rules.tried[other] = 0
            last -= 1
        else:
            rules.tried[machine], last = 1, last + 1
            way[last, MACHINE] = machine
            way[last, SETUP] = next_setup(shop, scratch, stage, machine, job)
    return -1
