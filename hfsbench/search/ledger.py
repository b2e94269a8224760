"""Pricing a search's candidates within its budget, and keeping those that deserve it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hfsbench.kernels.evaluator import Evaluator
from hfsbench.kernels.layout import WIDE
from hfsbench.search.archive import SolutionArchive
from hfsbench.search.backwards import BackwardDecoder
from hfsbench.search.meter import Meter
from hfsbench.search.result import Solution
from hfsbench.search.variants import VariantDecoder
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.checker import Evaluation, evaluate_schedule

_OPERATIONS_PER_CALL = 500_000  # some milliseconds, so that the clock and Ctrl-C are heeded
_SLOW_OPERATIONS_PER_CALL = 50_000


class Ledger:
    """Charges each evaluation to the meter, and offers its result to the archive.

    Attributes
    ----------
    values
        The last call's ``[column, row]``. Read the objectives through `objectives`.
    encodings
        What was proposed so far: ``order``, ``machines`` or ``schedule``.
    backward
        The decoder that takes the usual one's place, while it is in use.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        variant: VariantDecoder | None,
        meter: Meter,
        archive: SolutionArchive,
    ) -> None:
        self._evaluator, self._variant, self._decoder = evaluator, variant, variant or evaluator
        self._meter, self._archive = meter, archive
        self._jobs = evaluator.instance.n_jobs
        operations = self._jobs * evaluator.instance.n_stages
        if variant:
            self._rows_per_call = 1  # since the user's decoder may take any time
        elif evaluator.is_slow:
            self._rows_per_call = max(1, _SLOW_OPERATIONS_PER_CALL // operations)
        else:
            self._rows_per_call = max(1, _OPERATIONS_PER_CALL // operations // WIDE) * WIDE
        self._columns = len(evaluator.pricing.columns)
        self._objectives = slice(-len(evaluator.pricing.objectives), None)  # among the columns
        self._last_reserved = self._all_reserved = 0  # evaluations that no submission has used
        self._is_building = False  # whether the last evaluation was of a partial order
        self._unpriced: Callable[[], Floats] | None = None  # gives what `values` still lacks
        self.values: Floats = np.empty((self._columns, 0))
        self.encodings: set[str] = set()
        self.backward: BackwardDecoder | None = None

    def objectives(self) -> Floats:
        """Return the last call's ``[row, objective]``."""
        if self._unpriced:
            is_priced = self.values[0] < np.inf
            self.values[1:, is_priced], self._unpriced = self._unpriced()[1:, is_priced], None
        return self.values[self._objectives].T

    def reserve(self, evaluations: int) -> int:
        """Spend up to so many evaluations in advance, and return how many."""
        self._meter.read_clock()
        if granted := self._meter.grant(evaluations):
            self._meter.evaluations += granted
            self._last_reserved = granted
            self._all_reserved += granted
            self._meter.count_call()
        return granted

    def submit(self, schedule: Schedule) -> float:
        """Pay for a schedule and `enter` it. Return its fitness, or infinity past the budget."""
        self.values, self._unpriced = np.full((self._columns, 1), np.inf), None
        # Several threads may each hold a reservation when the budget ends.
        if self._last_reserved or (self._all_reserved and not self._meter.is_open()):
            self._last_reserved = max(self._last_reserved - 1, 0)
            self._all_reserved -= 1
        elif self._meter.grant(1):
            self._meter.evaluations += 1
            self._meter.count_call()
        else:
            return np.inf
        found = self.enter(schedule)
        self.values[:2, 0] = found.fitness, found.terms["makespan"]
        self.values[self._objectives, 0] = found.objectives
        self.encodings.add("schedule")
        return found.fitness

    def enter(self, schedule: Schedule) -> Evaluation:
        """Check, price and remember a schedule that is paid for."""
        sequencing = "fifo" if self._evaluator.shop.fifo else "permutation"
        if self._variant:
            schedule = replace(schedule, instance=self._evaluator.instance)
        found = evaluate_schedule(schedule, self._evaluator.pricing, sequencing=sequencing)
        if self._variant:
            self._variant.check_submitted(schedule)
        solution = Solution(found.fitness, found.objectives, None, schedule.machine, schedule)
        self._archive.add(
            solution, found.terms["makespan"], self._meter.evaluations, self._meter.clock.read()
        )
        self._meter.read_clock()
        return found

    def schedule_of(self, solution: Solution) -> Schedule:
        """Return the schedule of a solution in the archive."""
        if solution.schedule is not None:
            return solution.schedule
        assert solution.order is not None
        return self._decoder.schedule(solution.order, solution.machines, solution.speeds)

    def decode(self, orders: Ints, choices: Ints, speeds: Ints | None) -> Schedule:
        """Evaluate a batch of one candidate, and return its schedule."""
        self.evaluate(orders, choices, speeds)
        return (self.backward or self._decoder).schedule(*_row_of(orders, choices, speeds, 0))

    def evaluate(self, orders: Ints, choices: Ints, speeds: Ints | None) -> Floats:
        """Return each row's fitness, or infinity for those past the budget."""
        rows, self._unpriced = len(orders), None
        if self.backward and self.backward.is_symmetric:
            self._unpriced = partial(self.backward.price, orders.copy(), choices.copy(), None)
        is_allowed = (
            rows <= self._meter.most_evaluations - self._meter.evaluations and self._meter.is_open()
        )
        if is_allowed and 0 < rows <= self._rows_per_call:
            self.values = self._price(orders, choices, speeds)
            self._meter.count_call()
            return self.values[0]

        values, done = np.full((self._columns, rows), np.inf), 0
        is_complete = rows > 0 and orders.shape[1] == self._jobs
        if self._is_building and is_complete and not self._meter.is_open():
            self._meter.evaluations -= 1  # the last partial order pays for it
            first = None if speeds is None else speeds[:1]
            values[:, :1] = self._price(orders[:1], choices[:1], first)
        while done < rows and (granted := self._meter.grant(min(rows - done, self._rows_per_call))):
            part = slice(done, done + granted)
            own = None if speeds is None else speeds[part]
            values[:, part] = self._price(orders[part], choices[part], own)
            done += granted
        if done:
            self._meter.count_call()
        self.values = values
        return values[0]

    def _price(self, orders: Ints, choices: Ints, speeds: Ints | None) -> Floats:
        self._is_building = orders.shape[1] < self._jobs
        if self.backward and self.backward.is_symmetric:
            best = -np.inf if self._is_building else self._archive.best_fitness
            values = self.backward.price_improvements(orders, choices, best)
        else:
            values = (self.backward or self._decoder).price(orders, choices, speeds)
        if not self._is_building:
            self.encodings.add("machines" if len(choices) else "order")
            if (row := self._archive.next_to_keep(values, 0)) >= 0:
                self._remember(row, values, orders, choices, speeds)
        self._meter.evaluations += len(orders)
        self._meter.read_clock()
        return values

    def _remember(
        self, row: int, values: Floats, orders: Ints, choices: Ints, speeds: Ints | None
    ) -> None:
        """Give the archive this row, and each later one that it would keep."""
        while row >= 0:
            found = values[:, row].tolist()
            prices = found[0], tuple(found[self._objectives])
            order, machines, own_speeds = _row_of(orders, choices, speeds, row)
            if self.backward:  # its order would mislead whoever decodes it forwards
                schedule = self.backward.schedule(order, machines, own_speeds)
                solution = Solution(*prices, None, schedule.machine, schedule)
            else:
                solution = Solution(*prices, order, machines, None, own_speeds)
            self._archive.add(
                solution, found[1], self._meter.evaluations + row + 1, self._meter.clock.read()
            )
            row = self._archive.next_to_keep(values, row + 1)


def _row_of(
    orders: Ints, choices: Ints, speeds: Ints | None, row: int
) -> tuple[Ints, Ints | None, Ints | None]:
    """Copy the order, the machines and the speeds of one candidate out of a batch."""
    machines = choices[row].T.copy() if len(choices) else None
    return orders[row].copy(), machines, None if speeds is None else speeds[row].copy()
