"""A job's way from one machine to the next: factories, transport, waits and buffers."""

from collections import defaultdict

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr, LiteralT

from hfsbench_algorithms.cpsat.variables import Operation, Variables


def one_factory(v: Variables, job: int) -> None:
    """Let a job use the machines of one factory only, and any that have none."""
    choices: dict[int, list[IntVar]] = defaultdict(list)
    for stage in v.stages_of(job):
        for group in v.options(job, stage):
            if (factory := int(v.shop.factory[group.machines[0]])) >= 0:
                choices[factory].append(v.takes[group][job])
    used = []
    for own in choices.values():
        used.append(v.integer(0, 1, any(map(v.hint, own))))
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
    rows = v.shop.transport[[group.machines[0] for group in sources]]
    times = rows[:, [group.machines[0] for group in targets]]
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
            buffers[int(v.shop.factory[group.machines[0]])].append(
                v.cp.new_optional_interval_var(leave, wait, departure, v.takes[group][job], "")
            )
    for waits in buffers.values():
        # Even for one place, since a no-overlap constraint would count a wait of no length.
        v.cp.add_cumulative(waits, [1] * len(waits), places)
