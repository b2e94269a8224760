"""The plugin: which shops it takes, its budget and its status."""

import math
from dataclasses import dataclass
from importlib import import_module

from hfsbench import Schedule, Search, Unsupported, Weights
from hfsbench_algorithms.mip.model import MipModel, count_binaries
from hfsbench_algorithms.solver_limits import cap_ticks, evaluations_left, latest_end

SUPPORTED = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups", "makespan_cap", "makespan", "operating_cost",
})  # fmt: skip
EVALUATIONS_PER_NODE = 10
MOST_BINARIES = 10_000  # past this, single steps of HiGHS outlast any usual budget
_SECONDS_PER_BINARY = 1e-4  # building and loading the model, which cannot be interrupted
_SAMPLES = 32
_TOLERANCE = 1e-7  # relative; HiGHS proves no finer
_INSTEAD = "Use algo=cpsat, which takes most problems, or algo=anneal, which takes all."


@dataclass
class Mip:
    """Exact for first in, first out: the MIP of Hasani, Hosseini and Behroozi (2021), on HiGHS.

    It takes that paper's shops, which have one machine in every stage but the first. A limit on
    evaluations or iterations becomes one on branch-and-bound nodes, so that a run repeats.
    """

    def __post_init__(self) -> None:
        import_module("scipy.optimize")  # here, since the run's clock has not started yet

    def solve(self, search: Search) -> None:
        """Solve the model. A few random candidates stand in if HiGHS finds nothing in time."""
        weights = _covered_weights(search)
        for _ in search.iterations():  # within one iteration, calls do not count as iterations
            samples = int(min(_SAMPLES, evaluations_left(search) / 10 + 1))
            search.evaluate_keys(search.rng.random((samples, search.dimension)))
            status = "" if search.is_optimal else _optimise(search, weights)
            # Its bound does not hold where jobs overtake, so it is only told in the status.
            search.report("optimal" if search.is_optimal else status)
            break


def _optimise(search: Search, weights: Weights) -> str:
    """Submit the best schedule that HiGHS finds, and return the status."""
    shop, nodes = search.instance, evaluations_left(search) / EVALUATIONS_PER_NODE
    target = search.budget.target
    if (
        target is not None
        and search.best_fitness <= target
        and _state(search, weights) == "feasible"
    ):
        return "feasible: a random candidate reached the target"
    has_time = search.seconds_left > count_binaries(shop) * _SECONDS_PER_BINARY
    # What is reserved now pays for the schedule, which may come as the time ends.
    if nodes < 1 or not has_time or not search.reserve(1):
        return f"{_state(search, weights)}: not solved within the budget"

    model = MipModel(shop, weights, latest_end(search, weights))
    result = model.program.solve(
        target=target,
        seconds=search.seconds_left,
        nodes=nodes,
        seed=int(search.rng.integers(2**31 - 1)),
    )
    if (owed := min(result.nodes * EVALUATIONS_PER_NODE, evaluations_left(search))) > 0:
        search.reserve(int(owed))
    if result.values is not None:
        search.submit(Schedule.from_sequences(shop, model.sequences(result.values)))

    state = _state(search, weights)
    if state == "unknown":
        is_proven = result.bound == math.inf
        return "infeasible: no first-in-first-out schedule meets the cap" if is_proven else state
    if result.values is None:
        return "feasible: HiGHS found no schedule, so this one is random"
    if math.isclose(result.bound, search.best_fitness, rel_tol=_TOLERANCE):
        return "optimal among first-in-first-out schedules"
    if 0 < result.bound < search.best_fitness:
        return f"feasible: no first-in-first-out schedule is below {result.bound:.7g}"
    return state


def _state(search: Search, weights: Weights) -> str:
    is_late = search.best_schedule.completion.max() > cap_ticks(search.instance, weights)
    return "unknown" if is_late else "feasible"


def _covered_weights(search: Search) -> Weights:
    """Return the weights, or decline a problem that the model does not cover."""
    shop, weights = search.instance, search.weights
    prices = "its model prices only the operating cost and the makespan"
    if weights is None:
        raise Unsupported(f"{prices}. {_INSTEAD}")
    if lacking := sorted(weights.features(shop) - SUPPORTED):
        raise Unsupported(f"{prices}, and does not support {', '.join(lacking)}. {_INSTEAD}")
    for name, count in zip(shop.stage_names[1:], shop.machine_counts[1:], strict=True):
        if count > 1:
            raise Unsupported(
                f"its model has one machine in every stage but the first, and '{name}' has "
                f"{count}. {_INSTEAD}"
            )
    if shop.skip_set_of[:, shop.machine_counts[0] :].any():
        raise Unsupported(f"in its model only the first stage makes jobs skip. {_INSTEAD}")
    if search.sequencing != "fifo":
        raise Unsupported("its model is first in, first out; leave out sequencing=permutation.")
    if (binaries := count_binaries(shop)) > MOST_BINARIES:
        raise Unsupported(
            f"its model would have {binaries:,} binary variables, and the limit is "
            f"{MOST_BINARIES:,}. {_INSTEAD}"
        )
    return weights
