"""The rules of the shop."""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import combinations, pairwise

from ortools.sat.python.cp_model import IntVar, LinearExpr

from hfsbench_algorithms.cpsat.groups import Group
from hfsbench_algorithms.cpsat.rules import (
    avoid_downtime,
    limit_buffers,
    one_factory,
    pause_in_breaks,
    travel,
)
from hfsbench_algorithms.cpsat.variables import IDLE, Operation, Variables


def add_constraints(v: Variables) -> None:
    """Add every rule to the model."""
    visits: dict[Operation, IntVar] = {}
    for job in range(v.shop.n_jobs):
        visits |= _route(v, job)
        if v.shop.factory_names:
            one_factory(v, job)
    for group in v.follows:
        _sequences(v, group)
    if not v.layout.is_timed:
        return

    lengths = {operation: _length(v, *operation) for operation in visits}
    stays = {operation: _stay(v, operation, length) for operation, length in lengths.items()}
    for job in range(v.shop.n_jobs):
        _stages_in_turn(v, job, visits)
    for group in v.layout.groups:
        _one_at_a_time(v, group, stays)
    for stage, groups in enumerate(v.layout.stages):
        if len(groups) > 1:  # redundant, but it holds before any machine is chosen
            intervals = [
                v.interval(v.begins[op], stays[op], v.leaves[op], visit)
                for op, visit in visits.items()
                if op[1] == stage
            ]
            v.share(intervals, sum(len(group.machines) for group in groups))
    if v.layout.has_rules:
        for job in range(v.shop.n_jobs):
            travel(v, job, visits)
        for stage in range(v.shop.n_stages):
            limit_buffers(v, stage)
        for group in v.layout.groups:
            avoid_downtime(v, group, lengths)
    if v.layout.is_permutation:
        _one_order(v, visits)


def _route(v: Variables, job: int) -> dict[Operation, IntVar]:
    """Give a job one group in each stage that no earlier choice skips; return what it visits."""
    shop, visits = v.shop, {}
    skipping: dict[int, list[IntVar]] = defaultdict(list)
    for stage in v.stages_of(job):
        options, reasons = v.options(job, stage), skipping[stage]
        visit = v.integer(0 if reasons else 1, 1, v.start.machine[job, stage] >= 0)
        v.cp.add_exactly_one([~visit, *(v.takes[group][job] for group in options)])
        if reasons:
            v.cp.add_max_equality(1 - visit, reasons)
        for group in options:
            for later in shop.skip_sets[shop.skip_set_of[job, group.machine]].nonzero()[0]:
                skipping[later].append(v.takes[group][job])
        visits[job, stage] = visit
    return visits


def _sequences(v: Variables, group: Group) -> None:
    """Chain the jobs of each machine with setups into a circuit through `IDLE`."""
    follows, takes = v.follows[group], v.takes[group]
    node = {job: number for number, job in enumerate([IDLE, *group.jobs])}
    arcs = [(node[i], node[j], literal) for (i, j), literal in follows.items()]
    left_out = [(node[job], node[job], ~literal) for job, literal in takes.items()]
    unused = v.boolean(not any(v.sequences[machine] for machine in group.machines))
    v.cp.add_max_equality(1 - unused, list(takes.values()))
    if len(group.machines) == 1:
        v.cp.add_circuit([*arcs, *left_out, (0, 0, unused)])
    else:
        # This constraint allows no loop at its depot, so an unused group visits a spare node.
        spare = [(0, len(node), unused), (len(node), 0, unused), (len(node), len(node), ~unused)]
        v.cp.add_multiple_circuit([*arcs, *left_out, *spare])
        v.cp.add(LinearExpr.sum([follows[IDLE, job] for job in takes]) <= len(group.machines))
    if v.layout.is_timed:
        for (i, j), literal in follows.items():
            if IDLE not in (i, j):
                in_turn = v.cp.add(v.leaves[i, group.stage] <= v.begins[j, group.stage])
                in_turn.only_enforce_if(literal)


def _length(v: Variables, job: int, stage: int) -> IntVar:
    """Make an operation last as long as its load, and any breaks within it."""
    options, start = v.options(job, stage), v.start
    if any(group.has_breaks for group in options):
        return pause_in_breaks(v, job, stage)
    is_visited = start.machine[job, stage] >= 0
    hint = start.end[job, stage] - start.setup_start[job, stage] if is_visited else 0
    longest = max(v.shop.longest_loads[job, group.machine] for group in options)
    length = v.integer(0, longest, hint)
    v.cp.add(length == v.load(job, stage))
    v.cp.add(v.begins[job, stage] + length == v.ends[job, stage])
    if (job, stage) in v.starts:
        v.cp.add(v.starts[job, stage] + v.processing(job, stage) == v.ends[job, stage])
    return length


def _stay(v: Variables, op: Operation, length: IntVar) -> IntVar:
    """Return how long an operation occupies its machine, blocked time included."""
    if v.leaves[op] is v.ends[op]:
        return length
    stay = v.span(v.begins[op], v.leaves[op])
    v.cp.add(stay >= length)
    return stay


def _stages_in_turn(v: Variables, job: int, visits: dict[Operation, IntVar]) -> None:
    """Keep an operation, and its setup unless that may anticipate, until the job has arrived."""
    arrival: IntVar | int = int(v.shop.release[job])
    for stage in v.stages_of(job):
        options = v.options(job, stage)
        if v.layout.has_rules:
            v.cp.add(arrival <= v.taken(job, stage))
        elif v.shop.anticipatory_setups and any(group.setups is not None for group in options):
            v.cp.add(arrival + v.processing(job, stage) <= v.ends[job, stage])
        else:
            v.cp.add(arrival <= v.begins[job, stage])
        if v.layout.can_waiting_pay:  # or a job could pass for complete later than it is
            v.cp.add(v.ends[job, stage] == arrival).only_enforce_if(~visits[job, stage])
        arrival = v.ends[job, stage]
    v.cp.add(arrival <= v.makespan)


def _one_at_a_time(v: Variables, group: Group, stays: dict[Operation, IntVar]) -> None:
    """Let a group do no more jobs at once than it has machines."""
    intervals = []
    is_fixed = group.setups is None and len(group.speeds) == 1 and not group.has_breaks
    for job, takes in v.takes[group].items():
        op = job, group.stage
        if is_fixed and v.leaves[op] is v.ends[op]:
            time = int(group.speeds[0].times[job])
            interval = v.cp.new_optional_fixed_size_interval_var(v.begins[op], time, takes, "")
        else:
            interval = v.interval(v.begins[op], stays[op], v.leaves[op], takes)
        intervals.append(interval)
    v.share(intervals, len(group.machines))
    # Redundant, but it gives the linear relaxation a bound on the makespan.
    v.cp.add(v.total_load(group) <= len(group.machines) * v.makespan)


def _one_order(v: Variables, visits: dict[Operation, IntVar]) -> None:
    """Give each job a place in one order, which the only machine of every stage keeps."""
    jobs = range(v.shop.n_jobs)
    order: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(jobs, ()))
    for sequence in v.sequences:
        for earlier, later in pairwise(sequence):
            order.add(later, earlier)
    places = {job: v.integer(0, len(jobs) - 1, at) for at, job in enumerate(order.static_order())}
    for i, j in combinations(jobs, 2):
        is_before = v.boolean(v.hint(places[i]) < v.hint(places[j]))
        for earlier, later, holds in ((i, j, is_before), (j, i, ~is_before)):
            v.cp.add(places[earlier] < places[later]).only_enforce_if(holds)
            for stage in range(v.shop.n_stages):
                if (i, stage) in visits and (j, stage) in visits:
                    in_turn = v.cp.add(v.leaves[earlier, stage] <= v.begins[later, stage])
                    in_turn.only_enforce_if(holds, visits[i, stage], visits[j, stage])
