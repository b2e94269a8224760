"""The rules for a job's way from one machine to the next: transport, waits, buffers, factories."""

from collections.abc import Iterator

import numpy as np

from hfsbench.shop.fields import UNLIMITED
from hfsbench.verify.operations import Operations


def broken_transport(ops: Operations) -> Iterator[str]:
    """A job travels after it has ended, and before the next machine takes it."""
    ended = ops.end[ops.source]
    is_rushed = ops.is_before(ops.departure, ended) & ~ops.is_before(ops.taken, ended)
    rule = "is taken at {}, but ends on '{source}' at {:end} and its transport takes {:length}"
    yield from ops.report((ops.source >= 0) & is_rushed, rule, ops.taken, ended, ops.travel)


def broken_max_wait(ops: Operations) -> Iterator[str]:
    """From its end until it departs, a job waits no longer than its stage allows."""
    wait, most = ops.departure - ops.end[ops.source], ops.instance.max_wait[ops.stage[ops.source]]
    too_long = (ops.source >= 0) & ops.is_before(most, wait)
    rule = "has waited for {:length} after stage '{stage_before}', where max_wait is {:length}"
    yield from ops.report(too_long & (most > 0), rule, wait, most)
    yield from ops.report(too_long & (most == 0), f"{rule} (no-wait)", wait, most)


def broken_buffer(ops: Operations) -> Iterator[str]:
    """A job occupies its machine until it leaves, and then a place until it departs."""
    departs = ops.end.copy()
    goes_on = ops.source[ops.source >= 0]
    departs[goes_on] = ops.departure[ops.source >= 0]
    is_last = np.bincount(goes_on, minlength=len(departs)) == 0
    stays = ops.is_before(ops.end, ops.leave)
    rule = "leaves at {:end}, before it ends at {:end}"
    yield from ops.report(ops.is_before(ops.leave, ops.end), rule, ops.leave, ops.end)
    rule = "leaves at {:end}, but must leave its last machine as it ends, at {:end}"
    yield from ops.report(is_last & stays, rule, ops.leave, ops.end)
    too_late = ~is_last & stays & ops.is_before(departs, ops.leave)
    rule = "leaves at {:end}, but must depart at {:end} to be on its next machine in time"
    yield from ops.report(too_late, rule, ops.leave, departs)
    left = np.roll(ops.leave, 1)
    is_blocked = ~ops.is_before(ops.begin, ops.machine_free) & ops.is_before(ops.begin, left)
    rule = "begins at {}, but job '{previous}' blocks the machine until it leaves at {}"
    yield from ops.report((ops.previous_job >= 0) & is_blocked, rule, ops.begin, left)

    shop = ops.instance
    waits = ~is_last & ops.is_before(ops.leave, departs) & (shop.buffer[ops.stage] < UNLIMITED)
    factory = shop.factory[ops.machine]
    for stage, own in sorted(set(zip(shop.stage_of.tolist(), shop.factory.tolist(), strict=True))):
        users = np.arange(*np.searchsorted(ops.stage, [stage, stage + 1]))
        users = users[waits[users] & (factory[users] == own)]
        users = users[np.argsort(ops.leave[users], kind="stable")]
        gone = np.searchsorted(np.sort(departs[users]), ops.leave[users] + ops.tolerance, "right")
        places = int(shop.buffer[stage])
        where = f" of factory '{shop.factory_names[own]}'" if own >= 0 else ""
        size = f"is full with {places}" if places else "has no places (blocking)"
        for at in users[np.arange(len(users)) - gone >= places]:
            since, until = ops.text_of(ops.leave[at], "end"), ops.text_of(departs[at])
            yield (
                f"Job '{shop.job_names[ops.job[at]]}' is off its machine from {since} to {until}, "
                f"but the buffer after stage '{shop.stage_names[stage]}'{where} {size}."
            )


def broken_factory(ops: Operations) -> Iterator[str]:
    """A job uses the machines of one factory, and any that have none."""
    shop = ops.instance
    in_factory = np.flatnonzero(shop.factory[ops.machine] >= 0)
    in_factory = in_factory[np.argsort(ops.job[in_factory], kind="stable")]
    job, machine = ops.job[in_factory], ops.machine[in_factory]
    changes = (np.diff(job) == 0) & (np.diff(shop.factory[machine]) != 0)
    for at in np.flatnonzero(changes):
        one, other = (
            f"'{shop.machine_names[each]}' of factory '{shop.factory_names[shop.factory[each]]}'"
            for each in machine[at : at + 2]
        )
        yield f"Job '{shop.job_names[job[at]]}' needs one factory, but is on {one} and {other}."
