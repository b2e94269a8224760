"""A mixed-integer programme, written down row by row and solved with SciPy's HiGHS."""

import math
import warnings
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any, NamedTuple

import numpy as np

from hfsbench import Floats

Sum = list[tuple[int, float]]  # variables with their coefficients
_INFEASIBLE = 2  # SciPy's status
_TOLERANCE = 1e-6  # HiGHS's, on a constraint


class MipResult(NamedTuple):
    """The best values found, if any; the proven bound, infinite if none exist; the nodes used."""

    values: Floats | None
    bound: float
    nodes: int


class Program:
    """Variables from 0 up, each with a cost, and linear constraints on them."""

    def __init__(self) -> None:
        self.costs: list[float] = []
        self._highs: list[float] = []
        self._is_binary: list[bool] = []
        self._entries: list[tuple[int, int, float]] = []
        self._ranges: list[tuple[float, float]] = []

    def variable(self, high: float | None = None, cost: float = 0) -> int:
        """Add a real variable of at most ``high``, or without that a binary one."""
        self.costs.append(cost)
        self._highs.append(1 if high is None else high)
        self._is_binary.append(high is None)
        return len(self.costs) - 1

    def require(self, terms: Sum, low: float = -math.inf, high: float = math.inf) -> None:
        """Keep a sum within a range."""
        self._entries += [(len(self._ranges), column, value) for column, value in terms]
        self._ranges.append((low, high))

    def solve(self, *, target: float | None, seconds: float, nodes: float, seed: int) -> MipResult:
        """Minimise the cost until it is proven, or reaches the target, or a limit is reached."""
        from scipy.optimize import milp
        from scipy.sparse import csc_array

        # HiGHS's tolerances are absolute, so they must not be large beside the prices.
        unit = min((cost for cost in self.costs if cost), default=1)
        unit = max(unit, max(self.costs) / 1e9)
        floor = 0.0 if target is None else self._level_off(target, unit)
        rows, columns, values = zip(*self._entries, strict=True)
        shape = len(self._ranges), len(self.costs)
        matrix = csc_array((np.array(values, np.float64), (rows, columns)), shape=shape)
        low, high = np.array(self._ranges, np.float64).T
        options = {"time_limit": seconds, "mip_rel_gap": 0.0, "random_seed": seed}
        if math.isfinite(nodes):
            options["node_limit"] = int(min(nodes, 2**31 - 1))
        with warnings.catch_warnings():  # SciPy warns that it passes HiGHS's own options on
            warnings.filterwarnings("ignore", "Unrecognized options")
            found = _interruptibly(
                milp,
                c=np.array(self.costs) / unit,
                integrality=self._is_binary,
                bounds=(0, self._highs),
                constraints=(matrix, low, high),
                options=options,
            )
        if found.x is None:
            return MipResult(None, math.inf if found.status == _INFEASIBLE else 0, 0)
        bound = max(found.mip_dual_bound, 0) * unit
        if floor and bound <= floor + _TOLERANCE * max(floor, unit):
            bound = 0  # it is the floor's doing, and says nothing of the cost
        return MipResult(found.x, bound, found.mip_node_count)

    def _level_off(self, target: float, unit: float) -> float:
        """Minimise the greater of the cost and a floor at the target, and return that floor.

        A solution that reaches the target is then optimal, so HiGHS stops and hands it over. When
        HiGHS stops at an objective target of its own, SciPy drops the solution.
        """
        floor = min(max(target, 0.0), float(np.dot(self.costs, self._highs)))
        cost: Sum = [(column, price / unit) for column, price in enumerate(self.costs) if price]
        shortfall = self.variable(floor / unit, unit)
        self.require([*cost, (shortfall, 1)], low=floor / unit)
        return floor


def _interruptibly(function: Any, **arguments: Any) -> Any:
    """Call in another thread, since SciPy cannot stop HiGHS and Ctrl-C would wait for it."""
    outcome: Future[Any] = Future()

    def call() -> None:
        try:
            outcome.set_result(function(**arguments))
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=call, daemon=True).start()
    while not outcome.done():
        wait([outcome], 0.1)
    return outcome.result()
