"""The formats of job shops, in which each job lists its machines. They can hold a flow shop too."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from hfsbench.errors import InputError, listing
from hfsbench.instances.formats.text.lines import Line, TextBlock, is_whole
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import check_size

_Operation = dict[int, float]  # the time on each machine that can take it
_Group = tuple[int, ...]  # machines that stand in for each other
_NO_FLOW_SHOP = "This is a job shop, and hfsbench needs one route of stages for all jobs:"


def has_pairs(block: TextBlock) -> bool:
    """Tell whether, in most rows, every other number names each machine once."""
    names = [str(number) for number in range(block.machines + 1)]
    wanted = set(names[:-1]), set(names[1:])
    return 2 * sum(set(row.words[::2]) in wanted for row in block.body) > len(block.body)


def read_pairs(block: TextBlock) -> Instance:
    """Read a row of ``machine time`` pairs for each job, as in the OR-Library and the VRF set."""
    jobs = []
    for row in block.body:
        numbers = row.numbers(2 * block.machines, "to give, a machine and a time for each machine")
        jobs.append([_operation(row, numbers[at : at + 2]) for at in range(0, len(numbers), 2)])
    _check_numbering(block, jobs)
    route = [stage[0] for stage in _stages(block.body, jobs)]
    times = np.array([[own[machine] for machine in route] for own in map(_merged, jobs)])
    notes = []
    if route != sorted(route):
        notes.append(f"The stages are the file's machines {listing(map(str, route))}, in turn.")
    return make_instance(times, [1] * len(route), notes=notes)


def count_flexible(block: TextBlock) -> int:
    """Count the rows that are a job in flexible job shop text."""
    return sum(_spans(row) is not None for row in block.body)


def is_flexible(block: TextBlock) -> bool:
    """Tell whether most rows are."""
    return 2 * count_flexible(block) > len(block.body)


def read_flexible(block: TextBlock) -> Instance:
    """Read the format of Brandimarte (1993). Machines that share operations form a stage."""
    jobs = []
    for row in block.body:
        numbers, spans = row.numbers(row.width, "numbers"), _spans(row)
        if spans is None:
            raise InputError(
                f"The {row.width} numbers of line {row.number} do not match the counts of "
                "operations and machines among them. Is one missing, or the file cut short?"
            )
        jobs.append([_operation(row, numbers[span]) for span in spans])
    unused = _check_numbering(block, jobs)
    stages = _stages(block.body, jobs)
    counts, machines = list(map(len, stages)), [machine for stage in stages for machine in stage]
    check_size(len(jobs), counts)
    times = [[own.get(machine, 0) for machine in machines] for own in map(_merged, jobs)]
    notes = [f"Left out, as no job can use them: {_names(unused)}."] if unused else []
    names = [f"M{machine}" for machine in machines]
    return make_instance(times, counts, machine_names=names, notes=notes)


def _spans(row: Line) -> list[slice] | None:
    """Return where the pairs of each operation are, if the row's counts agree with its length."""
    words, spans, at = row.words, [], 1
    while at < len(words) and is_whole(words[at]) and int(words[at]):
        spans.append(slice(at + 1, at + 1 + 2 * int(words[at])))
        at = spans[-1].stop
    return spans if spans and at == len(words) and words[0] == str(len(spans)) else None


def _operation(row: Line, pairs: list[float]) -> _Operation:
    times: _Operation = {}
    for machine, time in zip(pairs[::2], pairs[1::2], strict=True):
        if not machine.is_integer():
            raise InputError(f"Line {row.number}: {machine:g} is not a machine's number.")
        if int(machine) in times:
            raise InputError(f"Line {row.number} has machine {machine:g} twice in one operation.")
        times[int(machine)] = time
    if min(times.values()) == 0 < max(times.values()):
        raise InputError(
            f"Line {row.number} has a time of zero on one of an operation's machines. Leave the "
            "machine out if it cannot take the job, or give them all zero to skip the stage."
        )
    return times


def _merged(job: list[_Operation]) -> _Operation:
    return {machine: time for operation in job for machine, time in operation.items()}


def _check_numbering(block: TextBlock, jobs: list[list[_Operation]]) -> list[int]:
    """Refuse machines that the sizes do not allow, and return those that no job names."""
    used = {machine for job in jobs for operation in job for machine in operation}
    first = 0 if 0 in used else 1
    numbers = range(first, first + block.machines)
    for row, job in zip(block.body, jobs, strict=True):
        if (machine := max(_merged(job))) not in numbers:
            raise InputError(
                f"Line {row.number} names machine {machine}, but the {block.machines} machines are "
                f"numbered from {first} to {numbers[-1]}."
            )
    return [machine for machine in numbers if machine not in used]


def _stages(rows: list[Line], jobs: list[list[_Operation]]) -> list[list[int]]:
    """Return the machines of each stage, in an order that every job keeps."""
    group_of = _groups(jobs)
    steps: dict[tuple[_Group, _Group], Line] = {}
    for row, job in zip(rows, jobs, strict=True):
        route = [group_of[min(operation)] for operation in job]
        if len(set(route)) < len(route):
            twice = next(group for group in route if route.count(group) > 1)
            raise InputError(
                f"{_NO_FLOW_SHOP} the job in line {row.number} comes twice to {_names(twice)}."
            )
        for step in pairwise(route):
            steps.setdefault(step, row)
    order = TopologicalSorter[_Group](dict.fromkeys(group_of.values(), ()))
    for before, after in steps:
        order.add(after, before)
    try:
        order.prepare()
    except CycleError as error:
        ways = [
            f"line {steps[step].number} goes from {_names(step[0])} to {_names(step[1])}"
            for step in pairwise(error.args[1])
        ]
        raise InputError(f"{_NO_FLOW_SHOP} {listing(ways, 6)}.") from None
    stages = []
    while groups := order.get_ready():  # no job visits two of them, so they can be one stage
        stages.append(sorted(machine for group in groups for machine in group))
        order.done(*groups)
    return stages


def _groups(jobs: list[list[_Operation]]) -> dict[int, _Group]:
    """Join the machines that have an operation in common."""
    group_of: dict[int, _Group] = {}
    for machines in {frozenset(operation) for job in jobs for operation in job}:
        joined = machines.union(*{group_of.get(machine, ()) for machine in machines})
        if len(joined) > len(group_of.get(min(machines), ())):
            group_of |= dict.fromkeys(joined, tuple(sorted(joined)))
    return group_of


def _names(machines: _Group | list[int]) -> str:
    names = listing((f"M{machine}" for machine in machines), 6)
    return names if len(machines) == 1 else f"({names})"
