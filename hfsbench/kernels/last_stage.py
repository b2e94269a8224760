"""The optimal times of the last stage, for earliness, tardiness and flow time.

Going back along a machine, each job pushes the unbroken run of jobs behind it later, for as long as
that lowers their cost (Garey, Tarjan and Wilfong 1988). The costs are convex, so that is optimal.
"""

from hfsbench.kernels.compiling import inlined
from hfsbench.kernels.layout import EARLINESS, FLOW_TIME, MAKESPAN, TARDINESS, Scratch, ShopArrays
from hfsbench.kernels.links import END, JOB_AFTER, JOB_BEFORE, SETUP_START, START
from hfsbench.kernels.power import Timing
from hfsbench.kernels.rules import Rules
from hfsbench.kernels.scalar import LAST, NEVER
from hfsbench.shop.arrays import Ints


@inlined
def time_last_stage(
    shop: ShopArrays, scratch: Scratch, rules: Rules, timing: Timing, timetable: Ints
) -> None:
    """Each machine counts a later makespan as if it alone caused it, so none delays in vain."""
    stage = len(shop.traits) - 1
    for machine in range(shop.first[stage], shop.first[stage + 1]):
        job = scratch.by_machine[LAST, machine]
        while 0 <= job < len(shop.release):
            while _push(shop, rules, timing, timetable, job, stage):
                pass
            job = rules.links[JOB_BEFORE, job, stage]


@inlined
def _push(
    shop: ShopArrays, rules: Rules, timing: Timing, timetable: Ints, first: int, stage: int
) -> bool:
    """Delay a run of jobs until its slope changes, if that pays. Tell whether it did."""
    weights, makespan = timing.weights, timing.extremes[0]
    gain, loss, room, job, count = 0.0, 0.0, NEVER, first, 0
    while True:
        timing.chain[count], count = job, count + 1
        end, after = timetable[END, job, stage], rules.links[JOB_AFTER, job, stage]
        loss += weights[FLOW_TIME]
        if end < timing.opens[job]:
            gain += weights[EARLINESS] * timing.earliness_weight[job]
            room = min(room, timing.opens[job] - end)
        elif end < shop.due[job]:
            room = min(room, shop.due[job] - end)
        else:
            loss += weights[TARDINESS] * timing.weight[job]
        if after < 0 or timetable[SETUP_START, after, stage] > end:
            break
        job = after
    if after >= 0:
        room = min(room, timetable[SETUP_START, after, stage] - end)
    elif end < makespan:
        room = min(room, makespan - end)
    else:
        room, loss = min(room, timing.cap - end), loss + weights[MAKESPAN]
    if gain <= loss * (1 + 1e-12) or room <= 0:
        return False
    for job in timing.chain[:count]:
        for part in (SETUP_START, START, END):
            timetable[part, job, stage] += room
    return True
