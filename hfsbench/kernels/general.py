"""The general decoder: it places a whole job at a time, and returns a timetable.

Each job in turn goes through the shop, and joins the end of each machine's timeline. It sees the
job's whole way, which a rule that links the stages needs, such as blocking. In a shop without one
it gives exactly what `scalar` gives when every stage keeps the one order.
"""

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.layout import SETUPS, SKIPPED, SKIPPING, Scratch, ShopArrays
from hfsbench.kernels.scalar import FREE, LAST, first_to_finish, mark_skips, setup_of, start_of
from hfsbench.shop.arrays import Ints

SUPPORTED_RULES = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups",
})  # fmt: skip


@kernel
def place_jobs(
    shop: ShopArrays, scratch: Scratch, orders: Ints, choices: Ints, timetables: Ints
) -> None:
    """Fill ``timetables[row, 0:4, job, stage]`` with machines, setup starts, starts and ends.

    ``choices`` is ``[row, stage, job]``, with −1 for a skip, or has no rows for the machine that
    finishes first. What a job skips is left as it is.
    """
    for row in range(len(orders)):
        scratch.by_machine[FREE], scratch.by_machine[LAST] = 0, len(shop.release)
        for job in orders[row]:
            _place_job(shop, scratch, job, choices[row : row + 1], timetables[row])


@inlined
def _place_job(
    shop: ShopArrays, scratch: Scratch, job: int, choices: Ints, timetable: Ints
) -> None:
    frees, lasts = scratch.by_machine[FREE], scratch.by_machine[LAST]
    arrival = shop.release[job]
    for stage in range(len(scratch.skipped)):
        scratch.skipped[stage, 0, 0] = 0
    for stage, traits in enumerate(shop.traits):
        first = shop.first[stage]
        if len(choices):
            machine = first + choices[0, stage, job]
        elif traits & SKIPPED and scratch.skipped[stage, 0, 0]:
            continue
        else:
            machine = first_to_finish(shop, scratch.by_machine, stage, job, arrival)
        if machine < first:
            continue

        setup = setup_of(shop, lasts, machine, job) if traits & SETUPS else 0
        start = start_of(shop, arrival, frees[machine], setup)
        end = start + shop.times[machine, job]
        for part, value in enumerate((machine - first, start - setup, start, end)):
            timetable[part, job, stage] = value
        frees[machine], lasts[machine], arrival = end, job, end
        if traits & SKIPPING:
            mark_skips(shop, scratch, stage, machine, job, 0, 0)
