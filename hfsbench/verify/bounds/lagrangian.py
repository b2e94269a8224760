"""A bound on the cost of the loads and of the completion times together.

Saving a service means leaving a machine unused, which makes jobs late. Bounds on the two costs
apart miss that. This one is a Lagrangian relaxation of the time-indexed model of the shop.
"""

import math
from typing import NamedTuple

import numpy as np

from hfsbench.costs.weights import Weights
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance
from hfsbench.verify.bounds.ascent import ascend
from hfsbench.verify.bounds.machine_sets import MachineSets, machine_sets
from hfsbench.verify.bounds.relaxation import Relaxation
from hfsbench.verify.bounds.time_grid import TimeGrid

_LEFT_OUT = ("makespan", "max_tardiness", "setup_time", "earliness")
# Work is counted, not timed, so that the bound repeats. A million units take about 4 ms.
_WORK = 8_000_000  # of all rounds, unless the least numbers of rounds need more
_FINE_ROUND = 550_000  # of a round on the fine grid, unless its cells would be too long
_LAST_PASS = 3_000_000
_STAGE_WORK = 12_000  # of NumPy's calls for one stage
_MOST_ROUND = 1_000_000  # past this, the sets are given up, and then the bound
_MOST_SETS = 16  # of a stage
_MOST_TIMES = 20_000  # jobs × machines
_FINE_ROUNDS, _COARSE_ROUNDS, _MOST_ROUNDS = 8, 20, 60


def joint_bound(relaxed: Relaxation, weights: Weights, earliest: Floats) -> float:
    """Bound the cost of the loads, tardiness, flow time and late jobs; 0 on too large a shop.

    Parameters
    ----------
    relaxed, weights
        The shop and its prices.
    earliest
        A bound on each job's completion time, in ticks.

    Notes
    -----
    Take any schedule, any rents of at least 0, and any surcharges. Drop the operations that are
    not sure to take place, shorten the others to their least lengths, and round each start and
    length down to whole cells. No operations of a machine come to overlap and no job comes to
    overtake itself, since ⌊a⌋ + ⌊b⌋ ≤ ⌊a + b⌋. So each job is left with a *way* on the `TimeGrid`,
    and in each stage all ways lie in one of the `MachineSets`.

    Charge each way the cost of its completion, the least costs of its loads, the rent of the cells
    that it holds, and in each stage its share of the set. The shares of all jobs add up to the
    set's least services, less the rent of all cells of all its machines. No more rent than that is
    paid, since a machine holds one job at a time. So the charges add up to at most the schedule's
    cost. Each is at least that of the job's cheapest way, and the sum of those is the bound.

    Nothing here depends on how the rents and surcharges are found. docs/exact.md has more.
    """
    shop = relaxed.shop
    is_too_large = shop.times.size > _MOST_TIMES or shop.n_stages * _STAGE_WORK > _MOST_ROUND
    if is_too_large or not relaxed.is_sure.any():
        return 0.0
    for most_sets in (_MOST_SETS, 1):
        sets = machine_sets(relaxed, weights, most_sets)
        scale = _Scale.of(sets, shop.due)
        fine = min(scale.step_within(_FINE_ROUND, finest=32), scale.step_for(cells=4))
        if scale.work(fine) <= _MOST_ROUND:
            break
    else:
        return 0.0

    def completion_cost(ticks: Ints) -> Floats:
        ends = np.maximum(ticks, earliest.astype(np.int64)[:, None])
        late = np.maximum(ends - shop.due[:, None], 0)
        in_ticks = weights.flow_time * (ends - shop.release[:, None])
        in_ticks = in_ticks + weights.tardiness * shop.weight[:, None] * late
        return in_ticks / shop.ticks_per_unit + weights.late_jobs * (late > 0)

    # What it costs to hold a typical job up for one operation. Flow time charges those behind too.
    per_unit = weights.tardiness * float(shop.weight.mean())
    per_unit += weights.flow_time * max(shop.n_jobs / 12, 1)
    delay_cost = per_unit * scale.operation / shop.ticks_per_unit + weights.late_jobs / 4

    def bound_with(share: float) -> tuple[float, float]:
        """Count only a share of the completion costs. Return the last temperature as well."""

        def grid(step: int, is_strict: bool) -> TimeGrid:
            return TimeGrid(sets, lambda t: share * completion_cost(t), scale.span, step, is_strict)

        phases = [(grid(step, is_strict=False), rounds) for step, rounds in _phases(scale, fine)]
        last = grid(min(fine, scale.step_within(_LAST_PASS, finest=256)), is_strict=True)
        multipliers, temperature = ascend(phases, last, scale.operation, share * delay_cost)
        return last.least_cost(multipliers), temperature

    bound, temperature = bound_with(1.0)
    # Where delays are very dear, the search overlooks the services. Cheaper ones may give more.
    services_per_job = sets.services.mean() / shop.n_jobs
    if 0 < services_per_job < 6 * temperature:
        bound = max(bound, bound_with(services_per_job / 12 / temperature)[0])
    return _rounded_up(bound, shop, weights)


def _rounded_up(bound: float, shop: Instance, weights: Weights) -> float:
    """Where one whole-numbered measure is all that counts, go up to its next value."""
    steps = {
        "flow_time": 1 / shop.ticks_per_unit,
        "tardiness": 0.0 if (shop.weight % 1).any() else 1 / shop.ticks_per_unit,
        "late_jobs": 1.0,
    }
    counted = [name for name, weight in weights.by_measure().items() if weight]
    counted = [name for name in counted if name not in _LEFT_OUT]
    if len(counted) > 1 or not steps.get(counted[0]):
        return bound
    step = steps[counted[0]] * getattr(weights, counted[0])
    return step * math.ceil(bound / step - 1e-6 - 1e-12 * abs(bound / step))


class _Scale(NamedTuple):
    """The sizes that the grids are fitted to. They change the bound's strength, not its truth.

    Attributes
    ----------
    unit, operation, span
        In ticks: what all times are multiples of, a typical operation, and a stage's window.
    rows
        The work for each cell.
    """

    unit: int
    operation: float
    span: int
    jobs: int
    stages: int
    rows: int

    @classmethod
    def of(cls, sets: MachineSets, due: Ints) -> "_Scale":
        """End the windows some time after the last due date, if the work can last so long."""
        unit = np.gcd.reduce(np.vstack([sets.length, sets.transport, sets.release]), axis=None)
        least = np.diff(sets.earliest_arrivals(sets.release, sets.length), axis=0)
        operation = float(least[least > 0].mean())
        arrivals = sets.earliest_arrivals(sets.release, sets.length + sets.transport)
        machines = np.bincount(sets.set_of, sets.capacity)[sets.set_of[sets.first_pool[1:] - 1]]
        spread = np.ptp(arrivals, axis=1).max()
        shortest = max((least.sum(axis=1) / machines).max(), spread)
        longest = sets.length.sum(axis=1).max() + spread
        last_due = due.max(where=due < NEVER_DUE, initial=0) - arrivals[-1].min()
        span = int(np.clip(last_due, shortest, max(shortest, longest)) + 7 * operation)
        stages, jobs = least.shape
        return cls(int(unit), operation, span, jobs, stages, sets.length.size + 3 * least.size)

    def work(self, step: int) -> int:
        """Return the work of one round on cells of so many ticks."""
        return _STAGE_WORK * self.stages + self.rows * (self.span // step + 2)

    def step_for(self, cells: int) -> int:
        """Return the step that gives a typical operation about so many cells."""
        return self.unit * max(round(self.operation / cells / self.unit), 1)

    def step_within(self, work: int, finest: int) -> int:
        """Return the least step for so much work, with up to ``finest`` cells to an operation."""
        cells = max((work - _STAGE_WORK * self.stages) // self.rows, 1)
        return max(self.unit * math.ceil(self.span / cells / self.unit), self.step_for(finest))


def _phases(scale: _Scale, fine: int) -> list[tuple[int, int]]:
    """Return each grid's step and rounds. If the fine one is slow, a coarse one comes first."""
    wanted = min(10 * scale.jobs, _MOST_ROUNDS)
    rounds = _WORK // scale.work(fine)
    if rounds >= min(wanted, _FINE_ROUNDS + _COARSE_ROUNDS):
        return [(fine, min(rounds, wanted))]
    coarse = max(scale.step_for(cells=3), 2 * fine)
    fine_rounds = max(rounds * 2 // 5, _FINE_ROUNDS)
    coarse_rounds = (_WORK - fine_rounds * scale.work(fine)) // scale.work(coarse)
    return [(coarse, max(coarse_rounds, _COARSE_ROUNDS)), (fine, fine_rounds)]
