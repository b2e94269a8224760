"""A step for 16 dispatched candidates: all try the same kind of change, and each judges its own."""

from dataclasses import dataclass

import numpy as np

from hfsbench import Floats, Ints
from hfsbench.kernels import Struct, inlined, threaded
from hfsbench.kernels.vector import (
    Vector,
    gather_rows,
    load,
    scatter_rows,
    spread,
    store,
    where,
    zeros,
)
from hfsbench_algorithms.anneal.dispatch import (
    BITS,
    CLOSED,
    CURRENT,
    ENTRY,
    LANES,
    LOW,
    TRIED,
    DispatchLanes,
    price_tried,
)
from hfsbench_algorithms.anneal.draws import U, bits, exponential, other, part

# Where the share of each kind of move ends, in per cent. The rest clear a job's exceptions.
_ORDER, _MACHINE, _PRIORITY, _CLOSING = 20, 70, 80, 90
_CLEARS = 20  # per cent of the moves in the order also clear the job's exceptions


@dataclass(frozen=True, eq=False)
class DispatchRun(Struct):
    """All that a cooling changes."""

    lanes: DispatchLanes
    best_queues: Ints  # those of one lane
    least: Floats
    accepted: Ints  # scratch: all ones in the lanes that take the change
    stream: Ints


def new_dispatch_run(lanes: DispatchLanes, stream: Ints) -> DispatchRun:
    """Begin at the candidates of some lanes."""
    best = lanes.queues[CURRENT, ..., 0].copy()
    return DispatchRun(lanes, best, np.full(1, np.inf), zeros(LANES), stream)


@threaded
def dispatch_steps(run: DispatchRun, steps: int, temperature: float) -> None:
    """Make some steps. The first decodes the candidates as they are, so lanes may be copied."""
    costs = run.lanes.costs
    for step in range(steps):
        stage = _change(run.lanes, run.stream) if step else 0
        price_tried(run.lanes, stage)
        drawn = bits(run.stream)
        for lane in range(LANES):
            threshold = temperature * exponential(drawn + lane * (drawn >> 32 | 4))
            is_accepted = (costs[TRIED, lane] <= costs[CURRENT, lane] + threshold) | (step == 0)
            run.accepted[lane] = -np.int32(is_accepted)
        _settle(run, stage)


@inlined
def _change(lanes: DispatchLanes, stream: Ints) -> int:
    """Change what is tried, and return the first stage that this affects."""
    jobs, first = lanes.times.shape[1], lanes.tables.first
    drawn = bits(stream)
    kind, stage, position = (
        part(drawn, 0, 100),
        part(drawn, 1, len(first) - 1),
        part(drawn, 2, jobs),
    )
    machines = first[stage + 1] - first[stage]
    if kind < _ORDER or (machines == 1 and kind < _MACHINE):
        _change_order(lanes, position, bits(stream))
        return 0
    if kind < _MACHINE:
        _force_machine(lanes, stage, position, bits(stream))
        if drawn & 1:
            following = min(position + 1 + (drawn >> 1 & 1), jobs - 1)
            _force_machine(lanes, stage, following, bits(stream))
    elif kind < _PRIORITY or machines == 1:
        _change_priority(lanes, stage, position, bits(stream))
    elif kind < _CLOSING:
        _close_machine(lanes, stage, bits(stream))
    else:
        _clear_job(lanes, stage, _job_at(lanes, stage, position))
    return stage


@inlined
def _change_order(lanes: DispatchLanes, place: int, drawn: int) -> None:
    """Swap two jobs or move one, half of the time within three places."""
    order, jobs = lanes.choices[TRIED], lanes.times.shape[1]
    target = other(drawn, 0, jobs, place)
    if drawn & 2:
        target = place + (1 + part(drawn, 0, 3)) * (1 if drawn & 4 else -1)
    target = min(max(target, 0), jobs - 1)
    job, step = load(LANES, order, place), 1 if target > place else -1
    if drawn & 1:
        store(order, place, load(LANES, order, target))
    else:
        for at in range(place, target, step):
            store(order, at, load(LANES, order, at + step))
    store(order, target, job)
    if part(drawn, 1, 100) < _CLEARS:
        _clear_job(lanes, 0, job)


@inlined
def _force_machine(lanes: DispatchLanes, stage: int, position: int, drawn: int) -> None:
    """Make an operation take another machine than it has to now, or none in particular."""
    count = lanes.tables.first[stage + 1] - lanes.tables.first[stage]
    rows = _job_at(lanes, stage, position) + (1 + stage) * lanes.times.shape[1]
    exception = gather_rows(lanes.choices[TRIED], rows)
    machine = (exception & LOW) + 1 + part(drawn, 0, count)
    machine = where(machine > count, machine - count - 1, machine)
    scatter_rows(lanes.choices[TRIED], rows, exception & ~LOW | machine)


@inlined
def _change_priority(lanes: DispatchLanes, stage: int, position: int, drawn: int) -> None:
    """Make a job seem earlier or later to the next stage, or to all, so that it is overtaken."""
    jobs, stages = lanes.times.shape[1], len(lanes.tables.first) - 1
    delay = (1 + int(lanes.unit * exponential(drawn) / 4)) * (part(drawn, 0, 3) - 1)
    job = _job_at(lanes, stage, position)
    for own in range(stage, stages if drawn & 2 else stage + 1):
        rows = job + (1 + own) * jobs
        machine = gather_rows(lanes.choices[TRIED], rows) & LOW
        scatter_rows(lanes.choices[TRIED], rows, machine | delay << BITS)


@inlined
def _close_machine(lanes: DispatchLanes, stage: int, drawn: int) -> None:
    """Close or open a machine, or trade that with another, and let the stage's jobs choose anew."""
    choices, first = lanes.choices[TRIED], lanes.tables.first
    jobs, count = lanes.times.shape[1], first[stage + 1] - first[stage]
    base, number = len(first) * jobs + first[stage], part(drawn, 0, count)
    was = load(LANES, choices, base + number)
    if drawn & 1:
        partner = base + other(drawn, 1, count, number)
        store(choices, base + number, load(LANES, choices, partner))
        store(choices, partner, was)
    else:
        store(choices, base + number, CLOSED - was)
    for row in range((1 + stage) * jobs, (2 + stage) * jobs):
        store(choices, row, load(LANES, choices, row) & ~LOW)


@inlined
def _clear_job(lanes: DispatchLanes, first_stage: int, job: Vector) -> None:
    jobs = lanes.times.shape[1]
    for stage in range(first_stage, len(lanes.tables.first) - 1):
        scatter_rows(lanes.choices[TRIED], job + (1 + stage) * jobs, spread(LANES, 0))


@inlined
def _job_at(lanes: DispatchLanes, stage: int, position: int) -> Vector:
    return load(LANES, lanes.queues[CURRENT, U(stage), ENTRY], position) & LOW


@inlined
def _settle(run: DispatchRun, first_stage: int) -> None:
    """Make what was tried current in the lanes that accept it, and undo it in the others."""
    lanes, accepted = run.lanes, load(LANES, run.accepted, 0)
    choices, queues, costs = lanes.choices, lanes.queues, lanes.costs
    for row in range(choices.shape[1]):
        kept = where(accepted, load(LANES, choices[TRIED], row), load(LANES, choices[CURRENT], row))
        store(choices[CURRENT], row, kept)
        store(choices[TRIED], row, kept)
    rows = queues[0, 0].size // LANES
    for row in range((first_stage + 1) * rows if first_stage else 0, queues.shape[1] * rows):
        old = load(LANES, queues[CURRENT], row)
        store(queues[CURRENT], row, old + (load(LANES, queues[TRIED], row) - old & accepted))
    for stage in range(first_stage, lanes.stage_costs.shape[1]):
        _take(
            run.accepted,
            lanes.stage_costs[TRIED, stage],
            lanes.stage_costs[CURRENT, stage],
        )
    _take(run.accepted, costs[TRIED], costs[CURRENT])
    for lane in range(LANES):
        if costs[CURRENT, lane] < run.least[0]:
            run.least[0] = costs[CURRENT, lane]
            for stage, field, position in np.ndindex(run.best_queues.shape):
                best = queues[CURRENT, stage, field, position, lane]
                run.best_queues[stage, field, position] = best


@inlined
def _take(accepted: Ints, tried: Floats, current: Floats) -> None:
    for lane in range(len(current)):
        current[lane] = tried[lane] if accepted[lane] else current[lane]
