"""The moves of a sweep: rearranging the next operations of one or two machines of a stage.

Heads are exact up to the frontier and tails beyond it, so the longest path through the operations
that a move touches takes constant time. A move is accepted on that length, not on the makespan,
which is flat almost everywhere. Lengths below a floor count as equal.

Job number ``jobs`` stands for none: it takes no time and has no tail.
"""

from typing import NamedTuple

from hfsbench import Ints
from hfsbench.kernels import inlined
from hfsbench_algorithms.anneal.draws import Index


class Frontier(NamedTuple):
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
    load_penalty: float  # it draws jobs to the machines that are quick at them


@inlined
def start(frontier: Frontier, machine: Index, job: Index) -> int:
    """Return when a job would start if it came next on a machine."""
    return max(frontier.free[machine], frontier.arrival[job])


@inlined
def swap_neighbours(frontier: Frontier, machine: Index, threshold: float) -> None:
    """Swap a machine's next two operations."""
    first = frontier.ahead[machine]
    second = frontier.after[first]
    third = frontier.after[second]
    if second == len(frontier.after) - 1:
        return
    first_tail = _tail(frontier, machine, first, frontier.tail[third])
    second_tail = _tail(frontier, machine, second, first_tail)
    old = max(_path(frontier, machine, first), _entry(frontier, second))
    new = max(start(frontier, machine, second) + second_tail, frontier.arrival[first] + first_tail)
    if new - max(old, frontier.floor) <= threshold:
        _lead(frontier, machine, first, third, first_tail)
        _lead(frontier, machine, second, first, second_tail)


@inlined
def swap_across(frontier: Frontier, one: Index, two: Index, threshold: float) -> None:
    """Swap the next operations of two machines."""
    a, b = frontier.ahead[one], frontier.ahead[two]
    after_a, after_b = frontier.after[a], frontier.after[b]
    if b == len(frontier.after) - 1:
        return
    a_tail = _tail(frontier, two, a, frontier.tail[after_b])
    b_tail = _tail(frontier, one, b, frontier.tail[after_a])
    old = max(_path(frontier, one, a), _path(frontier, two, b))
    new = max(start(frontier, one, b) + b_tail, start(frontier, two, a) + a_tail)
    load = _slower(frontier, a, one, two) + _slower(frontier, b, two, one)
    if new - max(old, frontier.floor) + frontier.load_penalty * load <= threshold:
        _lead(frontier, two, a, after_b, a_tail)
        _lead(frontier, one, b, after_a, b_tail)


@inlined
def move_across(frontier: Frontier, giver: Index, taker: Index, threshold: float) -> None:
    """Put one machine's next operation ahead of another's."""
    a, b = frontier.ahead[giver], frontier.ahead[taker]
    after_a = frontier.after[a]
    if a == len(frontier.after) - 1:
        return
    a_tail = _tail(frontier, taker, a, frontier.tail[b])
    old = max(_path(frontier, giver, a), _entry(frontier, after_a), _path(frontier, taker, b))
    new = max(
        _path(frontier, giver, after_a), start(frontier, taker, a) + a_tail, _entry(frontier, b)
    )
    if (
        new - max(old, frontier.floor) + frontier.load_penalty * _slower(frontier, a, giver, taker)
        <= threshold
    ):
        frontier.ahead[giver] = after_a
        _lead(frontier, taker, a, b, a_tail)


@inlined
def exchange_rests(frontier: Frontier, one: Index, two: Index, threshold: float) -> None:
    """Exchange all that two identical machines have left."""
    a, b = frontier.ahead[one], frontier.ahead[two]
    old = max(_path(frontier, one, a), _path(frontier, two, b))
    new = max(_path(frontier, one, b), _path(frontier, two, a))
    accepted = new - max(old, frontier.floor) <= threshold
    frontier.ahead[one], frontier.ahead[two] = (b, a) if accepted else (a, b)


@inlined
def _path(frontier: Frontier, machine: Index, job: Index) -> int:
    """The longest path through a job that comes next on a machine and keeps its tail."""
    return start(frontier, machine, job) + frontier.tail[job]


@inlined
def _entry(frontier: Frontier, job: Index) -> int:
    """The longest path that reaches a job from its previous stage."""
    return frontier.arrival[job] + frontier.tail[job]


@inlined
def _tail(frontier: Frontier, machine: Index, job: Index, next_tail: int) -> int:
    return frontier.times[machine, job] + max(frontier.beyond[job], next_tail)


@inlined
def _slower(frontier: Frontier, job: Index, giver: Index, taker: Index) -> int:
    return frontier.times[taker, job] - frontier.times[giver, job]


@inlined
def _lead(frontier: Frontier, machine: Index, job: Index, following: Index, tail: int) -> None:
    frontier.ahead[machine], frontier.after[job], frontier.tail[job] = job, following, tail
