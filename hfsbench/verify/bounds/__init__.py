"""Quick lower bounds on the fitness, valid for every schedule, with or without overtaking."""

from hfsbench.costs.measures import MEASURES
from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import Weights
from hfsbench.verify.bounds.completion import CompletionBounds
from hfsbench.verify.bounds.lagrangian import joint_bound
from hfsbench.verify.bounds.loads import least_load_cost, least_setup_time
from hfsbench.verify.bounds.relaxation import Relaxation

# The rules and the optional fields under which the bounds hold.
SUPPORTED = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups", "weight", "makespan_cap",
    "buffer", "max_wait", "transport", "downtime", "breaks", "shifts", "factory",
    "due_from", "earliness_weight", "idle_kw", "idle_period", "speeds",
})  # fmt: skip
_KNOWN: dict[tuple[object, ...], float] = {}  # by the problem's content, for all runs of a process


def lower_bound(pricing: Pricing) -> float | None:
    """Return a fitness that no schedule can beat, or None where none is known.

    It is the weighted sum of a bound on the cost of the loads and one on each other measure. A
    measure without a bound counts as 0. For the loads, tardiness, flow time and late jobs,
    `joint_bound` counts where it is higher.
    """
    shop, weights = pricing.instance, pricing.weights
    if weights is None or not weights.features(shop).difference(MEASURES) <= SUPPORTED:
        return None
    prices = (*weights.by_measure().values(), weights.maintenance_rounding, weights.makespan_cap)
    problem = (shop.fingerprint, shop.minutes_per_unit, *prices)
    if problem not in _KNOWN:
        _KNOWN[problem] = float(_bound(pricing, weights))
    return _KNOWN[problem]


def _bound(pricing: Pricing, weights: Weights) -> float:
    relaxed, scale = Relaxation(pricing.instance), pricing.instance.ticks_per_unit
    times, cap = CompletionBounds(relaxed), weights.makespan_cap
    makespan = 0
    if weights.makespan or cap is not None or "idle_period" in weights.features(pricing.instance):
        makespan = times.makespan()
    if cap is not None and makespan > pricing.cap_ticks:
        return pricing.ceiling + (makespan / scale - cap)

    cost = least_load_cost(relaxed, weights, makespan)
    if weights.tardiness:
        cost += weights.tardiness * (times.tardiness() / scale)
    if weights.flow_time:
        cost += weights.flow_time * (times.flow_time() / scale)
    if weights.late_jobs:
        cost += weights.late_jobs * times.late_jobs()
    if weights.tardiness or weights.flow_time or weights.late_jobs:
        cost = max(cost, joint_bound(relaxed, weights, times.completion))

    cost += weights.makespan * (makespan / scale)
    if weights.max_tardiness:
        cost += weights.max_tardiness * (times.max_tardiness() / scale)
    if weights.setup_time:
        cost += weights.setup_time * (least_setup_time(relaxed) / scale)
    # Where the cap cannot be met after all, every fitness is just above the ceiling.
    return cost if cap is None else min(cost, pricing.ceiling)
