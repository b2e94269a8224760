"""The moves of a sweep: rearranging the next operations of one or two machines of a stage.

Heads are exact up to the front and tails beyond it, so the longest path through the operations that
a move touches takes constant time. A move is accepted on that length, not on the makespan, which is
flat almost everywhere. Lengths below a floor count as equal.

Job number ``jobs`` stands for none: it takes no time and has no tail.
"""

from typing import NamedTuple

from hfsbench import Ints
from hfsbench.kernels import inlined
from hfsbench_algorithms.anneal.draws import Index


class Front(NamedTuple):
    """One stage, part of the way through a sweep. Machines count within the stage."""

    times: Ints  # [machine, job]
    arrival: Ints  # by job
    beyond: Ints  # by job, the longest path after this stage
    tail: Ints  # by job, the longest path from its start here
    after: Ints  # by job, the next on its machine
    free: Ints  # by machine
    last: Ints  # by machine, the job that it has just done
    ahead: Ints  # by machine, the job that it does next
    floor: int
    nudge: float  # a made-up price of load, which draws jobs to the machines that are quick at them


@inlined
def start(front: Front, machine: Index, job: Index) -> int:
    """Return when a job would start if it came next on a machine."""
    return max(front.free[machine], front.arrival[job])


@inlined
def swap_neighbours(front: Front, machine: Index, allowance: float) -> None:
    """Swap a machine's next two operations."""
    first = front.ahead[machine]
    second = front.after[first]
    third = front.after[second]
    if second == len(front.after) - 1:
        return
    first_tail = _tail(front, machine, first, front.tail[third])
    second_tail = _tail(front, machine, second, first_tail)
    old = max(_path(front, machine, first), _entry(front, second))
    new = max(start(front, machine, second) + second_tail, front.arrival[first] + first_tail)
    if new - max(old, front.floor) <= allowance:
        _lead(front, machine, first, third, first_tail)
        _lead(front, machine, second, first, second_tail)


@inlined
def swap_across(front: Front, one: Index, two: Index, allowance: float) -> None:
    """Swap the next operations of two machines."""
    a, b = front.ahead[one], front.ahead[two]
    after_a, after_b = front.after[a], front.after[b]
    if b == len(front.after) - 1:
        return
    a_tail = _tail(front, two, a, front.tail[after_b])
    b_tail = _tail(front, one, b, front.tail[after_a])
    old = max(_path(front, one, a), _path(front, two, b))
    new = max(start(front, one, b) + b_tail, start(front, two, a) + a_tail)
    load = _slower(front, a, one, two) + _slower(front, b, two, one)
    if new - max(old, front.floor) + front.nudge * load <= allowance:
        _lead(front, two, a, after_b, a_tail)
        _lead(front, one, b, after_a, b_tail)


@inlined
def move_across(front: Front, giver: Index, taker: Index, allowance: float) -> None:
    """Put one machine's next operation ahead of another's."""
    a, b = front.ahead[giver], front.ahead[taker]
    after_a = front.after[a]
    if a == len(front.after) - 1:
        return
    a_tail = _tail(front, taker, a, front.tail[b])
    old = max(_path(front, giver, a), _entry(front, after_a), _path(front, taker, b))
    new = max(_path(front, giver, after_a), start(front, taker, a) + a_tail, _entry(front, b))
    if new - max(old, front.floor) + front.nudge * _slower(front, a, giver, taker) <= allowance:
        front.ahead[giver] = after_a
        _lead(front, taker, a, b, a_tail)


@inlined
def exchange_rests(front: Front, one: Index, two: Index, allowance: float) -> None:
    """Exchange all that two identical machines have left."""
    a, b = front.ahead[one], front.ahead[two]
    old = max(_path(front, one, a), _path(front, two, b))
    new = max(_path(front, one, b), _path(front, two, a))
    accepted = new - max(old, front.floor) <= allowance
    front.ahead[one], front.ahead[two] = (b, a) if accepted else (a, b)


@inlined
def _path(front: Front, machine: Index, job: Index) -> int:
    """The longest path through a job that comes next on a machine and keeps its tail."""
    return start(front, machine, job) + front.tail[job]


@inlined
def _entry(front: Front, job: Index) -> int:
    """The longest path that reaches a job from its previous stage."""
    return front.arrival[job] + front.tail[job]


@inlined
def _tail(front: Front, machine: Index, job: Index, next_tail: int) -> int:
    return front.times[machine, job] + max(front.beyond[job], next_tail)


@inlined
def _slower(front: Front, job: Index, giver: Index, taker: Index) -> int:
    return front.times[taker, job] - front.times[giver, job]


@inlined
def _lead(front: Front, machine: Index, job: Index, following: Index, tail: int) -> None:
    front.ahead[machine], front.after[job], front.tail[job] = job, following, tail
