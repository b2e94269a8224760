"""Verifying a schedule and pricing it afresh, with none of the decoders' code."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hfsbench.costs.measures import MEASURES
from hfsbench.costs.needs import available_measures
from hfsbench.costs.pricing import Pricing
from hfsbench.costs.schedules import Schedules
from hfsbench.costs.weights import is_close
from hfsbench.errors import CheckError
from hfsbench.shop.schedule import Schedule
from hfsbench.verify.operations import Operations
from hfsbench.verify.power import energy_and_cost
from hfsbench.verify.rules import broken_rules

_MOST_NAMED = 3


@dataclass(frozen=True)
class Evaluation:
    """What a valid schedule costs. ``terms`` has every measure and cost term that has data."""

    fitness: float
    feasible: bool
    objectives: tuple[float, ...]
    terms: dict[str, float]


def evaluate_schedule(
    schedule: Schedule, pricing: Pricing, *, sequencing: str = "fifo"
) -> Evaluation:
    """Price a schedule, or raise `CheckError` with the first rules that it breaks."""
    ops = Operations(schedule)
    if broken := list(islice(broken_rules(schedule, ops, sequencing=sequencing), _MOST_NAMED)):
        raise CheckError(f"The schedule is invalid. {' '.join(broken)}")
    weights = pricing.weights
    terms = _measures(ops, pricing.rounding)
    if weights is None:
        arrays = schedule.machine, schedule.setup_start, schedule.start, schedule.end
        rows = (each[None] for each in (*arrays, schedule.speed))
        batch = Schedules._from_ticks(schedule.instance, *rows)
        # A value of the model's takes the place of a measure of the same name.
        terms |= {name: float(values[0]) for name, values in pricing.price(batch).items()}
        cost = terms.pop("fitness")
    else:
        charges = {name: getattr(weights, name) * value for name, value in terms.items()}
        cost = sum(charges.values())
    objectives = tuple(terms.get(name, cost) for name in pricing.objectives)
    if weights:  # a term takes the place of a measure of the same name
        terms |= {term: charges[name] for term, name in weights.terms.items() if name in charges}
    if (excess := terms["makespan"] - pricing.cap) > 0:
        return Evaluation(pricing.ceiling + excess, False, objectives, terms)
    return Evaluation(cost, True, objectives, terms)


def mismatch(schedule: Schedule, claimed: Mapping[str, float]) -> str:
    """Name a rule that a schedule breaks, or a claimed measure that it does not have; or nothing.

    Whatever a cost model may have defined, by its rounding or under a newer name, is passed over.
    """
    ops = Operations(schedule)
    if rule := next(broken_rules(schedule, ops), ""):
        return rule
    for name, value in _measures(ops, "up").items():
        is_fixed = MEASURES[name].is_original and name != "maintenance"
        if is_fixed and not is_close(value, claimed.get(name, value)):
            return f"Its {name} is {value:g}, not {claimed[name]:g}."
    return ""


def measures_of(schedule: Schedule) -> dict[str, float]:
    """Return the measures that the shop has data for, without checking the schedule."""
    return _measures(Operations(schedule), "up")


def _measures(ops: Operations, rounding: str) -> dict[str, float]:
    shop = ops.instance
    scale, available = shop.ticks_per_unit, available_measures(shop)
    durations = ops.setup + ops.time
    loads = np.zeros(shop.n_machines, np.int64)
    np.add.at(loads, ops.machine, durations)
    interval = np.maximum(shop.maintenance_interval, 1)
    whole, rest = np.divmod(loads, interval)
    started = {"up": rest > 0, "nearest": 2 * rest >= interval, "none": rest / interval}[rounding]
    late = np.maximum(ops.completion - shop.due, 0)
    early = np.maximum(shop.window_opens - ops.completion, 0)
    measures = {
        "makespan": ops.completion.max() / scale,
        "tardiness": (late * shop.weight).sum() / scale,
        "flow_time": (ops.completion - shop.release).sum() / scale,
        "busy_time": loads.sum() / scale,
        "energy": (loads * shop.power_kw).sum() / scale * shop.minutes_per_unit / 60,
        "maintenance": ((whole + started) * shop.maintenance_cost).sum(),
        "operating_cost": (durations * shop.rates[ops.job, ops.machine]).sum() / scale,
        "late_jobs": np.count_nonzero(late),
        "max_tardiness": late.max() / scale,
        "setup_time": ops.setup.sum() / scale,
        "earliness": (early * shop.earliness_weight).sum() / scale,
    }
    if "energy" in available and not shop.features.isdisjoint({"speeds", "idle_kw", "tariff"}):
        measures["energy"], measures["energy_cost"] = energy_and_cost(ops)
    return {name: float(measures[name]) for name in available}
