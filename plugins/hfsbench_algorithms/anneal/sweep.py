"""Annealing the machine sequences for the makespan, in sweeps over all operations.

In a flow shop any set of machine sequences is feasible, so no move needs a check for cycles. A
sweep goes through each stage from left to right, trying moves at the machine that starts next and
then fixing that machine's next operation. The heads that it computes are the tails of the mirrored
shop, so the next sweep runs backwards at no further cost. Setups have no such mirror image, so
sweeps are for shops without them.
"""

from typing import NamedTuple

import numpy as np

from hfsbench import Instance, Ints, Schedule
from hfsbench.kernels import inlined, kernel, threaded
from hfsbench_algorithms.anneal.copying import copy_array
from hfsbench_algorithms.anneal.draws import Index, bits, exponential, other, part
from hfsbench_algorithms.anneal.sweep_moves import (
    Frontier,
    exchange_rests,
    move_across,
    start,
    swap_across,
    swap_neighbours,
)

_NEVER = 2**53  # longer than any schedule; as a time, it bars a machine
_FORWARDS, _BACKWARDS = range(2)
_TRIES = 2  # moves at each operation


class SweepTables(NamedTuple):
    """An instance in ticks, with a last job that stands for none."""

    first: Ints
    times: Ints
    identical: Ints  # by stage
    visits: Ints  # by stage, how many jobs do not skip it


class Sequences(NamedTuple):
    """A set of machine sequences, ready for a sweep in the direction that ``turn[0]`` gives."""

    turn: Ints
    ends: Ints  # [direction, machine], the job that the machine does first
    after: Ints  # [direction, stage, job]
    tails: Ints  # [direction, stage + 1, job]; the outer rows hold zeros and the release dates
    ahead: Ints  # scratch
    free: Ints  # scratch


def lay_out(instance: Instance) -> SweepTables:
    """Arrange an instance for sweeps."""
    jobs, first = instance.n_jobs, instance.first_machine
    times = np.zeros((instance.n_machines, jobs + 1), np.int64)
    times[:, :jobs] = np.where(instance.times > 0, instance.times, _NEVER).T
    like_leader = (times == times[first[instance.stage_of]]).all(axis=1)
    return SweepTables(
        first=first.copy(),
        times=times,
        identical=np.logical_and.reduceat(like_leader, first[:-1]).astype(np.int64),
        visits=(instance.eligible_counts > 0).sum(axis=0),
    )


def from_schedule(shop: SweepTables, schedule: Schedule) -> Sequences:
    """Take the sequences of a schedule."""
    instance = schedule.instance
    jobs, stages, machines = instance.n_jobs, instance.n_stages, instance.n_machines
    state = Sequences(
        turn=np.zeros(1, np.int64),
        ends=np.full((2, machines), jobs, np.uint32),
        after=np.full((2, stages, jobs + 1), jobs, np.uint32),
        tails=np.zeros((2, stages + 2, jobs + 1), np.int64),
        ahead=np.zeros(machines, np.uint32),
        free=np.zeros(machines, np.int64),
    )
    state.tails[_BACKWARDS, 0, :jobs] = instance.release
    for machine, sequence in enumerate(schedule.sequences()):
        if sequence:
            state.ends[_BACKWARDS, machine] = sequence[-1]
            state.after[_BACKWARDS, instance.stage_of[machine], sequence[1:]] = sequence[:-1]
    _compute_tails(shop, state)
    return state


def to_schedule(instance: Instance, shop: SweepTables, state: Sequences) -> Schedule:
    """Start every operation as early as the sequences allow."""
    state, stream = clone(state), np.zeros(1, np.uint64)
    for _ in range(1 + state.turn[0]):
        _sweep(shop, state, stream, 0, 0.0, 0, 0.0)
    machine = np.full((instance.n_jobs, instance.n_stages), -1)
    starts = np.zeros_like(machine)
    _read_off(shop, state, machine, starts)
    return Schedule.from_starts(instance, machine, starts)


def clone(state: Sequences) -> Sequences:
    """Copy a set of sequences."""
    return Sequences._make(array.copy() for array in state)


@threaded
def anneal_sequences(
    shop: SweepTables,
    state: Sequences,
    best: Sequences,
    makespans: Ints,
    stream: Ints,
    sweeps: int,
    temperature: float,
    depth: int,
    load_penalty: float,
) -> float:
    """Sweep, and return the mean makespan. ``makespans`` holds the current one and the best.

    Paths count as critical down to a depth below the current makespan.
    """
    total = 0.0
    for _ in range(sweeps):
        makespans[0] = _sweep(
            shop, state, stream, _TRIES, temperature, makespans[0] - depth, load_penalty
        )
        total += makespans[0]
        if makespans[0] < makespans[1]:
            makespans[1], best.turn[0] = makespans[0], state.turn[0]
            copy_array(state.ends, best.ends)
            copy_array(state.after, best.after)
    return total / sweeps


@kernel
def _sweep(
    shop: SweepTables,
    state: Sequences,
    stream: Ints,
    tries: int,
    temperature: float,
    floor: int,
    load_penalty: float,
) -> int:
    """Sweep in the direction whose turn it is, and return the makespan."""
    stages, way = len(shop.visits), state.turn[0]
    back, step = 1 - way, 1 - 2 * way
    for stage in range(stages - 1, -1, -1) if way else range(stages):
        low, high = shop.first[stage], shop.first[stage + 1]
        frontier = Frontier(
            shop.times[low:high],
            state.tails[back, stage + 1 - step],
            state.tails[way, stage + 1 + step],
            state.tails[way, stage + 1],
            state.after[way, stage],
            state.free[low:high],
            state.ends[back, low:high],
            state.ahead[low:high],
            floor,
            load_penalty,
        )
        heads, before = state.tails[back, stage + 1], state.after[back, stage]
        copy_array(frontier.arrival, heads)  # for the jobs that skip the stage
        copy_array(state.ends[way, low:high], frontier.ahead)
        frontier.free[:], frontier.last[:] = 0, len(before) - 1
        for _ in range(shop.visits[stage]):
            machine = _next_machine(frontier)
            for _ in range(tries if high - low > 1 else min(tries, 1)):
                _try_move(frontier, machine, bits(stream), temperature, shop.identical[stage])
                if frontier.ahead[machine] == len(before) - 1:
                    machine = _next_machine(frontier)
            job = frontier.ahead[machine]
            heads[job] = frontier.free[machine] = (
                start(frontier, machine, job) + frontier.times[machine, job]
            )
            before[job], frontier.last[machine] = frontier.last[machine], job
            frontier.ahead[machine] = frontier.after[job]

    makespan = 0
    for job in range(state.tails.shape[2]):
        edge = 1 if way else stages
        makespan = max(makespan, state.tails[back, edge, job] + state.tails[way, edge + step, job])
    state.turn[0] = back
    return makespan


@inlined
def _next_machine(frontier: Frontier) -> Index:
    """Return the machine whose next operation can begin first."""
    least = _NEVER << 8
    for machine in range(len(frontier.ahead)):
        job = frontier.ahead[machine]
        begins = max(frontier.free[machine], frontier.arrival[job])
        least = min(least, (begins + _NEVER * (job == len(frontier.after) - 1)) << 8 | machine)
    return np.uint32(least & 255)


@inlined
def _try_move(
    frontier: Frontier, machine: Index, drawn: int, temperature: float, identical: int
) -> None:
    threshold, machines = temperature * exponential(drawn), len(frontier.ahead)
    move = part(drawn, 0, 4 + 2 * identical) if machines > 1 else 0
    partner = np.uint32(other(drawn, 1, machines, int(np.int64(machine))))
    if move == 0:
        swap_neighbours(frontier, machine, threshold)
    elif move == 1 or move == 4:
        swap_across(frontier, machine, partner, threshold)
    elif move == 5:
        exchange_rests(frontier, machine, partner, threshold)
    else:
        giver, taker = (machine, partner) if move == 2 else (partner, machine)
        move_across(frontier, giver, taker, threshold)


@kernel
def _compute_tails(shop: SweepTables, state: Sequences) -> None:
    """Prepare a forward sweep from the backward links alone."""
    none = state.after.shape[2] - 1
    for stage in range(len(shop.visits) - 1, -1, -1):
        before, after = state.after[_BACKWARDS, stage], state.after[_FORWARDS, stage]
        beyond, tails = state.tails[_FORWARDS, stage + 2], state.tails[_FORWARDS, stage + 1]
        copy_array(beyond, tails)
        for machine in range(shop.first[stage], shop.first[stage + 1]):
            job, following, tail = state.ends[_BACKWARDS, machine], np.uint32(none), 0
            while job != none:
                tails[job] = tail = shop.times[machine, job] + max(beyond[job], tail)
                after[job] = following
                job, following = before[job], job
            state.ends[_FORWARDS, machine] = following
    state.turn[0] = _FORWARDS


@kernel
def _read_off(shop: SweepTables, state: Sequences, machines: Ints, starts: Ints) -> None:
    """Give each operation's machine and start, after a forward sweep."""
    for stage in range(len(shop.visits)):
        for machine in range(shop.first[stage], shop.first[stage + 1]):
            job = state.ends[_BACKWARDS, machine]
            while job != len(machines):
                machines[job, stage] = machine - shop.first[stage]
                end = state.tails[_BACKWARDS, stage + 1, job]
                starts[job, stage] = end - shop.times[machine, job]
                job = state.after[_BACKWARDS, stage, job]
