"""Variables for the sum of some rates over time. Such sums are piecewise linear."""

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from hfsbench_algorithms.cpsat.meters import Meter, Pieces, Rates
from hfsbench_algorithms.cpsat.variables import Variables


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
        self._meters: dict[int, tuple[Meter, Pieces]] = {}
        self._readings: dict[object, IntVar] = {}
        self._folds: dict[tuple[int, int, int], tuple[IntVar, IntVar]] = {}

    def at(self, machine: int, moment: IntVar) -> IntVar:
        """Return the sum of the rates until a moment, over the time that a machine is not off."""
        if machine not in self._meters:
            meter = Meter(self._v.shop, machine, self.rates, self._v.horizon)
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

    def _read(self, moment: IntVar, meter: Meter, pieces: Pieces) -> IntVar:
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
                is_moved = v.integer(0, 1, hinted > 0)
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
            is_here = v.integer(0, 1, is_hinted and since <= v.hint(tick) < until)
            v.cp.add_linear_constraint(tick, since, until - 1).only_enforce_if(is_here)
            v.cp.add(value == first + slope * (tick - since)).only_enforce_if(is_here)
            choices.append(is_here)
        v.cp.add_exactly_one([~is_chosen, *choices])
        v.cp.add(value >= LinearExpr.weighted_sum(choices, np.minimum(*ends).tolist()))
        v.cp.add(value <= LinearExpr.weighted_sum(choices, np.maximum(*ends).tolist()))
        return value
