"""When a machine can work: downtime, breaks and shifts."""

from ortools.sat.python.cp_model import IntVar, LinearExpr

from hfsbench_algorithms.cpsat.groups import Group
from hfsbench_algorithms.cpsat.variables import Operation, Variables


def avoid_downtime(v: Variables, group: Group, lengths: dict[Operation, IntVar]) -> None:
    """Let downtime take all machines of a group. A finished job may stay on one meanwhile."""
    downtime = v.shop.downtime[group.machines[0]]
    windows = [
        v.cp.new_fixed_size_interval_var(since, until - since, "")
        for since, until in downtime[downtime[:, 0] < v.horizon].tolist()
    ]
    if not windows:
        return
    work = []
    for job, takes in v.takes[group].items():
        op = job, group.stage
        work.append(
            v.cp.new_optional_interval_var(v.begins[op], lengths[op], v.ends[op], takes, "")
        )
    machines = len(group.machines)
    v.cp.add_cumulative(work + windows, [1] * len(work) + [machines] * len(windows), machines)


def pause_in_breaks(v: Variables, job: int, stage: int) -> IntVar:
    """Make a setup and its processing take their times as the machine works; return their span."""
    op, options = (job, stage), v.options(job, stage)
    begin, start, end = v.begins[op], v.starts[op], v.ends[op]
    for group in options:
        takes, time = v.takes[group][job], v.time_if_taken(group, job)
        at_start = _worked(v, group, takes, start, v.hint(start))
        at_end = _worked(v, group, takes, end - 1, v.hint(end) - 1) + 1
        v.cp.add(at_end - at_start == time).only_enforce_if(takes)
        if group.setups is None:
            v.cp.add(begin == start).only_enforce_if(takes)
        else:
            at_begin = _worked(v, group, takes, begin, v.hint(begin))
            v.cp.add(at_end - at_begin == v.loads[group][job]).only_enforce_if(takes)
    # These hold before any machine is chosen, and where the job skips the stage.
    length = v.span(begin, end)
    v.cp.add(length >= LinearExpr.sum([v.loads[group][job] for group in options]))
    v.cp.add(start + v.processing(job, stage) <= end)
    return length


def _worked(v: Variables, group: Group, takes: IntVar, tick: LinearExpr, hint: int) -> LinearExpr:
    """Keep a tick out of a group's breaks, and return how long its machines have worked by then.

    Both hold only if the group takes the job. Shifts repeat, so a tick in a later week is moved
    back by whole weeks, and a long horizon needs no more variables than a short one.
    """
    machine, is_taken = group.machines[0], v.hint(takes)
    own, until = v.shop.working_time[machine], v.horizon
    in_earlier_weeks: LinearExpr | int = 0
    if own.period and own.repeats_from + own.period < v.horizon:
        until = own.repeats_from + own.period
        hinted_weeks = max(hint - own.repeats_from, 0) // own.period if is_taken else 0
        weeks = v.integer(0, (v.horizon - own.repeats_from) // own.period, hinted_weeks)
        is_moved = v.integer(0, 1, hinted_weeks > 0)
        tick, hint = tick - own.period * weeks, hint - own.period * hinted_weeks
        v.cp.add_implication(is_moved, takes)
        v.cp.add(weeks == 0).only_enforce_if(~is_moved)
        v.cp.add(weeks > 0).only_enforce_if(is_moved)
        v.cp.add(tick >= own.repeats_from).only_enforce_if(is_moved)
        v.cp.add(tick < until).only_enforce_if(takes)
        in_earlier_weeks = own.work_per_period * weeks

    paused, has_passed_previous = [], takes
    for since, to in v.shop.breaks_of(machine, until).tolist():
        has_passed = v.integer(0, 1, is_taken and hint >= to)
        v.cp.add_implication(has_passed, has_passed_previous)
        v.cp.add(tick >= to).only_enforce_if(has_passed)
        v.cp.add(tick < since).only_enforce_if(takes, ~has_passed)
        paused.append((to - since) * has_passed)
        has_passed_previous = has_passed
    return in_earlier_weeks + tick - LinearExpr.sum(paused)
