"""What a user's cost model charges, which its name and parameters do not settle.

Its author may edit its code or a file of prices between two runs, whose fitness values then have
nothing in common. A *definition* is a hash that tells such versions apart on one instance.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from hfsbench.costs.weights import Weights
from hfsbench.errors import HfsbenchError
from hfsbench.search import registry
from hfsbench.search.task import Problem
from hfsbench.shop.instance import TIMING_RULES
from hfsbench.shop.schedule import Schedule

DEFINITION = "cost_definition"
_SAMPLES = 3
_WITHOUT_HOURLY_PRICES = ("makespan", "bi_objective", "operational", "weighted")  # but for energy


@lru_cache(maxsize=1024)
def define(problem: Problem) -> str | None:
    """Hash a cost model's weights, or else its code and what it charges for some fixed schedules.

    A bundled model needs no definition.
    """
    if not problem.plugin.code:
        return None
    if weights := problem.pricing.weights:
        return define_weights(weights)
    return _hash([problem.plugin.code, *(_price(problem, turn) for turn in range(_SAMPLES))])


def define_weights(weights: Weights) -> str:
    """Hash only the measures that are charged, so that a new one leaves definitions as they are."""
    charged = {name: _rounded(each) for name, each in weights.by_measure().items() if each}
    numbers = map(_rounded, (weights.balance, weights.makespan_cap))
    return _hash([charged, *numbers, weights.second, weights.maintenance_rounding])


def _hash(content: list[Any]) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12]


def definition_of(record: Mapping[str, Any]) -> str | None:
    """Return a run's definition or else its cost model's version, with any working day."""
    parts = record.get(DEFINITION) or cost_version(record), working_day(record)
    return ", ".join(filter(None, parts)) or None


def working_day(record: Mapping[str, Any]) -> str | None:
    """Name the length of a day that sets a run's prices, since no fingerprint holds it.

    Release 0.1.0 priced every day at 24 hours.
    """
    if record.get("time_unit") != "day":
        return None
    minutes = max(record["reference"]["to_minutes"])  # 1 if no objective is a time
    charged = (name for name, weight in record["cost_parameters"].items() if weight)
    is_by_the_hour = record["cost"] not in _WITHOUT_HOURLY_PRICES or any(
        name.startswith("energy") for name in (*charged, *record.get("objective_names", ()))
    )
    return f"{minutes / 60:g}-hour day" if is_by_the_hour and minutes > 1 else None


def cost_version(record: Mapping[str, Any]) -> str | None:
    """Return the version of a run's cost model, or None for a bundled one."""
    return record.get("versions", {}).get(registry.distribution_of(registry.COSTS, record["cost"]))


def variant_of(record: Mapping[str, Any]) -> tuple[str, dict[str, Any]] | None:
    """Return the name of a run's variant, and its parameters with the version of its code."""
    if "variant" not in record:
        return None
    code = {"code-hash": record["code"].get("variant")}  # no field can have that name
    return record["variant"], record["variant_parameters"] | code


def priced_instance(record: Mapping[str, Any]) -> str:
    """Return a key for a run's instance, cost model and prices, whatever the model's version."""
    shared = [record["fingerprint"], record["cost"], record["cost_parameters"]]
    return json.dumps(shared, sort_keys=True)


def fill_definitions(records: Iterable[dict[str, Any]]) -> None:
    """Give a run without a definition that of the others with its version, if they agree.

    A run lacks one if it has no result, or if release 0.1.0 made it.
    """
    alike = defaultdict(list)
    for record in records:
        if version := cost_version(record):
            alike[priced_instance(record), version].append(record)
    for group in alike.values():
        known = {record[DEFINITION] for record in group if record.get(DEFINITION)}
        if len(known) == 1:
            (definition,) = known
            for record in group:
                record[DEFINITION] = definition


def _price(problem: Problem, turn: int) -> str | None:
    from hfsbench.verify.checker import evaluate_schedule

    try:
        schedule = _sample_schedule(problem, turn)
        return _rounded(evaluate_schedule(schedule, problem.pricing).fitness)
    except HfsbenchError:  # a model may refuse a schedule that no search would lead it to
        return None


def _sample_schedule(problem: Problem, turn: int) -> Schedule:
    """Deal the jobs out to the machines. Their order, machines and speeds follow the turn."""
    shop = problem.instance
    order = np.roll(np.arange(shop.n_jobs), turn * shop.n_jobs // _SAMPLES)
    if turn % 2:
        order = order[::-1]
    machines = np.full((shop.n_jobs, shop.n_stages), -1)
    speeds = np.zeros_like(machines)
    sequences: list[list[int]] = [[] for _ in range(shop.n_machines)]
    for job in order.tolist():
        skipped = shop.eligible_counts[job] == 0
        for stage in range(shop.n_stages):
            if not skipped[stage]:
                eligible = [unit for unit in shop.machines_of(stage) if shop.times[job, unit]]
                machine = eligible[(job + turn) % len(eligible)]
                sequences[machine].append(job)
                machines[job, stage] = machine - shop.first_machine[stage]
                speeds[job, stage] = (job + stage + turn) % max(len(shop.speeds[machine]), 1)
                skipped |= shop.skip_sets[shop.skip_set_of[job, machine]]
    if shop.rules.isdisjoint(TIMING_RULES):
        return Schedule.from_sequences(shop, sequences, speed=speeds)
    # The decoder replaces a machine of another factory, or one whose shifts the job cannot meet.
    return Schedule.from_order(shop, order, machines, speeds=speeds if any(shop.speeds) else None)


def _rounded(value: float | None) -> str | None:
    """Drop the last digits, in which two processors may differ."""
    return None if value is None else f"{value:.10g}"
