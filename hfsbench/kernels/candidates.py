"""From what an algorithm proposes to valid orders and machine choices."""

from dataclasses import dataclass

import numpy as np

from hfsbench.kernels.compiling import inlined, kernel
from hfsbench.kernels.structs import Struct
from hfsbench.kernels.vector import load, spread, store, zeros
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance

# Past this many jobs, in all or for each row of the batch, NumPy's n log n sort beats counting.
MOST_JOBS_TO_RANK, MOST_JOBS_PER_ROW = 500, 75
_WIDTH = 16
INELIGIBLE = -2  # in place of a machine that cannot take its job


@dataclass(frozen=True, eq=False)
class Eligibility(Struct):
    """Which machines can take each operation."""

    first: Ints
    counts: Ints  # [job, stage]
    eligible: Ints  # [job, first[stage] + k] is the number in its stage of the k-th that can
    allowed: Ints  # [job, machine]
    skip_set_of: Ints  # [job, machine]; empty if no machine makes jobs skip
    skip_sets: Ints
    skipped: Ints  # scratch, by stage
    seen: Ints  # scratch, by job
    ranking: Ints  # scratch, [3, job, lane]


def lay_out_eligibility(instance: Instance) -> Eligibility:
    """List the eligible machines of every operation."""
    allowed = instance.times > 0
    eligible = [
        np.argsort(~stage, axis=1, kind="stable").astype(np.int8)
        for stage in np.split(allowed, instance.first_machine[1:-1], axis=1)
    ]
    return Eligibility(
        first=instance.first_machine.copy(),
        counts=np.array(instance.eligible_counts, order="C"),
        eligible=np.ascontiguousarray(np.hstack(eligible)),
        allowed=np.array(allowed, np.int8, order="C"),
        skip_set_of=np.array(
            instance.skip_set_of if instance.has_machine_skips else [[]], np.int32, order="C"
        ),
        skip_sets=instance.skip_sets.astype(np.int8),
        skipped=np.zeros(instance.n_stages, np.int8),
        seen=np.zeros(instance.n_jobs, np.int32),
        ranking=zeros(_WIDTH, 3, instance.n_jobs),
    )


@kernel
def read_keys(eligibility: Eligibility, keys: Floats, orders: Ints, choices: Ints) -> bool:
    """Fill the orders and the choices, of which either may have no rows. Return False for a NaN."""
    missing = 0
    for key in keys.flat:
        missing += key != key
    if missing:
        return False
    for first in range(0, len(orders), _WIDTH):
        _rank(eligibility.ranking, keys[first : first + _WIDTH], orders[first : first + _WIDTH])
    if len(choices):
        _choose(eligibility, keys, choices)
    return True


@inlined
def _clipped(key: float, most: float) -> float:
    above = key if key > 0.0 else 0.0
    return above if above < most else most


@inlined
def _rank(scratch: Ints, keys: Floats, orders: Ints) -> None:
    """Sort the jobs stably by their keys, a row in each lane, by counting the jobs before each.

    The bits of a float from 0 to 1 sort as an integer does, and fit two lanes of 31 bits.
    """
    highs, lows, places = scratch[0], scratch[1], scratch[2]
    for row in range(len(keys)):
        for job in range(len(places)):
            bits = np.float64(_clipped(keys[row, job], 1.0)).view(np.int64)
            highs[job, row], lows[job, row] = bits >> 31, bits & 2**31 - 1
    for job in range(len(places)):
        high, low, place = load(_WIDTH, highs, job), load(_WIDTH, lows, job), spread(_WIDTH, job)
        for other in range(job):
            is_later = load(_WIDTH, highs, other) - (load(_WIDTH, lows, other) > low) > high
            store(places, other, load(_WIDTH, places, other) - is_later)
            place = place + is_later
        store(places, job, place)
    for row in range(len(keys)):
        for job in range(len(places)):
            orders[row, np.uint32(places[job, row])] = job


@inlined
def _choose(eligibility: Eligibility, keys: Floats, choices: Ints) -> None:
    """Pick each operation's machine by its key."""
    jobs, stages = eligibility.counts.shape
    column = jobs
    for job in range(jobs):
        for stage in range(stages):
            count = eligibility.counts[job, stage]
            eligible = eligibility.eligible[job, eligibility.first[stage] :]
            if count > 1:
                for row in range(len(keys)):
                    pick = _clipped(keys[row, np.uint64(column)] * count, count - 1.0)
                    choices[row, stage, job] = eligible[np.uint64(np.int64(pick))]
                column += 1
            else:
                only = eligible[0] if count else -1
                for row in range(len(keys)):
                    choices[row, stage, job] = only
    if eligibility.skip_set_of.size:
        _drop_skipped(eligibility, choices)


@kernel
def read_orders(
    eligibility: Eligibility, given: Ints, machines: Ints, orders: Ints, choices: Ints
) -> tuple[int, int]:
    """Narrow orders to 32 bits, and machines to 8 where there are choices to fill.

    Return the first row with an unknown or repeated job, or −1; and a count that is 0 only if no
    choice is `INELIGIBLE`.
    """
    jobs, stages = eligibility.counts.shape
    seen, places = eligibility.seen, given.shape[1]
    for row in range(len(given)):
        for job in range(jobs):
            seen[job] = 0
        for place in range(places):
            placed = np.uint64(given[row, place])
            if placed >= np.uint64(jobs) or seen[placed]:
                return row, 0
            seen[placed] = 1
        for place in range(places):
            orders[row, place] = given[row, place]

    # A machine that cannot take its job is wrong unless the job turns out to skip the stage.
    wrong = 0
    for job in range(jobs):
        for stage in range(stages):
            allowed = eligibility.allowed[
                job, eligibility.first[stage] : eligibility.first[stage + 1]
            ]
            otherwise = INELIGIBLE if eligibility.counts[job, stage] else -1
            for row in range(len(choices)):
                number = np.uint64(machines[row, job, stage])
                if number < np.uint64(len(allowed)) and allowed[number]:
                    choices[row, stage, job] = number
                else:
                    choices[row, stage, job] = otherwise
                    wrong += otherwise == INELIGIBLE
    if eligibility.skip_set_of.size:
        _drop_skipped(eligibility, choices)
    return -1, wrong


@kernel
def _drop_skipped(eligibility: Eligibility, choices: Ints) -> None:
    """Follow each job's route, and put −1 where an earlier machine makes it skip a stage."""
    rows, stages, jobs = choices.shape
    for row in range(rows):
        for job in range(jobs):
            for stage in range(stages):
                eligibility.skipped[stage] = 0
            for stage in range(stages):
                if eligibility.skipped[stage]:
                    choices[row, stage, job] = -1
                elif choices[row, stage, job] >= 0:
                    skips = eligibility.skip_set_of[
                        job, eligibility.first[stage] + choices[row, stage, job]
                    ]
                    for later in range(stage + 1, stages if skips else 0):
                        eligibility.skipped[later] |= eligibility.skip_sets[skips, later]
