"""One stage of a sweep over lists: try a move at each place, then start the job that is there.

Identical machines need no names. All that the list so far leaves is the times at which they are
free, in rising order, and all that the rest of it asks is a tail after each, in falling order. So
a move within a window of the list is judged from the window alone, by the longest path through it.
Lengths below a floor count as equal. Every lane tries the same move on its own list.
"""

from typing import NamedTuple

from hfsbench import Ints
from hfsbench.kernels import inlined
from hfsbench.kernels.vector import Vector, load, maximum, minimum, registers, spread, store, where
from hfsbench_algorithms.anneal.draws import part

LANES = 8
JOB, ARRIVAL, TIME, BEYOND = range(4)  # beyond: the longest path after this stage
FIELDS = 4
THRESHOLDS = 256
_SWAP, _PULL, _PUSH = 0, -1, 1  # each is the step from a place to the job that comes to it
_MOVES = (_SWAP, _SWAP, _PULL, _PUSH)
_NEVER = 2**31 - 1


class WindowScratch(NamedTuple):
    """Room for one stage."""

    operations: Ints  # [place, field, lane]
    rests: Ints  # [place, machine, lane], the tails of the machines from this place on
    thresholds: Ints  # [draw, lane], by how much a move may lengthen a path


@inlined
def pass_stage(
    machines: int, jobs: Ints, tails: Ints, scratch: WindowScratch, floor: Vector, drawn: int
) -> None:
    """Go through the operations in the scratch. Leave the jobs by falling end, and those ends.

    The move and its distance are drawn once for the stage, so that no branch is mispredicted.
    """
    count, operations = len(jobs), scratch.operations
    _find_rests(machines, tails, scratch)
    move, distance = _MOVES[part(drawn, 1, len(_MOVES))], 1 + part(drawn, 0, machines + 1)
    stride = drawn >> 46 | 1
    free, last = registers(LANES), registers(LANES)
    for machine in range(machines):
        free[machine] = last[machine] = spread(LANES, 0)

    # A job leaves its machine when the next takes it; further jobs that never end flush the last.
    for place in range(count + machines):
        if place + distance < count:
            threshold = load(LANES, scratch.thresholds, drawn + place * stride & THRESHOLDS - 1)
            old, new = _lengths(machines, free, scratch, floor, place, place + distance, move)
            _apply(operations, place, place + distance, move, new, old + threshold)
        if place >= machines:
            store(jobs, count - 1 + machines - place, last[0])
            store(tails, count - 1 + machines - place, free[0])
        end, job = spread(LANES, _NEVER), spread(LANES, 0)
        if place < count:
            end, job = _end(free, operations, place), _field(operations, place, JOB)
        for machine in range(1, machines):
            time, other = free[machine], last[machine]
            last[machine - 1] = where(time > end, job, other)
            job = where(time > end, other, job)
            free[machine - 1], end = minimum(time, end), maximum(time, end)
        free[machines - 1], last[machines - 1] = end, job


@inlined
def _find_rests(machines: int, tails: Ints, scratch: WindowScratch) -> None:
    """From the end of the list, put each job before the longest tail that fits after it."""
    rest = registers(LANES)
    for machine in range(machines):
        rest[machine] = spread(LANES, 0)
        store(scratch.rests, len(tails) * machines + machine, rest[machine])
    for place in range(len(tails) - 1, -1, -1):
        tail = load(LANES, tails, place)
        room = tail - _field(scratch.operations, place, TIME)
        for machine in range(machines - 1, 0, -1):
            rest[machine] = where(rest[machine - 1] > room, rest[machine - 1], rest[machine])
        rest[0] = tail
        for machine in range(machines):
            store(scratch.rests, place * machines + machine, rest[machine])


@inlined
def _lengths(
    machines: int,
    free: Vector,
    scratch: WindowScratch,
    floor: Vector,
    near: int,
    far: int,
    move: int,
) -> tuple[Vector, Vector]:
    """Return the longest path through a window as it is, and as it would be after the move."""
    first = near + 1 if move == _PUSH else far
    final = far - 1 if move == _PULL else near
    old_free, new_free = registers(LANES), registers(LANES)
    for machine in range(machines):
        old_free[machine] = new_free[machine] = free[machine]
    old = new = floor
    for place in range(near, far + 1):
        source = first if place == near else final if place == far else place + move
        old = maximum(old, _start(machines, old_free, scratch.operations, place))
        new = maximum(new, _start(machines, new_free, scratch.operations, source))
    for machine in range(machines):
        rest = load(LANES, scratch.rests, (far + 1) * machines + machine)
        old, new = maximum(old, old_free[machine] + rest), maximum(new, new_free[machine] + rest)
    return old, new


@inlined
def _apply(operations: Ints, near: int, far: int, move: int, length: Vector, limit: Vector) -> None:
    """Make the move in the lanes where the length is within the limit."""
    source, target = (far, near) if move == _PULL else (near, far)
    step = move or far - near
    for field in range(FIELDS):
        place = source
        moved = kept = _field(operations, place, field)
        while place != target:
            following = _field(operations, place + step, field)
            store(operations, FIELDS * place + field, where(length > limit, kept, following))
            place, kept = place + step, following
        store(operations, FIELDS * place + field, where(length > limit, kept, moved))


@inlined
def _start(machines: int, free: Vector, operations: Ints, place: int) -> Vector:
    """Put a job on the machine that is free first. Return the path that leaves the stage by it."""
    end = _end(free, operations, place)
    path = end + _field(operations, place, BEYOND)
    for machine in range(1, machines):
        time = free[machine]
        free[machine - 1], end = minimum(time, end), maximum(time, end)
    free[machines - 1] = end
    return path


@inlined
def _end(free: Vector, operations: Ints, place: int) -> Vector:
    return maximum(free[0], _field(operations, place, ARRIVAL)) + _field(operations, place, TIME)


@inlined
def _field(operations: Ints, place: int, field: int) -> Vector:
    return load(LANES, operations, FIELDS * place + field)
