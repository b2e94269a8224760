"""Decoding and pricing 16 candidates side by side, each with machines that it keeps closed.

A candidate is a job order and some exceptions to a plain rule of dispatch. By that rule each stage
takes its jobs first in, first out, each on the open machine that would finish it first. So closing
a machine is one small change, after which its jobs find other machines by themselves.
"""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Instance, Ints, Schedule
from hfsbench.kernels import Struct, inlined
from hfsbench.kernels.vector import (
    Vector,
    any_lane,
    gather,
    gather_rows,
    load,
    maximum,
    minimum,
    scatter_rows,
    spread,
    store,
    where,
    zeros,
)
from hfsbench.operators import mean_operation
from hfsbench_algorithms.anneal.draws import U
from hfsbench_algorithms.anneal.tables import PlanTables

LANES = 16
CURRENT, TRIED = range(2)
# The exception of an operation is a machine that it must take, counted from 1, in its low bits; and
# above them a time by which its job seems later to the next stage.
BITS = 8
LOW = (1 << BITS) - 1  # also takes the job from an entry of a queue, which has a time above it
LONGEST = 1 << 21  # ticks
CLOSED, _FORCED = 1 << 28, 1 << 24  # added to the end on a machine, and taken off, to choose one
ENTRY, _READY, _MACHINE = range(3)
_FREE, _LAST, _LOAD = range(3)


@dataclass(frozen=True, eq=False)
class DispatchLanes(Struct):
    """One candidate in each lane, which is the last axis, as it is and as it is tried."""

    tables: PlanTables
    times: Ints  # [machine, job]
    load_prices: Floats
    unit: int  # a mean processing time
    choices: Ints  # [which, row]: the order, the exceptions by stage and job, and `CLOSED` or 0
    queues: Ints  # [which, stage, field, position]; `_MACHINE` is for the positions a stage before
    stage_costs: Floats  # [which, stage]: of the loads
    costs: Floats  # [which]
    machines: Ints  # scratch: [machine, field]
    completions: Ints  # scratch: by job
    latest: Floats  # scratch: the makespan and the longest tardiness


def can_dispatch(shop: Instance, tables: PlanTables) -> bool:
    """Tell whether a shop fits the lanes, and its loads have one price on each machine."""
    prices = np.where(shop.times.T > 0, tables.operations["price"][:, :-1], np.nan)
    by_job = (np.fmax.reduce(prices, axis=1) > np.fmin.reduce(prices, axis=1)).any()
    fits = shop.horizon < LONGEST and max(shop.n_jobs, *shop.machine_counts) < LOW
    return fits and not (by_job or shop.has_machine_skips or tables.setup_price)


def new_dispatch_lanes(shop: Instance, tables: PlanTables, order: Ints) -> DispatchLanes:
    """Begin at one order in all lanes, without exceptions."""
    jobs, stages, machines = shop.n_jobs, shop.n_stages, shop.n_machines
    choices = zeros(LANES, 2, jobs + stages * jobs + machines)
    choices[:, :jobs] = order[:, None]
    return DispatchLanes(
        tables=tables,
        times=np.array(shop.times.T, np.int32, order="C"),
        load_prices=np.where(shop.times.T > 0, tables.operations["price"][:, :-1], 0).max(axis=1),
        unit=round(mean_operation(shop)),
        choices=choices,
        queues=zeros(LANES, 2, stages + 1, 3, jobs),
        stage_costs=np.zeros((2, stages, LANES)),
        costs=np.zeros((2, LANES)),
        machines=zeros(LANES, machines, 3),
        completions=zeros(LANES, jobs),
        latest=np.zeros((2, LANES)),
    )


def to_schedule(shop: Instance, queues: Ints) -> Schedule:
    """Return the schedule of one lane's queues."""
    sequences = []
    for machine, stage in enumerate(shop.stage_of):
        jobs = queues[stage, ENTRY] & LOW
        sequences.append(jobs[queues[stage + 1, _MACHINE] == machine].tolist())
    return Schedule.from_sequences(shop, sequences)


@inlined
def price_tried(lanes: DispatchLanes, first_stage: int) -> None:
    """Decode and price what is tried. Before some stage, it must be as the current candidates."""
    queues, stages = lanes.queues, lanes.stage_costs.shape[1]
    if first_stage == 0:
        for place in range(lanes.times.shape[1]):
            job = load(LANES, lanes.choices[TRIED], place)
            store(queues[TRIED, 0, ENTRY], place, job)
            store(queues[TRIED, 0, _READY], place, gather(lanes.tables.release, job))
    for stage in range(first_stage, stages):
        which = CURRENT if 0 < stage == first_stage else TRIED
        _dispatch(lanes, stage, queues[U(which), U(stage)], queues[TRIED, U(stage + 1)])
        _price_loads(lanes, stage)
    _price_completions(lanes, queues[TRIED, stages])
    costs = lanes.costs[TRIED]
    for stage in range(stages):
        of_loads = lanes.stage_costs[U(TRIED if stage >= first_stage else CURRENT), U(stage)]
        for lane in range(len(costs)):
            costs[lane] += of_loads[lane]


@inlined
def _dispatch(lanes: DispatchLanes, stage: int, queue: Ints, served: Ints) -> None:
    """Serve a stage's queue, and sort its jobs into that of the next."""
    first, state, jobs = lanes.tables.first, lanes.machines, lanes.times.shape[1]
    low, high = first[U(stage)], first[U(stage + 1)]
    exceptions = lanes.choices[TRIED, (1 + stage) * jobs :]
    for machine in range(U(low), U(high)):
        store(state[machine], _FREE, spread(LANES, 0))
        store(state[machine], _LAST, spread(LANES, jobs))
        store(state[machine], _LOAD, spread(LANES, 0))
    for position in range(jobs):
        job, ready = load(LANES, queue[ENTRY], position) & LOW, load(LANES, queue[_READY], position)
        exception = gather_rows(exceptions, job)
        chosen, end, busy = _choose(lanes, low, high, job, ready, (exception & LOW) + low - 1)
        for machine in range(U(low), U(high)):
            own, here = state[machine], chosen == machine
            store(own, _FREE, maximum(load(LANES, own, _FREE), here & end))
            store(own, _LOAD, load(LANES, own, _LOAD) + (here & busy))
            if len(lanes.tables.setups):
                store(own, _LAST, load(LANES, own, _LAST) + (here & job - load(LANES, own, _LAST)))
        store(served[_MACHINE], position, chosen)
        entry = end + (exception >> BITS) << BITS | job
        _enqueue(served, position, entry, end, stage < len(first) - 2)


@inlined
def _choose(
    lanes: DispatchLanes, low: int, high: int, job: Vector, ready: Vector, forced: Vector
) -> tuple[Vector, Vector, Vector]:
    """Return a job's machine, its end and its load. A job that skips the stage gets machine −1."""
    tables, jobs = lanes.tables, lanes.times.shape[1]
    closed = lanes.choices[TRIED, len(tables.first) * jobs :]
    chosen, least = spread(LANES, -1), spread(LANES, 2 * CLOSED)
    best_end, best_busy = ready, spread(LANES, 0)
    for machine in range(U(low), U(high)):
        own, time = lanes.machines[machine], gather(lanes.times[machine], job)
        free, arrival, busy = load(LANES, own, _FREE), ready, time
        if len(tables.setups):
            table = tables.setups[tables.machines[machine].table]
            setup = gather(table, load(LANES, own, _LAST) * (jobs + 1) + job)
            free, arrival, busy = free + setup, ready + setup * tables.waits, time + setup
        end = maximum(free, arrival) + time
        score = end + load(LANES, closed, machine) - ((forced == machine) & _FORCED)
        is_better = (score < least) & (time > 0)
        chosen, least = where(is_better, machine, chosen), where(is_better, score, least)
        best_end, best_busy = where(is_better, end, best_end), where(is_better, busy, best_busy)
    return chosen, best_end, best_busy


@inlined
def _enqueue(queue: Ints, position: int, entry: Vector, ready: Vector, sorts: bool) -> None:
    """Sink an entry into the sorted front of a queue, until no lane moves."""
    while sorts and position > 0:
        ahead = load(LANES, queue[ENTRY], position - 1)
        passes = ahead > entry
        if not any_lane(passes):
            break
        other = load(LANES, queue[_READY], position - 1)
        store(queue[ENTRY], position, maximum(ahead, entry))
        store(queue[_READY], position, where(passes, other, ready))
        entry, ready = minimum(ahead, entry), where(passes, ready, other)
        position -= 1
    store(queue[ENTRY], position, entry)
    store(queue[_READY], position, ready)


@inlined
def _price_loads(lanes: DispatchLanes, stage: int) -> None:
    tables, costs = lanes.tables, lanes.stage_costs[TRIED, U(stage)]
    for lane in range(len(costs)):
        costs[lane] = 0
    for machine in range(U(tables.first[stage]), U(tables.first[stage + 1])):
        own, loads = tables.machines[machine], lanes.machines[machine, _LOAD]
        price, service, interval = lanes.load_prices[machine], own.service, own.interval
        grace = own.grace
        for lane in range(len(costs)):
            costs[lane] += price * loads[lane] + service * np.ceil((loads[lane] - grace) / interval)


@inlined
def _price_completions(lanes: DispatchLanes, queue: Ints) -> None:
    tables, costs, ends = lanes.tables, lanes.costs[TRIED], lanes.completions
    for position in range(len(ends)):
        job = load(LANES, queue[ENTRY], position) & LOW
        scatter_rows(ends, job, load(LANES, queue[_READY], position))
    by_makespan, _, by_flow_time = tables.time_prices
    by_tardiness, by_late_job, by_longest = tables.due_prices
    makespans, longest = lanes.latest[0], lanes.latest[1]
    for lane in range(len(costs)):
        costs[lane] = makespans[lane] = longest[lane] = 0
    for job in range(len(ends)):
        due, release = float(tables.due[job]), tables.release[job]
        rate = by_tardiness * tables.weight[job]
        for lane in range(len(costs)):
            end = float(ends[job, lane])
            late = max(end - due, 0.0)
            costs[lane] += rate * late + by_late_job * (late > 0) + by_flow_time * (end - release)
            makespans[lane], longest[lane] = max(makespans[lane], end), max(longest[lane], late)
    for lane in range(len(costs)):
        costs[lane] += by_makespan * makespans[lane] + by_longest * longest[lane]
