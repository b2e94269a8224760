"""The cost of idle power, and what a tariff asks above its lowest price.

The energy of the work itself, at the lowest price, is in the prices of the loads.
"""

from collections.abc import Iterator

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from hfsbench_algorithms.cpsat.groups import Group
from hfsbench_algorithms.cpsat.meters import EnergyMeter, Pieces, Rates, flat_rate, surcharges
from hfsbench_algorithms.cpsat.variables import Term, Variables


class Readings:
    """What the machines' meters show. Machines that are off together share their variables.

    Attributes
    ----------
    most
        No reading is higher.
    """

    def __init__(self, v: Variables, rates: Rates) -> None:
        self._v, self.rates = v, rates
        self.most = int(rates.rates.max()) * v.horizon
        self._meters: dict[int, tuple[EnergyMeter, Pieces]] = {}
        self._readings: dict[object, IntVar] = {}
        self._folds: dict[tuple[int, int, int], tuple[IntVar, IntVar]] = {}

    def at(self, machine: int, moment: IntVar) -> IntVar:
        """Return the sum of the rates until a moment, over the time that a machine is not off."""
        if machine not in self._meters:
            meter = EnergyMeter(self._v.shop, machine, self.rates, self._v.horizon)
            self._meters[machine] = meter, meter.pieces()
        meter, pieces = self._meters[machine]
        if pieces.slopes.tolist() == [1]:
            return moment
        key = moment.index, meter.period, pieces.edges.tobytes(), pieces.slopes.tobytes()
        if key not in self._readings:
            self._readings[key] = self._read(moment, meter, pieces)
        return self._readings[key]

    def over(self, start: IntVar, time: int, is_chosen: IntVar) -> IntVar:
        """Return the sum of the rates during work that never pauses; 0 unless it is chosen.

        Two readings would give the same, but this shows the solver which starts are cheap.
        """
        moved, _ = self._fold(start, 0, self.rates.period)
        return self._value(self.rates.over(time), moved, is_chosen)

    def _read(self, moment: IntVar, meter: EnergyMeter, pieces: Pieces) -> IntVar:
        v, always = self._v, self._v.integer(1, 1, 1)
        if meter.until > v.horizon:
            return self._value(pieces, moment, always)
        moved, periods = self._fold(moment, meter.repeats_from, meter.period)
        within = self._value(pieces, moved, always)
        per_period = pieces.at(meter.until) - pieces.at(meter.repeats_from)
        reading = v.integer(0, self.most, per_period * v.hint(periods) + v.hint(within))
        v.cp.add(reading == per_period * periods + within)
        return reading

    def _fold(self, moment: IntVar, since: int, period: int) -> tuple[IntVar, IntVar]:
        """Move a moment back into the first period from ``since``; also return by how many."""
        v, key = self._v, (moment.index, since, period)
        if key not in self._folds:
            hinted = max(v.hint(moment) - since, 0) // period
            periods = v.integer(0, (v.horizon - since) // period, hinted)
            moved = v.integer(0, since + period - 1, v.hint(moment) - period * hinted)
            v.cp.add(moment == moved + period * periods)
            if since:
                is_moved = v.boolean(hinted > 0)
                v.cp.add(periods == 0).only_enforce_if(~is_moved)
                v.cp.add(moved >= since).only_enforce_if(is_moved)
            self._folds[key] = moved, periods
        return self._folds[key]

    def _value(self, pieces: Pieces, tick: IntVar, is_chosen: IntVar) -> IntVar:
        """Choose the piece that a tick lies in, and return the function's value; or else 0."""
        v, lengths = self._v, np.diff(pieces.edges)
        ends = pieces.values, pieces.values + pieces.slopes * (lengths - 1)
        is_hinted = v.hint(is_chosen)
        value = v.integer(0, np.max(ends), pieces.at(v.hint(tick)) if is_hinted else 0)
        choices = []
        rows = np.column_stack([pieces.edges[:-1], pieces.edges[1:], pieces.values, pieces.slopes])
        for since, until, first, slope in rows.tolist():
            is_here = v.boolean(is_hinted and since <= v.hint(tick) < until)
            v.cp.add_linear_constraint(tick, since, until - 1).only_enforce_if(is_here)
            v.cp.add(value == first + slope * (tick - since)).only_enforce_if(is_here)
            choices.append(is_here)
        v.cp.add_exactly_one([~is_chosen, *choices])
        v.cp.add(value >= LinearExpr.weighted_sum(choices, np.minimum(*ends).tolist()))
        v.cp.add(value <= LinearExpr.weighted_sum(choices, np.maximum(*ends).tolist()))
        return value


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
            hinted = sum(map(v.hinted_load, group.machines))
            yield _idle(v, group, time_on, period, v.total_load(group), hinted)
        if surcharge:
            hinted = sum(map(v.hint, amounts))
            yield _idle(v, group, surcharge, period, LinearExpr.sum(amounts), hinted)


def _work(v: Variables, group: Group, readings: Readings) -> list[tuple[float, IntVar, int]]:
    """List the power, the sum of the rates and the most of it, for each setup and each speed."""
    machine, highest = group.machine, int(readings.rates.rates.max())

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
            if group.has_breaks:
                amount = between(v.starts[op], v.ends[op], runs, time)
            else:
                amount = readings.over(v.starts[op], time, runs)
            charged.append((speed.power_kw, amount, highest * time))
    return charged


def _period_on(v: Variables, group: Group) -> tuple[IntVar, IntVar]:
    """Return when a group is switched on and off. A longer period never costs less."""
    if v.shop.idle_period == "shop":
        return v.integer(0, 0, 0), v.makespan
    hinted = [(job, group.stage) for job in v.sequences[group.machine]]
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
    first, last = (readings.at(group.machine, moment) for moment in period)
    machines = len(group.machines)
    hint = machines * (v.hint(last) - v.hint(first)) - hinted_work
    idle = v.integer(0, machines * readings.most, hint)
    v.cp.add(idle == machines * (last - first) - work)
    return Term(readings.rates.price * group.idle_kw, idle, machines * readings.most)
