"""The problems and budgets that an algorithm is tried on."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hfsbench.costs.schedules import Schedules
from hfsbench.search.budget import Budget
from hfsbench.search.task import Sequencing
from hfsbench.shop.arrays import Floats
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_JOBS

_USUAL = Budget(evaluations=1010)  # some generations, the last of them cut short
BUDGETS = {
    "budget.evaluations=1": Budget(evaluations=1),
    "budget.iterations=1": Budget(iterations=1),
    "budget.iterations=3": Budget(iterations=3),
    "budget.seconds=0.02": Budget(seconds=0.02),
    "budget.ms_per_operation=1": Budget(ms_per_operation=1),
    "a budget.target that every schedule meets": Budget(target=1e9),
}
_LARGE_STAGES = 10


@dataclass(frozen=True)
class Case:
    label: str
    instance: Instance
    cost: Any
    budget: Budget = _USUAL
    seed: int = 1
    sequencing: Sequencing = "fifo"


class _OwnPricing:
    """A cost model without weights, whose fitness is negative for good schedules."""

    def price(self, schedules: Schedules) -> Floats:
        return np.abs(schedules.completion - schedules.due).sum(axis=1) - 60


def small_shops() -> dict[str, Instance]:
    """Return shops so small that an exact solver, which no count of evaluations stops, is quick."""
    rng = np.random.default_rng(0)
    times = rng.integers(2, 20, (4, 3))
    skipping = rng.integers(2, 20, (5, 5)) * (1 - np.eye(5, dtype=int))  # [job, machine]
    skipping[0, :2] = skipping[4] = 0
    setups = {machine: rng.integers(0, 9, (5, 4)) / 2 for machine in (0, 1, 3)}
    return {
        "a plain shop": _shop(times),
        "a shop with one job": _shop(times[:1]),
        "a shop with two jobs": _shop(times[:2]),
        "a shop with one stage": _shop(times[:, :1], machines=(2,)),
        "a shop whose jobs all take the same time": _shop(np.ones((4, 2)), machines=(1, 1)),
        "a shop whose jobs skip stages and machines": _shop(skipping, skips={1: [1]}),
        "a shop with setups and release dates": _shop(
            times, setups=setups, release=[0, 7, 30, 2.5]
        ),
    }


def shops_with_rules() -> dict[str, Instance]:
    """Return two small shops that have all the rules of timing between them."""
    times = np.random.default_rng(0).integers(2, 20, (4, 3))
    return {
        "a shop with blocking, a limit on waiting and transport": _shop(
            times, buffer=[0, 1], max_wait=[np.nan, 3], transport=2
        ),
        "a shop with downtime, breaks, shifts and factories": _shop(
            times,
            downtime={0: [[5, 20]]},
            breaks={2: [[25, 32]]},
            calendar={"start": "2026-03-02", "hours": "06:00-08:00"},
            hours={3: "07:00-08:00"},
            factory={0: "East", 1: "West", 3: "East", 4: "West"},
        ),
    }


def crowded_shop() -> Instance:
    """Return a shop with long setups on all machines, in which many things happen at once."""
    rng = np.random.default_rng(0)
    setups = {machine: rng.integers(5, 15, (13, 12)) for machine in range(8)}
    return _shop(rng.integers(2, 20, (12, 3)), machines=(3, 2, 3), setups=setups)


def cases_with_rules() -> list[Case]:
    """Return a case for each of those shops, one without and one with machine keys."""
    pairs = zip(shops_with_rules().items(), ("makespan", "chfs"), strict=True)
    return [Case(f"on {label}, with cost={cost}", shop, cost) for (label, shop), cost in pairs]


def small_cases() -> list[Case]:
    """Return the small shops under each kind of cost model and sequencing."""
    shops = small_shops()
    plain = shops["a plain shop"]
    cases = [
        Case(f"on {label}, with cost={cost}", shop, cost)
        for label, shop in shops.items()
        for cost in ("makespan", "chfs")
    ]
    others = [
        Case(f"on a plain shop, with cost={cost}", plain, cost)
        for cost in ("operational", "bi_objective", "energy")
    ]
    own = Case("with a cost model that has no weights, and negative costs", plain, _OwnPricing)
    # Overtaking would shorten this shop's makespan from 14 to 12.
    tempting = _shop([[1, 4, 4, 1], [4, 1, 1, 4]], machines=(1, 1, 1, 1))
    in_order = [
        Case("with sequencing=permutation", shop, "makespan", sequencing="permutation")
        for shop in (tempting, plain)
    ]
    return [*cases[:2], *others, own, *in_order, *cases[2:]]


def large_cases() -> list[Case]:
    """Return a shop with the most jobs that hfsbench takes, without and with machine keys."""
    times = np.random.default_rng(0).integers(2, 20, (MAX_JOBS, _LARGE_STAGES))
    shop = _shop(times, machines=(2,) * _LARGE_STAGES)
    return [
        Case(f"on {MAX_JOBS:,} jobs, with cost={cost}", shop, cost) for cost in ("makespan", "chfs")
    ]


def _shop(times: Any, machines: tuple[int, ...] = (2, 1, 2), **more: Any) -> Instance:
    """Give a shop the data for every bundled cost model."""
    steps = np.arange(1, sum(machines) + 1)
    return make_instance(
        times, machines, due=25 + 8 * np.arange(len(times)), power_kw=2 * steps, rates=steps / 2,
        maintenance_interval=40, maintenance_cost=10 * steps, **more,
    )  # fmt: skip
