"""The further rules: downtime, breaks and shifts; factories, transport, waits and buffers."""

from collections import defaultdict

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr, LiteralT

from hfsbench_algorithms.cpsat.groups import Group
from hfsbench_algorithms.cpsat.variables import Operation, Variables


def avoid_downtime(v: Variables, group: Group, lengths: dict[Operation, IntVar]) -> None:
    """Let downtime take all machines of a group. A finished job may stay on one meanwhile."""
    downtime = v.shop.downtime[group.machine]
    windows = [
        v.cp.new_fixed_size_interval_var(since, until - since, "")
        for since, until in downtime[downtime[:, 0] < v.horizon].tolist()
    ]
    if not windows:
        return
    work = []
    for job, takes in v.takes[group].items():
        op = job, group.stage
        work.append(v.interval(v.begins[op], lengths[op], v.ends[op], takes))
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
    v.cp.add(length >= v.load(job, stage))
    v.cp.add(start + v.processing(job, stage) <= end)
    return length


def _worked(v: Variables, group: Group, takes: IntVar, tick: LinearExpr, hint: int) -> LinearExpr:
    """Keep a tick out of a group's breaks, and return how long its machines have worked by then.

    Both hold only if the group takes the job. Shifts repeat, so a tick in a later week is moved
    back by whole weeks, and a long horizon needs no more variables than a short one.
    """
    machine, is_taken = group.machine, v.hint(takes)
    own, until = v.shop.working_time[machine], v.horizon
    in_earlier_weeks: LinearExpr | int = 0
    if own.period and own.repeats_from + own.period < v.horizon:
        until = own.repeats_from + own.period
        hinted_weeks = max(hint - own.repeats_from, 0) // own.period if is_taken else 0
        weeks = v.integer(0, (v.horizon - own.repeats_from) // own.period, hinted_weeks)
        is_moved = v.boolean(hinted_weeks > 0)
        tick, hint = tick - own.period * weeks, hint - own.period * hinted_weeks
        v.cp.add_implication(is_moved, takes)
        v.cp.add(weeks == 0).only_enforce_if(~is_moved)
        v.cp.add(weeks > 0).only_enforce_if(is_moved)
        v.cp.add(tick >= own.repeats_from).only_enforce_if(is_moved)
        v.cp.add(tick < until).only_enforce_if(takes)
        in_earlier_weeks = own.work_per_period * weeks

    paused, has_passed_previous = [], takes
    for since, to in v.shop.breaks_of(machine, until).tolist():
        has_passed = v.boolean(is_taken and hint >= to)
        v.cp.add_implication(has_passed, has_passed_previous)
        v.cp.add(tick >= to).only_enforce_if(has_passed)
        v.cp.add(tick < since).only_enforce_if(takes, ~has_passed)
        paused.append((to - since) * has_passed)
        has_passed_previous = has_passed
    return in_earlier_weeks + tick - LinearExpr.sum(paused)


def one_factory(v: Variables, job: int) -> None:
    """Let a job use the machines of one factory only, and any that have none."""
    choices: dict[int, list[IntVar]] = defaultdict(list)
    for stage in v.stages_of(job):
        for group in v.options(job, stage):
            if (factory := int(v.shop.factory[group.machine])) >= 0:
                choices[factory].append(v.takes[group][job])
    used = []
    for own in choices.values():
        used.append(v.boolean(any(map(v.hint, own))))
        v.cp.add_max_equality(used[-1], own)
    v.cp.add_at_most_one(used)


def travel(v: Variables, job: int, visits: dict[Operation, IntVar]) -> None:
    """Have a job depart within ``max_wait``, one transport time before it is next taken."""
    stages = v.stages_of(job)
    may_skip = v.shop.skip_sets[v.shop.skip_set_of[job]].any(axis=0)
    for place, stage in enumerate(stages[:-1]):
        end, departure = v.ends[job, stage], v.departures[job, stage]
        v.cp.add_linear_constraint(departure - end, 0, min(int(v.shop.max_wait[stage]), v.horizon))
        comes_from_here: list[LiteralT] = [visits[job, stage]]
        for later in stages[place + 1 :]:
            arrives = v.cp.add(departure + _transport(v, job, stage, later) == v.taken(job, later))
            arrives.only_enforce_if(*comes_from_here, visits[job, later])
            comes_from_here.append(~visits[job, later])
            if not may_skip[later]:
                break
        else:
            v.cp.add(departure == end).only_enforce_if(comes_from_here)


def _transport(v: Variables, job: int, stage: int, later: int) -> IntVar | int:
    """Return the time between a job's machines in two stages, if it visits both."""
    sources, targets = v.options(job, stage), v.options(job, later)
    rows = v.shop.transport[[group.machine for group in sources]]
    times = rows[:, [group.machine for group in targets]]
    if times.min() == times.max():
        return int(times.min())
    leaving, reaching = ([v.takes[group][job] for group in each] for each in (sources, targets))
    hint = list(map(v.hint, leaving)) @ times @ list(map(v.hint, reaching))
    time = v.integer(times.min(), times.max(), max(hint, times.min()))
    for takes, row in zip(leaving, times - times.min(), strict=True):
        more = LinearExpr.weighted_sum(reaching, row.tolist())
        v.cp.add(time == int(times.min()) + more).only_enforce_if(takes)
    return time


def limit_buffers(v: Variables, stage: int) -> None:
    """Give a job a place in its machine's factory, from when it leaves until it departs."""
    places = int(v.shop.buffer[stage])
    if not 0 < places < v.shop.n_jobs:  # with no places, a job leaves as it departs
        return
    buffers: dict[int, list[IntervalVar]] = defaultdict(list)
    for job in v.shop.eligible_counts[:, stage].nonzero()[0].tolist():
        leave, departure = v.leaves[job, stage], v.departures[job, stage]
        wait = v.span(leave, departure)
        for group in v.options(job, stage):
            buffers[int(v.shop.factory[group.machine])].append(
                v.interval(leave, wait, departure, v.takes[group][job])
            )
    for waits in buffers.values():
        # Even for one place, since a no-overlap constraint would count a wait of no length.
        v.cp.add_cumulative(waits, [1] * len(waits), places)
