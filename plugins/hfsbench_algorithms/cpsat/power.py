"""The cost of idle power, and what a tariff asks above its lowest price.

The energy of the work itself, at the lowest price, is in the prices of the loads.
"""

from collections.abc import Iterator

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT

from hfsbench import Ints
from hfsbench_algorithms.cpsat.groups import Group
from hfsbench_algorithms.cpsat.meters import Meter, Rates, flat_rate, surcharges
from hfsbench_algorithms.cpsat.variables import Term, Variables


class _Readings:
    """Variables for what the machines' meters show. Machines that are off together share them."""

    def __init__(self, v: Variables, rates: Rates) -> None:
        self._v, self.rates = v, rates
        self.most = int(rates.rates.max()) * v.horizon
        self._meters: dict[int, tuple[Meter, Ints, Ints]] = {}
        self._known: dict[object, IntVar] = {}

    def at(self, machine: int, moment: IntVar) -> IntVar:
        """Return the sum of the rates until a moment, over the time that a machine is not off."""
        if machine not in self._meters:
            meter = Meter(self._v.shop, machine, self.rates, self._v.horizon)
            self._meters[machine] = meter, *meter.pieces()
        meter, edges, slopes = self._meters[machine]
        if len(slopes) == 1 and slopes[0] == 1:
            return moment
        key = moment.index, meter.period, edges.tobytes(), slopes.tobytes()
        if key not in self._known:
            self._known[key] = self._read(moment, meter, edges, slopes)
        return self._known[key]

    def _read(self, moment: IntVar, meter: Meter, edges: Ints, slopes: Ints) -> IntVar:
        """Move the moment back by whole periods, and choose the piece that it then lies in."""
        v, sums = self._v, np.append(0, np.cumsum(np.diff(edges) * slopes))

        def sum_until(tick: int) -> int:
            return int(np.clip(tick - edges[:-1], 0, np.diff(edges)) @ slopes)

        last = meter.until
        in_earlier_periods: LinearExprT = 0
        hinted_earlier = 0
        if meter.until < v.horizon:
            last, hinted = meter.until - 1, v.hint(moment)
            hinted_periods = max(hinted - meter.repeats_from, 0) // meter.period
            periods = v.integer(0, (v.horizon - meter.repeats_from) // meter.period, hinted_periods)
            moved = v.integer(0, last, hinted - meter.period * hinted_periods)
            v.cp.add(moment == moved + meter.period * periods)
            if meter.repeats_from:
                is_moved = v.integer(0, 1, hinted_periods > 0)
                v.cp.add(periods == 0).only_enforce_if(~is_moved)
                v.cp.add(moved >= meter.repeats_from).only_enforce_if(is_moved)
            per_period = sum_until(meter.until) - sum_until(meter.repeats_from)
            in_earlier_periods, hinted_earlier = per_period * periods, per_period * hinted_periods
            moment = moved

        within = v.integer(0, sums[-1], sum_until(v.hint(moment)))
        begins, choices = edges[:-1].tolist(), []
        ends = [*(begin - 1 for begin in begins[1:]), last]
        for begin, end, slope, before in zip(begins, ends, slopes, sums, strict=False):
            is_here = v.integer(0, 1, begin <= v.hint(moment) <= end)
            v.cp.add_linear_constraint(moment, begin, end).only_enforce_if(is_here)
            v.cp.add(within == int(before) + int(slope) * (moment - begin)).only_enforce_if(is_here)
            choices.append(is_here)
        v.cp.add_exactly_one(choices)
        reading = v.integer(0, self.most, hinted_earlier + v.hint(within))
        v.cp.add(reading == in_earlier_periods + within)
        return reading


def power_terms(v: Variables) -> Iterator[Term]:
    """Charge each machine's idle time, and the surcharges on its work and on its idle time."""
    layout = v.layout
    if not layout.can_waiting_pay:
        return
    time_on = _Readings(v, flat_rate(v.shop, layout.per_kwh))
    rates = surcharges(v.shop, layout.weights.energy_cost, v.horizon)
    surcharge = _Readings(v, rates) if rates else None
    for group in (*layout.groups, *layout.unusable):
        charged = list(_work(v, group, surcharge)) if surcharge else []
        yield from (term for term in charged if term.price)
        if not group.idle_kw:
            continue
        period = _period_on(v, group)
        if time_on.rates.price:
            loads = list(v.loads.get(group, {}).values())
            hinted = sum(map(v.hinted_load, group.machines))
            yield _idle(v, group, time_on, period, LinearExpr.sum(loads), hinted)
        if surcharge:
            amounts = [term.amount for term in charged if isinstance(term.amount, IntVar)]
            hinted = sum(map(v.hint, amounts))
            yield _idle(v, group, surcharge, period, LinearExpr.sum(amounts), hinted)


def _work(v: Variables, group: Group, readings: _Readings) -> Iterator[Term]:
    """Read the meter around each setup, and around the processing at each speed."""
    machine, rates = group.machines[0], readings.rates
    for job in group.jobs:
        op = job, group.stage
        start, end = readings.at(machine, v.starts[op]), readings.at(machine, v.ends[op])
        parts = [
            (start, end, runs, speed.power_kw, speed.times[job])
            for speed, runs in zip(group.speeds, v.runs_at[group][job], strict=True)
        ]
        if group.setups is not None:
            begin, longest = readings.at(machine, v.begins[op]), group.setups[:, job].max()
            parts.append((begin, start, v.takes[group][job], group.power_kw, longest))
        for since, until, is_chosen, power, longest in parts:
            most = int(rates.rates.max()) * min(int(longest), v.horizon)
            amount = v.integer(0, most, v.hint(until) - v.hint(since) if v.hint(is_chosen) else 0)
            v.cp.add(amount == until - since).only_enforce_if(is_chosen)
            v.cp.add(amount == 0).only_enforce_if(~is_chosen)
            yield Term(rates.price * power, amount, most)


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
    readings: _Readings,
    period: tuple[IntVar, IntVar],
    work: LinearExprT,
    hinted_work: int,
) -> Term:
    """Charge what the meters count while they are on, less what they count during work."""
    first, last = (readings.at(group.machines[0], moment) for moment in period)
    machines = len(group.machines)
    hint = machines * (v.hint(last) - v.hint(first)) - hinted_work
    idle = v.integer(0, machines * readings.most, hint)
    v.cp.add(idle == machines * (last - first) - work)
    return Term(readings.rates.price * group.idle_kw, idle, machines * readings.most)
