"""A shop's rules as the arrays that the general decoder reads, and the steps that apply them."""

from dataclasses import dataclass

import numpy as np

from hfsbench.kernels import vector
from hfsbench.kernels.compiling import inlined
from hfsbench.kernels.layout import (
    JOB_RATES,
    NARROW,
    OPERATING_COST,
    SETUP_TIME,
    SETUPS,
    Scratch,
    ShopArrays,
)
from hfsbench.kernels.scalar import FREE, LAST, NEVER, Index, setup_of
from hfsbench.kernels.structs import Struct
from hfsbench.kernels.windows import Windows, earliest_end, lay_out_windows
from hfsbench.shop.arrays import Ints
from hfsbench.shop.fields import UNLIMITED
from hfsbench.shop.instance import Instance
from hfsbench.shop.routes import usable_factories

# The columns of a step in a job's way. Step 0 has no machine, and ends at the job's release.
MACHINE, SETUP, SETUP_START, START, END = range(5)
STUCK_JOB, STUCK_STAGE, EFFORT, PLACED = range(4)


@dataclass(frozen=True, eq=False)
class Rules(Struct):
    """What links the operations of a shop. One without factories counts as one factory."""

    windows: Windows
    jobs: Ints  # all of them, as an order
    stage_of: Ints
    has_time: Ints  # [job, stage]
    transport: Ints  # [1 + machine, next machine]; only the first row, of zeros, if there is none
    max_wait: Ints  # by machine, as are the next three
    buffer: Ints
    first_place: Ints  # of its buffer
    factory: Ints
    takes: Ints  # [job, factory]
    options: Ints  # the machines open to each factory, stage after stage
    first_option: Ints  # [factory, stage]
    regular_from: int
    has_max_wait: bool
    goes_by_job: bool
    # Working memory.
    places: Ints  # when each is free, sorted within a buffer
    ways: Ints  # [factory, step, column]
    tried: Ints  # by machine
    previous: Ints  # by place in the order: the job's last machine
    links: Ints  # [row, job, stage]; see `links`
    placed: Ints  # the job and the stage of each operation of a timetable, as they were placed
    status: Ints  # the job that found no way, or −1; the stage that it did not reach; two counts
    lane_machines: Ints  # for `rule_lanes`, as are the rest: [machine, row, lane]
    lane_ways: Ints  # [way, stage, row, lane]
    lane_places: Ints
    lane_spare: Ints


def lay_out_rules(instance: Instance, fifo: bool) -> Rules:
    """Arrange the rules of an instance."""
    jobs, stages, machines = instance.n_jobs, instance.n_stages, instance.n_machines
    factories = max(1, len(instance.factory_names))
    is_open = (instance.factory < 0) | (instance.factory == np.arange(factories)[:, None])
    before = np.append(0, np.cumsum(is_open))
    buffer = np.where(instance.buffer < jobs, instance.buffer, UNLIMITED)[instance.stage_of]
    _, one_machine, buffer_of = np.unique(
        instance.stage_of * (factories + 1) + instance.factory, True, True
    )
    first_place = np.append(0, np.cumsum(np.where(buffer < UNLIMITED, buffer, 0)[one_machine]))
    transport = np.zeros((1, machines), np.int64)
    if "transport" in instance.features:
        transport = np.vstack([transport, instance.transport])
    return Rules(
        windows=lay_out_windows(instance),
        jobs=np.arange(jobs, dtype=np.int32),
        stage_of=instance.stage_of.copy(),
        has_time=np.array(instance.eligible_counts > 0, np.int8, order="C"),
        transport=np.ascontiguousarray(transport),
        max_wait=instance.max_wait[instance.stage_of],
        buffer=buffer,
        first_place=first_place[buffer_of],
        factory=instance.factory.copy(),
        takes=np.array(usable_factories(instance), np.int8, order="C"),
        options=np.nonzero(is_open)[1].copy(),
        first_option=before[machines * np.arange(factories)[:, None] + instance.first_machine],
        regular_from=instance.regular_from,
        has_max_wait="max_wait" in instance.features,
        goes_by_job=not fifo or not instance.features.isdisjoint({"buffer", "max_wait", "factory"}),
        places=np.zeros(first_place[-1], np.int64),
        ways=np.zeros((factories, stages + 1, 5), np.int64),
        tried=np.zeros(machines, np.int8),
        previous=np.zeros(jobs, np.int64),
        links=np.zeros((6, jobs, stages), np.int64),
        placed=np.zeros((jobs * stages, 2), np.int32),
        status=np.array([-1, 0, 0, 0]),
        lane_machines=vector.zeros(NARROW, machines, 4),
        lane_ways=vector.zeros(NARROW, 2, stages, 4),
        lane_places=vector.zeros(NARROW, first_place[-1]),
        lane_spare=vector.zeros(NARROW, 4),
    )


@inlined
def empty_shop(shop: ShopArrays, scratch: Scratch, rules: Rules) -> None:
    """Make every machine and every place free from time 0."""
    for machine in range(len(rules.stage_of)):
        scratch.by_machine[FREE, machine] = 0
        scratch.by_machine[LAST, machine] = len(shop.release)
    for place in range(len(rules.places)):
        rules.places[place] = 0


@inlined
def clear_loads(scratch: Scratch) -> None:
    """Start the totals that `add_load` keeps."""
    for machine in range(len(scratch.loads)):
        scratch.loads[machine, 0] = 0
    scratch.totals[OPERATING_COST, 0] = scratch.totals[SETUP_TIME, 0] = 0


@inlined
def add_load(
    shop: ShopArrays, scratch: Scratch, stage: Index, machine: Index, job: Index, setup: int
) -> None:
    """Add an operation to its machine's load."""
    load = setup + shop.times[machine, job]
    scratch.loads[machine, 0] += load
    if setup:
        scratch.totals[SETUP_TIME, 0] += setup
    if shop.traits[stage] & JOB_RATES:
        scratch.totals[OPERATING_COST, 0] += load * shop.job_rates[machine, job]


@inlined
def next_setup(shop: ShopArrays, scratch: Scratch, stage: Index, machine: Index, job: Index) -> int:
    """Return a job's setup after the machine's last job."""
    if shop.traits[stage] & SETUPS:
        return setup_of(shop, scratch.by_machine[LAST], machine, job)
    return 0


@inlined
def travel_time(rules: Rules, previous: int, machine: Index) -> int:
    """Return the transport time to a machine; ``previous`` is −1 at a job's release."""
    row = min(previous + 1, len(rules.transport) - 1)
    return rules.transport[np.uint64(row), np.uint32(machine)]


@inlined
def first_to_finish(
    shop: ShopArrays,
    scratch: Scratch,
    rules: Rules,
    factory: int,
    stage: Index,
    job: Index,
    previous: int,
    ready: int,
    untried_only: bool,
) -> int:
    """Return the factory's machine that would finish a job first, or −1 if none can take it."""
    chosen, best_end, best_free = -1, NEVER, 0
    bounds = rules.first_option[factory]
    for option in range(np.uint32(bounds[stage]), np.uint32(bounds[stage + 1])):
        machine = np.uint32(rules.options[option])
        time, free = shop.times[machine, job], scratch.by_machine[FREE, machine]
        if time and not (untried_only and rules.tried[machine]):
            setup = next_setup(shop, scratch, stage, machine, job)
            arrival = ready + travel_time(rules, previous, machine)
            end = earliest_end(shop, rules.windows, machine, free, arrival, setup, time)
            # All ones if it is better; as arithmetic, since a branch would be a coin toss.
            better = (end - (free < best_free) - best_end) >> 63
            chosen += (np.int64(machine) - chosen) & better
            best_end += (end - best_end) & better
            best_free += (free - best_free) & better
    return chosen


@inlined
def leave_machine(rules: Rules, machine: Index, wanted: int, departure: int) -> int:
    """Return when a job can leave its machine, and take a place in the buffer if that is sooner.

    A place is free once the last job to have taken it has departed. Of those that are free in time,
    the job takes the one that became so last.
    """
    count = rules.buffer[machine]
    if count == UNLIMITED or departure <= wanted:
        return wanted
    places = rules.places[rules.first_place[machine] :]
    if count == 0 or places[0] >= departure:
        return departure
    leave, at = max(wanted, places[0]), 0
    while at + 1 < count and places[at + 1] <= leave:
        at += 1
    while at + 1 < count and places[at + 1] < departure:
        places[at] = places[at + 1]
        at += 1
    places[at] = departure
    return leave
