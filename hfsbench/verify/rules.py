"""The rules that a schedule must keep, checked from the instance and the schedule alone."""

from collections.abc import Iterator

import numpy as np

from hfsbench.errors import Unsupported, listing
from hfsbench.shop.instance import TIMING_RULES
from hfsbench.shop.schedule import Schedule
from hfsbench.verify import availability, between_stages
from hfsbench.verify.operations import Operations
from hfsbench.verify.overtaking import overtaking

_CHECKS = {
    "transport": between_stages.broken_transport,
    "max_wait": between_stages.broken_max_wait,
    "buffer": between_stages.broken_buffer,
    "factory": between_stages.broken_factory,
    "downtime": availability.broken_downtime,
}
_EXACT_SETUPS = {*TIMING_RULES, "speeds", "idle_kw", "tariff"}
SUPPORTED_RULES = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups", "breaks", "shifts", "speeds", *_CHECKS,
})  # fmt: skip


def broken_rules(
    schedule: Schedule, operations: Operations | None = None, *, sequencing: str = "fifo"
) -> Iterator[str]:
    """Name each rule that a schedule breaks, one sentence at a time.

    Under ``permutation`` no job may overtake. ``fifo`` says how orders are decoded, and is no rule.
    """
    if unknown := sorted(schedule.instance.rules - SUPPORTED_RULES):
        raise Unsupported(f"The checker does not support {listing(unknown)}.")
    ops = operations or Operations(schedule)
    yield from broken_routes(schedule, ops)
    yield from broken_times(ops)
    if sequencing == "permutation" and (sentence := overtaking(schedule)):
        yield sentence


def broken_times(ops: Operations) -> Iterator[str]:
    """Name the rules that some operations break, whether or not the others are there."""
    if ops.instance.has_breaks:
        yield from availability.broken_breaks(ops)
    yield from _durations(ops)
    yield from _precedences(ops)
    for rule, check in _CHECKS.items():
        if rule in ops.instance.rules:
            yield from check(ops)


def _durations(ops: Operations) -> Iterator[str]:
    """Where it matters, a setup lasts exactly its time, so that no waiting can hide in it."""
    shop, eligible, at_start = ops.instance, ops.time > 0, ops.worked(ops.start)
    took, set_up = ops.worked(ops.end) - at_start, at_start - ops.worked(ops.setup_start)
    is_wrong = ops.is_before(set_up, ops.setup)
    if not shop.features.isdisjoint(_EXACT_SETUPS):
        is_wrong |= ops.is_before(ops.setup, set_up)
    differs = eligible & (np.abs(took - ops.time) > ops.tolerance)
    apart = ", apart from the machine's breaks" if shop.has_breaks else ""
    yield from ops.report(~eligible, "is on a machine that cannot take it")
    yield from ops.report(differs, "takes {:length} instead of {:length}" + apart, took, ops.time)
    rule = "has a setup of {:length} but needs {:length}" + apart
    yield from ops.report(is_wrong, rule, set_up, ops.setup)


def _precedences(ops: Operations) -> Iterator[str]:
    """An operation follows the one before it on its machine, and its job's earlier stages."""
    follows, early = ops.previous_job >= 0, ops.is_before(ops.taken, ops.arrival)
    unreleased = ops.arrival == ops.instance.release[ops.job]
    is_negative = ~follows & ~early & ops.is_before(ops.begin, 0)
    yield from ops.report(is_negative, "begins at {}, before time 0", ops.begin)
    overlaps = follows & ops.is_before(ops.begin, ops.machine_free)
    rule = "overlaps job '{previous}': it begins at {}, and that ends at {:end}"
    yield from ops.report(overlaps, rule, ops.begin, ops.machine_free)
    rule = "begins at {}, before its release at {:end}"
    yield from ops.report(early & unreleased, rule, ops.taken, ops.arrival)
    rule = "begins at {}, before its earlier stages end at {:end}"
    yield from ops.report(early & ~unreleased, rule, ops.taken, ops.arrival)


def broken_routes(schedule: Schedule, ops: Operations) -> Iterator[str]:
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
