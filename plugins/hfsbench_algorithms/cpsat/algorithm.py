"""The plugin itself. It imports OR-Tools only when it is about to be used."""

from dataclasses import dataclass

from hfsbench import Search, Unsupported, parameter
from hfsbench_algorithms.cpsat.groups import RULES
from hfsbench_algorithms.cpsat.installing import load_ortools
from hfsbench_algorithms.cpsat.start import find_start

SUPPORTED = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups", *RULES, "weight", "makespan_cap",
    "makespan", "tardiness", "flow_time", "busy_time", "energy", "maintenance", "operating_cost",
    "late_jobs", "max_tardiness", "setup_time", "earliness", "energy_cost",
    "due_from", "earliness_weight", "idle_kw", "idle_period", "speeds",
})  # fmt: skip


@dataclass
class CpSat:
    """Exact: constraint programming with OR-Tools' CP-SAT, with a proven bound.

    It starts from a heuristic schedule and lets jobs overtake. A limit on evaluations or iterations
    becomes one on the solver's deterministic time, so that a run repeats.
    """

    workers: int = parameter(1, low=1, high=256, help="threads; all count as CPU time")

    def __post_init__(self) -> None:
        load_ortools()  # here, since the run's clock has not started yet

    def solve(self, search: Search) -> None:
        """Find a start, then improve it until it is proven optimal or the budget ends."""
        from hfsbench_algorithms.cpsat.phases import optimise

        if search.weights is None:
            raise Unsupported("it needs weights, and this cost model prices schedules itself.")
        if lacking := sorted(search.weights.features(search.instance) - SUPPORTED):
            raise Unsupported(f"its model does not support {', '.join(lacking)}.")
        if search.sequencing == "permutation" and max(search.instance.machine_counts) > 1:
            raise Unsupported(
                "it keeps to sequencing=permutation only where every stage has one machine."
            )
        for _ in search.iterations():  # within one iteration, calls do not count as iterations
            find_start(search)
            optimise(search, search.weights, self.workers)
            break
