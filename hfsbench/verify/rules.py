"""The rules that a schedule must keep, checked from the instance and the schedule alone."""

from collections.abc import Iterator

import numpy as np

from hfsbench.errors import Unsupported, listing
from hfsbench.shop.arrays import Bools, Ints
from hfsbench.shop.schedule import Schedule
from hfsbench.shop.ticks import format_ticks
from hfsbench.verify.overtaking import overtaking

SUPPORTED_RULES = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups",
})  # fmt: skip


class Operations:
    """A schedule's operations as flat arrays, sorted by machine and then by start."""

    def __init__(self, schedule: Schedule) -> None:
        shop = self.instance = schedule.instance
        job, stage = np.nonzero(schedule.machine >= 0)
        machine = shop.first_machine[stage] + schedule.machine[job, stage]
        order = np.lexsort((schedule.start[job, stage], machine))
        self.job, self.stage, self.machine = job[order], stage[order], machine[order]
        self.setup_start = schedule.setup_start[self.job, self.stage]
        self.start = schedule.start[self.job, self.stage]
        self.end = schedule.end[self.job, self.stage]
        self.time = shop.times[self.job, self.machine]

        follows = np.diff(self.machine, prepend=-1) == 0
        self.previous_job = np.where(follows, np.roll(self.job, 1), -1)
        self.machine_free = np.where(follows, np.roll(self.end, 1), 0)
        table = shop.setup_table_of[self.machine]
        has = table >= 0
        self.setup = np.zeros_like(self.time)
        self.setup[has] = shop.setup_tables[table[has], self.previous_job[has], self.job[has]]

        # Column s holds when the job arrives at stage s; the last column, when it is complete.
        ends = np.column_stack([shop.release, np.where(schedule.machine >= 0, schedule.end, 0)])
        arrivals = np.maximum.accumulate(ends, axis=1)
        self.arrival = arrivals[self.job, self.stage]
        self.completion = arrivals[:, -1]


def broken_rules(
    schedule: Schedule, operations: Operations | None = None, *, sequencing: str = "fifo"
) -> Iterator[str]:
    """Name each rule that a schedule breaks, one sentence at a time.

    Under ``permutation`` no job may overtake. ``fifo`` says how orders are decoded, and is no rule.
    """
    if unknown := sorted(schedule.instance.rules - SUPPORTED_RULES):
        raise Unsupported(f"The checker does not support {listing(unknown)}.")
    ops = operations or Operations(schedule)
    yield from _routes(schedule, ops)
    shop = schedule.instance

    def report(broken: Bools, rule: str, **times: Ints) -> Iterator[str]:
        for at in np.flatnonzero(broken):
            words = rule.format(
                previous=shop.job_names[ops.previous_job[at]],
                **{key: format_ticks(int(t[at]), shop.ticks_per_unit) for key, t in times.items()},
            )
            job, machine = shop.job_names[ops.job[at]], shop.machine_names[ops.machine[at]]
            yield f"Job '{job}' on '{machine}' {words}."

    eligible, follows = ops.time > 0, ops.previous_job >= 0
    took, set_up = ops.end - ops.start, ops.start - ops.setup_start
    begins = np.minimum(ops.setup_start, ops.start)
    needs_job = ops.start if shop.anticipatory_setups else begins
    early = needs_job < ops.arrival
    unreleased = ops.arrival == shop.release[ops.job]
    yield from report(~eligible, "is on a machine that cannot take it")
    yield from report(eligible & (took != ops.time), "takes {a} instead of {b}", a=took, b=ops.time)
    yield from report(set_up < ops.setup, "has a setup of {a} but needs {b}", a=set_up, b=ops.setup)
    yield from report(~follows & ~early & (begins < 0), "begins at {a}, before time 0", a=begins)
    yield from report(
        follows & (begins < ops.machine_free),
        "overlaps job '{previous}': it begins at {a}, and that ends at {b}",
        a=begins,
        b=ops.machine_free,
    )
    for broken, rule in (
        (early & unreleased, "begins at {a}, before its release at {b}"),
        (early & ~unreleased, "begins at {a}, before its earlier stages end at {b}"),
    ):
        yield from report(broken, rule, a=needs_job, b=ops.arrival)
    if sequencing == "permutation" and (sentence := overtaking(schedule)):
        yield sentence


def _routes(schedule: Schedule, ops: Operations) -> Iterator[str]:
    """Every job visits the stages that it has times for, less those its machines make it skip."""
    shop = schedule.instance
    skipped = np.zeros(schedule.machine.shape, bool)
    sets = shop.skip_set_of[ops.job, ops.machine]
    np.logical_or.at(skipped, ops.job[sets > 0], shop.skip_sets[sets[sets > 0]])
    visited = schedule.machine >= 0
    for broken, rule in (
        (~visited & ~skipped & (shop.eligible_counts > 0), "is missing from stage '{}'"),
        (visited & skipped, "visits stage '{}', which an earlier machine makes it skip"),
    ):
        for job, stage in np.argwhere(broken):
            yield f"Job '{shop.job_names[job]}' {rule.format(shop.stage_names[stage])}."
