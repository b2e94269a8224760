"""What follows the general decoder under the prices that depend on time: the timing step."""

from hfsbench.kernels.compiling import kernel
from hfsbench.kernels.delays import delay_operations
from hfsbench.kernels.last_stage import time_last_stage
from hfsbench.kernels.layout import EARLINESS, PLACE_BITS, Scratch, ShopArrays
from hfsbench.kernels.links import completion_of, link_operations
from hfsbench.kernels.power import Timing, total_power
from hfsbench.kernels.rules import Rules
from hfsbench.kernels.scalar import QUEUE, total_jobs
from hfsbench.shop.arrays import Ints


@kernel
def finish_timetable(
    shop: ShopArrays,
    scratch: Scratch,
    rules: Rules,
    timing: Timing,
    order: Ints,
    operations: Ints,
    timetable: Ints,
) -> None:
    """Delay the operations of some jobs where that pays, and total all measures in lane 0."""
    link_operations(shop, scratch, rules, operations, timetable)
    makespan = longest = 0
    for job in order:
        completion = completion_of(shop, rules, timetable, job)
        makespan, longest = max(makespan, completion), max(longest, completion - shop.due[job])
    timing.extremes[0], timing.extremes[1] = makespan, longest
    if timing.times_last_stage and makespan <= timing.cap:
        time_last_stage(shop, scratch, rules, timing, timetable)
    if timing.delays_operations and makespan <= timing.cap:
        for job in order:
            timing.extremes[0] = max(timing.extremes[0], completion_of(shop, rules, timetable, job))
        delay_operations(shop, rules, timing, operations, timetable)

    earliness = 0.0
    for place, job in enumerate(order):
        completion = completion_of(shop, rules, timetable, job)
        scratch.by_job[QUEUE, place] = completion << PLACE_BITS | place
        earliness += timing.earliness_weight[job] * max(timing.opens[job] - completion, 0)
    total_jobs(shop, scratch, order)
    scratch.totals[EARLINESS, 0] = earliness
    if timing.draws_power:
        total_power(shop, scratch, rules, timing, timetable)
