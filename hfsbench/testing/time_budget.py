"""Whether an algorithm keeps to a budget in time on a large shop.

All times are CPU times, and the grace is measured in evaluations of the same shop, so that neither
a slow machine nor a crowded one fails an algorithm.
"""

from dataclasses import replace
from functools import cache

from hfsbench.search.budget import Budget
from hfsbench.search.search import Search
from hfsbench.search.solve import solve
from hfsbench.testing.cases import Case, large_cases
from hfsbench.testing.runner import Monitor, Runner

_BUDGETS = (0.1, 0.2, 0.4, 0.8)  # seconds
_FEWEST_CALLS = 3  # a budget that ends before them has not tried the algorithm's main loop
_GRACE_EVALUATIONS, _LEAST_GRACE = 250, 0.25  # seconds
_ATTEMPTS = 3  # a first use of memory, or a late import, slows only one
_BATCH = 32


def check_time_budget(runner: Runner) -> None:
    """Raise `AssertionError` if a run ends much later than its budget."""
    __tracebackhide__ = True
    for case in large_cases():
        for seconds in _BUDGETS:
            monitor = _run_in_time(runner, case, seconds)
            if not monitor or monitor.calls >= _FEWEST_CALLS or monitor.seconds < seconds:
                break


def _run_in_time(runner: Runner, case: Case, seconds: float) -> Monitor | None:
    __tracebackhide__ = True
    label = f"under budget.seconds={seconds:g} {case.label}"
    timed = replace(case, label=label, budget=Budget(seconds=seconds))
    most = seconds + _grace()
    for _ in range(_ATTEMPTS):
        monitor = runner.run(timed, most)
        if not monitor or not monitor.is_late():
            return monitor
    raise AssertionError(
        f"{runner.plugin} used more than {most:.2f} s of CPU time {label}. Ask `search.running` or "
        "`search.seconds_left` within its long steps, and leave every loop when the budget ends; "
        "or decline so large a shop with `Unsupported`."
    )


@cache
def _grace() -> float:
    """Return by how many seconds a run may end late: the time of some generations."""
    case, budget = large_cases()[-1], Budget(evaluations=_BATCH)
    runs = [solve(case.instance, cost=case.cost, algo=_OneBatch, budget=budget) for _ in range(2)]
    return max(_LEAST_GRACE, min(run.cpu_time for run in runs) * _GRACE_EVALUATIONS / _BATCH)


class _OneBatch:
    def solve(self, search: Search) -> None:
        search.evaluate_keys(search.rng.random((_BATCH, search.dimension)))
