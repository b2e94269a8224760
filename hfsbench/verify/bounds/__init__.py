"""Quick lower bounds on the fitness, valid for every schedule, with or without overtaking."""

from weakref import WeakKeyDictionary

from hfsbench.costs.measures import MEASURES
from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import Weights
from hfsbench.verify.bounds.loads import least_load_cost, least_setup_time
from hfsbench.verify.bounds.relaxation import Relaxation
from hfsbench.verify.bounds.timing import Timing

# The rules and the optional fields under which the bounds hold.
SUPPORTED = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups", "weight", "makespan_cap",
    "buffer", "max_wait", "transport", "downtime", "breaks", "shifts", "factory",
    "due_from", "earliness_weight", "idle_kw", "idle_period", "speeds",
})  # fmt: skip
_KNOWN: WeakKeyDictionary[Pricing, float] = WeakKeyDictionary()


def lower_bound(pricing: Pricing) -> float | None:
    """Return a fitness that no schedule can beat, or None where none is known.

    It is the weighted sum of a bound on the cost of the loads and one on each other measure. A
    measure without a bound counts as 0.
    """
    if pricing.weights is None:
        return None
    if not pricing.weights.features(pricing.instance).difference(MEASURES) <= SUPPORTED:
        return None
    if pricing not in _KNOWN:
        _KNOWN[pricing] = float(_bound(pricing, pricing.weights))
    return _KNOWN[pricing]


def _bound(pricing: Pricing, weights: Weights) -> float:
    relaxed, scale = Relaxation(pricing.instance), pricing.instance.ticks_per_unit
    timing, cap = Timing(relaxed), weights.makespan_cap
    makespan = 0
    if weights.makespan or cap is not None or "idle_period" in weights.features(pricing.instance):
        makespan = timing.makespan()
    if cap is not None and makespan > pricing.cap_ticks:
        return pricing.ceiling + (makespan / scale - cap)

    cost = weights.makespan * (makespan / scale) + least_load_cost(relaxed, weights, makespan)
    bounds = {
        "tardiness": lambda: timing.tardiness() / scale,
        "flow_time": lambda: timing.flow_time() / scale,
        "late_jobs": timing.late_jobs,
        "max_tardiness": lambda: timing.max_tardiness() / scale,
        "setup_time": lambda: least_setup_time(relaxed) / scale,
    }
    for name, weight in weights.by_measure().items():
        if weight and name in bounds:
            cost += weight * bounds[name]()
    # Where the cap cannot be met after all, every fitness is just above the ceiling.
    return cost if cap is None else min(cost, pricing.ceiling)
