"""The fitness as a sum with whole coefficients, which is all that CP-SAT takes."""

from collections.abc import Iterator

from ortools.sat.python.cp_model import LinearExpr

from hfsbench_algorithms.cpsat.groups import Group
from hfsbench_algorithms.cpsat.power import power_terms
from hfsbench_algorithms.cpsat.scaling import least_scale, scaled
from hfsbench_algorithms.cpsat.variables import Term, Variables

_LARGEST_SUM = 2**58  # clear of the solver's 64 bits
_FINEST = 1e10  # the least coefficient that prices without a common unit are scaled to


def add_objective(v: Variables) -> float:
    """Minimise the fitness times a scale, and return that scale.

    Prices that do not scale to whole numbers are rounded down, so that the solver's bound divided
    by the scale is a bound on the true fitness, to the precision of floating point.
    """
    terms = [*_time_terms(v), *_due_date_terms(v), *_load_terms(v), *power_terms(v)]
    scale = _scale(terms)
    whole = [scaled(term.price, scale) for term in terms]
    v.cp.minimize(LinearExpr.weighted_sum([term.amount for term in terms], whole))
    return scale


def _time_terms(v: Variables) -> Iterator[Term]:
    shop, weights = v.shop, v.layout.weights
    per_unit, hinted = shop.ticks_per_unit, v.start.completion
    if weights.makespan:
        yield Term(weights.makespan / per_unit, v.makespan, v.horizon)
    for job, completion in enumerate(v.completions):
        if weights.flow_time:
            yield Term(weights.flow_time / per_unit, completion - int(shop.release[job]), v.horizon)
        price = weights.tardiness * float(shop.weight[job])
        if price and (due := int(shop.due[job])) < v.horizon:
            late = v.integer(0, v.horizon - due, max(hinted[job] - due, 0))
            v.cp.add(late >= completion - due)
            yield Term(price / per_unit, late, v.horizon)
        price = weights.earliness * float(shop.earliness_weight[job])
        if price and (opens := int(shop.window_opens[job])):
            early = v.integer(0, opens, max(opens - hinted[job], 0))
            v.cp.add(early >= opens - completion)
            yield Term(price / per_unit, early, opens)


def _due_date_terms(v: Variables) -> Iterator[Term]:
    """Count the late jobs, and measure the longest tardiness."""
    shop, weights, hinted = v.shop, v.layout.weights, v.start.completion
    due_dates = {job: due for job, due in enumerate(shop.due.tolist()) if due < v.horizon}
    if weights.late_jobs:
        for job, due in due_dates.items():
            is_late = v.boolean(hinted[job] > due)
            v.cp.add(v.completions[job] <= due).only_enforce_if(~is_late)
            yield Term(weights.late_jobs, is_late, 1)
    if weights.max_tardiness:
        longest = v.integer(0, v.horizon, max((hinted - shop.due).max(), 0))
        for job, due in due_dates.items():
            v.cp.add(longest >= v.completions[job] - due)
        yield Term(weights.max_tardiness / shop.ticks_per_unit, longest, v.horizon)


def _load_terms(v: Variables) -> Iterator[Term]:
    setup_price = v.layout.weights.setup_time / v.shop.ticks_per_unit
    for group in v.layout.groups:
        longest = v.shop.longest_loads[:, group.machine].tolist()
        parts = 1 if group.setups is None else len(group.jobs) + 1
        for job, load in v.loads[group].items():
            price, for_setup = float(group.prices[job]), setup_price
            if v.shop.speeds[group.machine]:
                yield from _speed_terms(v, group, job)
                for_setup += price
            elif price:
                yield Term(price, load, longest[job] * parts)
            if for_setup and group.setups is not None:
                setup = load - v.time_on(group, job)
                yield Term(for_setup, setup, longest[job] * (parts + 1))
        if group.service_cost:
            yield _services(v, group, sum(longest))


def _speed_terms(v: Variables, group: Group, job: int) -> Iterator[Term]:
    for speed, runs in zip(group.speeds, v.runs_at[group][job], strict=True):
        if price := float(speed.prices[job]):
            yield Term(price, int(speed.times[job]) * runs, int(speed.times[job]))


def _services(v: Variables, group: Group, longest: int) -> Term:
    """Count a machine's services: enough to cover its load, less what rounding forgives."""
    interval = int(v.shop.maintenance_interval[group.machine])
    forgiven = (interval - 1) // 2 if v.layout.weights.maintenance_rounding == "nearest" else 0
    most = longest // interval + 1
    services = v.integer(0, most, -((forgiven - v.hinted_load(group.machine)) // interval))
    v.cp.add(v.total_load(group) <= interval * services + forgiven)
    return Term(group.service_cost, services, most)


def _scale(terms: list[Term]) -> float:
    """Return the least scale that makes all prices whole, or else one that leaves little over."""
    prices = {term.price for term in terms}
    if not prices:
        return 1.0
    largest = sum(term.price * max(term.most, 1) for term in terms)
    return least_scale(prices, min(_FINEST / min(prices), _LARGEST_SUM / largest))
