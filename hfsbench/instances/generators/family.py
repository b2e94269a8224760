"""The built-in family ``j{jobs}c{stages}{layout}{number}``, after Ullah et al. (2023)."""

import re
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from hfsbench.instances.generators.draws import Draws
from hfsbench.instances.generators.options import name_with_settings
from hfsbench.parameters import parameter
from hfsbench.shop.arrays import Ints
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance
from hfsbench.shop.limits import MAX_STAGES, check_limit, check_size

FAMILY_NAME = re.compile(r"j([1-9]\d{0,11})c([1-9]\d{0,11})([a-d])(0|[1-9]\d*)", re.ASCII)
_SHORTEST, _LONGEST = 3, 20
# Power, rates and maintenance span the two worked examples of the papers.
POWER_CENTI_KW, RATE, SERVICE_TENS = (156, 184), (2, 30), (12, 20)


@dataclass(frozen=True)
class Family:
    """Unrelated machines with times from 3 to 20 minutes, and data for every cost model."""

    distribution: Literal["uniform", "normal"] = parameter("uniform", help="of the times")
    seed: int = parameter(0, low=0, help="of the instance, apart from the run's")

    def generate(self, name: str) -> Instance:
        """Draw the instance of this name."""
        match = FAMILY_NAME.fullmatch(name)
        assert match
        jobs, stages = int(match[1]), int(match[2])
        check_limit(stages, MAX_STAGES, "stages")
        counts = _machine_counts(match[3], stages)
        check_size(jobs, counts)
        draws, machines = Draws(name, self.seed), sum(counts)
        times = self._times(draws, jobs, machines)
        return make_instance(
            times,
            counts,
            name=name_with_settings(name, self),
            due=_due_dates(draws, times, counts),
            power_kw=draws.integers("power", *POWER_CENTI_KW, machines) / 100,
            rates=draws.integers("rate", *RATE, machines),
            maintenance_interval=10 * draws.integers("interval", 8, 15, machines),
            maintenance_cost=10 * draws.integers("service", *SERVICE_TENS, machines),
            notes=[f"The built-in {name} is generated; it is not a file of Carlier and Néron's."],
        )

    def _times(self, draws: Draws, jobs: int, machines: int) -> Ints:
        if self.distribution == "uniform":
            return draws.integers("times", _SHORTEST, _LONGEST, jobs, machines)
        # The range spans six standard deviations; the tails fall on its ends.
        normal = NormalDist((_SHORTEST + _LONGEST) / 2, (_LONGEST - _SHORTEST) / 6)
        edges = [normal.cdf(time + 0.5) for time in range(_SHORTEST, _LONGEST)]
        return _SHORTEST + np.searchsorted(edges, draws.uniform("times", jobs, machines))


def _machine_counts(layout: str, stages: int) -> list[int]:
    counts = [2 if layout in "ab" else 3] * stages
    if layout != "d":
        counts[0 if layout == "b" else (stages - 1) // 2] -= 1
    return counts


def _due_dates(draws: Draws, times: Ints, counts: list[int]) -> Ints:
    """Draw each due date between the job's shortest route and an estimate of the makespan."""
    first = np.cumsum([0, *counts[:-1]])
    shortest = np.minimum.reduceat(times, first, axis=1).sum(axis=1)
    work = np.add.reduceat(times.sum(axis=0), first) // np.square(counts)
    estimate = int(work.max() + shortest.sum() // len(times))
    return draws.integers("due", shortest, np.maximum(shortest, estimate), len(times))
