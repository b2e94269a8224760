"""A schedule as the jobs of each machine in order, with its times, its deadlines and its cost."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hfsbench import Floats, Instance, Ints, Schedule
from hfsbench.kernels import Struct, inlined, kernel
from hfsbench_algorithms.anneal.copying import copy_row
from hfsbench_algorithms.anneal.draws import Index, U
from hfsbench_algorithms.anneal.tables import NEVER, PlanTables, service_cost, setup

CROWDING = 0.4  # the share of the late jobs that a delay ahead of them is taken to reach


@dataclass(frozen=True, eq=False)
class Plan(Struct):
    """Machine sequences. Places count from 1, and no job stands before and after them."""

    jobs: Ints  # [machine, place]
    counts: Ints
    loads: Ints


@dataclass(frozen=True, eq=False)
class Times(Struct):
    """When jobs pass between the stages: row 0 is before the first, and the last after them all."""

    ends: Ints  # [stage + 1, job]
    deadlines: Ints  # [stage + 1, job]: how late it may pass, given the sequences that follow
    urgency: Floats  # by job, the price of a tick by which a deadline near it is missed
    late: Ints  # scratch


class CoolingState(NamedTuple):
    """What changes as a search cools."""

    temperature: float
    depth: int  # how much sooner than now the deadlines ask the schedule to end
    late_depth: int  # the same for each job that is charged for its own completion
    cap_price: float  # of each tick over the cap
    load_penalty: float  # a made-up price of load, which frees time where that does not pay at once
    softness: float  # see `service_cost`
    emphasis: Floats  # by machine, a factor on the cost of its services


class Cost(NamedTuple):
    """What a plan costs."""

    excess: int  # of its makespan over the cap
    exact: float
    smoothed: float  # with soft services and the price of the excess
    late: int  # how many jobs are charged for their own completion


def from_schedule(schedule: Schedule) -> Plan:
    """Take the sequences of a schedule. The loads are set by `price`."""
    shop = schedule.instance
    jobs = np.full((shop.n_machines, shop.n_jobs + 2), shop.n_jobs, np.uint32)
    counts = np.zeros(shop.n_machines, np.int64)
    for machine, sequence in enumerate(schedule.sequences()):
        jobs[machine, 1 : 1 + len(sequence)], counts[machine] = sequence, len(sequence)
    return Plan(jobs, counts, np.zeros_like(counts))


def to_schedule(shop: Instance, plan: Plan) -> Schedule:
    """Start every operation as early as the sequences allow."""
    sequences = [
        row[1 : 1 + count].tolist() for row, count in zip(plan.jobs, plan.counts, strict=True)
    ]
    return Schedule.from_sequences(shop, sequences)


def new_times(shop: Instance) -> Times:
    """Make room for the times of a plan."""
    ends = np.zeros((shop.n_stages + 1, shop.n_jobs + 1), np.int64)
    ends[0, :-1] = shop.release
    return Times(ends, np.full_like(ends, NEVER), np.zeros(ends.shape[1]), np.zeros_like(ends[0]))


@kernel
def copy(source: Plan, target: Plan) -> None:
    """Make one plan equal to another."""
    for machine, count in enumerate(source.counts):
        target.counts[machine], target.loads[machine] = count, source.loads[machine]
        copy_row(source.jobs[machine, : count + 2], target.jobs[machine])


@kernel
def set_ends(tables: PlanTables, plan: Plan, times: Times) -> None:
    """Time every operation as early as it can be."""
    for stage in range(len(tables.first) - 1):
        arrival, ends = times.ends[stage], times.ends[stage + 1]
        copy_row(arrival, ends)  # for the jobs that skip the stage
        for machine in range(U(tables.first[stage]), U(tables.first[stage + 1])):
            operations, previous, free = tables.operations[machine], plan.jobs[machine, 0], 0
            for job in plan.jobs[machine, 1 : plan.counts[machine] + 1]:
                before = setup(tables, machine, previous, job)
                free = max(free + before, arrival[job] + tables.waits * before)
                free += operations[job].time
                ends[job], previous = free, job


@kernel
def set_deadlines(tables: PlanTables, plan: Plan, times: Times, cooling: CoolingState) -> None:
    """Ask a timed plan to end a little sooner wherever that pays, and work back from there."""
    _set_goals(tables, times, cooling)
    for stage in range(len(tables.first) - 2, -1, -1):
        leave, arrive = times.deadlines[stage + 1], times.deadlines[stage]
        copy_row(leave, arrive)
        for machine in range(U(tables.first[stage]), U(tables.first[stage + 1])):
            operations, jobs, latest = tables.operations[machine], plan.jobs[machine], NEVER
            for place in range(plan.counts[machine], 0, -1):
                job = jobs[U(place)]
                before = setup(tables, machine, jobs[U(place - 1)], job)
                start = min(latest, leave[job]) - operations[job].time
                arrive[job], latest = start - tables.waits * before, start - before


@inlined
def last_deadline(tables: PlanTables, times: Times, cooling: CoolingState) -> int:
    """Return by when a timed plan is asked to end."""
    return max(_latest(times.ends[-1]) - cooling.depth, 0 if tables.time_prices[0] else tables.cap)


@kernel
def max_tardiness(tables: PlanTables, times: Times) -> int:
    """Return the longest time by which a job of a timed plan is late."""
    longest = 0
    for job in range(len(tables.due)):
        longest = max(longest, times.ends[-1, job] - tables.due[job])
    return longest


@inlined
def _set_goals(tables: PlanTables, times: Times, cooling: CoolingState) -> None:
    by_makespan, by_tardiness, by_flow_time = tables.time_prices
    done, goals, late = times.ends[-1, :-1], times.deadlines[-1], times.late
    last = last_deadline(tables, times, cooling)
    goals[:-1], times.urgency[:] = last, by_makespan + cooling.cap_price
    if not by_tardiness and not by_flow_time:
        return
    allowed = max(0, max_tardiness(tables, times) - cooling.depth) if tables.due_prices[2] else 0
    # A delay reaches some of the late jobs that end after it. Count them in slots of time.
    late[:], slots = 0, len(done) / (_latest(done) + 1)
    for job, end in enumerate(done):
        due = tables.due[job]
        if by_flow_time or tables.due_prices[0]:
            goals[job] = min(last, max(end - cooling.late_depth, 0 if by_flow_time else due))
            late[int(end * slots)] += end > due or by_flow_time > 0
        elif tables.due_prices[1] and end - cooling.late_depth <= due:  # else it is given up
            goals[job] = min(last, due)
        elif tables.due_prices[2]:
            goals[job] = min(last, due + allowed)
    for slot in range(len(done) - 1, -1, -1):
        late[slot] += late[slot + 1]
    for job, end in enumerate(done):
        reached = max(1, CROWDING * late[int(end * slots)])
        times.urgency[job] += (by_tardiness + by_flow_time) * reached


@kernel
def price(tables: PlanTables, plan: Plan, times: Times, cooling: CoolingState) -> Cost:
    """Price a timed plan, and set its loads."""
    done = times.ends[-1, :-1]
    makespan, tardiness, flow_time, late = _latest(done), 0.0, 0, 0
    for job in range(len(done)):
        tardiness += max(0, done[job] - tables.due[job]) * tables.weight[job]
        flow_time += done[job] - tables.release[job]
        late += done[job] > tables.due[job]
    by_makespan, _, by_flow_time = tables.time_prices
    by_tardiness, by_late_job, by_longest = tables.due_prices
    cost = by_makespan * makespan + by_tardiness * tardiness + by_flow_time * flow_time
    cost += by_late_job * late + (by_longest * max_tardiness(tables, times) if by_longest else 0)
    services, soft_services, setup_time = 0.0, 0.0, 0
    for machine in range(U(len(plan.counts) if tables.prices_loads else 0)):
        operations, previous, load = tables.operations[machine], plan.jobs[machine, 0], 0
        for job in plan.jobs[machine, 1 : plan.counts[machine] + 1]:
            before = setup(tables, machine, previous, job)
            busy = before + operations[job].time
            cost += busy * operations[job].price
            load, setup_time, previous = load + busy, setup_time + before, job
        plan.loads[machine] = load
        services += service_cost(tables, machine, load, 0.0)
        soft_services += smoothed_services(tables, cooling, machine, load)
    cost += setup_time * tables.setup_price
    excess = max(0, makespan - tables.cap)
    late = len(done) if by_flow_time else late if by_tardiness else 0
    return Cost(excess, cost + services, cost + soft_services + cooling.cap_price * excess, late)


@inlined
def smoothed_services(
    tables: PlanTables, cooling: CoolingState, machine: Index, load: int
) -> float:
    """Price a machine's services as the search sees them for now."""
    return cooling.emphasis[machine] * service_cost(tables, machine, load, cooling.softness)


@inlined
def _latest(ends: Ints) -> int:
    latest = 0
    for job in range(len(ends)):
        latest = max(latest, ends[job])
    return latest
