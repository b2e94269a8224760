"""The cost of idle power, and what a tariff asks above its lowest price.

The energy of the work itself, at the lowest price, is in the prices of the loads.
"""

from collections.abc import Iterator

from ortools.sat.python.cp_model import IntVar, LinearExpr

from hfsbench_algorithms.cpsat.groups import Group
from hfsbench_algorithms.cpsat.meters import flat_rate, surcharges
from hfsbench_algorithms.cpsat.readings import Readings
from hfsbench_algorithms.cpsat.variables import Term, Variables


def power_terms(v: Variables) -> Iterator[Term]:
    """Charge each machine's idle time, and the surcharges on its work and on its idle time."""
    layout = v.layout
    if not layout.can_waiting_pay:
        return
    time_on = Readings(v, flat_rate(v.shop, layout.per_kwh))
    rates = surcharges(v.shop, layout.weights.energy_cost, v.horizon)
    surcharge = Readings(v, rates) if rates else None
    for group in (*layout.groups, *layout.unusable):
        amounts = []
        if surcharge:
            for power_kw, amount, most in _work(v, group, surcharge):
                amounts.append(amount)
                if power_kw:
                    yield Term(surcharge.rates.price * power_kw, amount, most)
        if not group.idle_kw:
            continue
        period = _period_on(v, group)
        if time_on.rates.price:
            loads = list(v.loads.get(group, {}).values())
            hinted = sum(map(v.hinted_load, group.machines))
            yield _idle(v, group, time_on, period, LinearExpr.sum(loads), hinted)
        if surcharge:
            hinted = sum(map(v.hint, amounts))
            yield _idle(v, group, surcharge, period, LinearExpr.sum(amounts), hinted)


def _work(v: Variables, group: Group, readings: Readings) -> list[tuple[float, IntVar, int]]:
    """List the power, the sum of the rates and the most of it, for each setup and each speed."""
    machine, highest = group.machines[0], int(readings.rates.rates.max())

    def between(since: IntVar, until: IntVar, is_chosen: IntVar, longest: int) -> IntVar:
        first, last = readings.at(machine, since), readings.at(machine, until)
        hint = v.hint(last) - v.hint(first) if v.hint(is_chosen) else 0
        amount = v.integer(0, highest * longest, hint)
        v.cp.add(amount == last - first).only_enforce_if(is_chosen)
        v.cp.add(amount == 0).only_enforce_if(~is_chosen)
        return amount

    charged = []
    for job in group.jobs:
        op = job, group.stage
        if group.setups is not None:
            longest = int(group.setups[:, job].max())
            amount = between(v.begins[op], v.starts[op], v.takes[group][job], longest)
            charged.append((group.power_kw, amount, highest * longest))
        for speed, runs in zip(group.speeds, v.runs_at[group][job], strict=True):
            time = int(speed.times[job])
            if v.layout.has_breaks(group):
                amount = between(v.starts[op], v.ends[op], runs, time)
            else:
                amount = readings.over(v.starts[op], time, runs)
            charged.append((speed.power_kw, amount, highest * time))
    return charged


def _period_on(v: Variables, group: Group) -> tuple[IntVar, IntVar]:
    """Return when a group is switched on and off. A longer period never costs less."""
    if v.shop.idle_period == "shop":
        return v.integer(0, 0, 0), v.makespan
    hinted = [(job, group.stage) for job in v.sequences[group.machines[0]]]
    first = v.integer(0, v.horizon, v.hint(v.begins[hinted[0]]) if hinted else 0)
    last = v.integer(0, v.horizon, v.hint(v.ends[hinted[-1]]) if hinted else 0)
    for job in group.jobs:
        takes = v.takes[group][job]
        v.cp.add(first <= v.begins[job, group.stage]).only_enforce_if(takes)
        v.cp.add(last >= v.ends[job, group.stage]).only_enforce_if(takes)
    return first, last


def _idle(
    v: Variables,
    group: Group,
    readings: Readings,
    period: tuple[IntVar, IntVar],
    work: LinearExpr,
    hinted_work: int,
) -> Term:
    """Charge what the meters count while they are on, less what they count during work."""
    first, last = (readings.at(group.machines[0], moment) for moment in period)
    machines = len(group.machines)
    hint = machines * (v.hint(last) - v.hint(first)) - hinted_work
    idle = v.integer(0, machines * readings.most, hint)
    v.cp.add(idle == machines * (last - first) - work)
    return Term(readings.rates.price * group.idle_kw, idle, machines * readings.most)
