"""The 120 flow shops of Taillard (1993), from his generator and its published seeds."""

from dataclasses import dataclass

import numpy as np

from hfsbench.instances.sets.tables import read_table
from hfsbench.shop.build import make_instance
from hfsbench.shop.instance import Instance

NAMES = tuple(f"ta{number:03}" for number in range(1, 121))
_MULTIPLIER, _MODULUS = 16807, 2**31 - 1


@dataclass(frozen=True)
class Taillard:
    """One machine a stage and times from 1 to 99. The name fixes everything."""

    def generate(self, name: str) -> Instance:
        """Draw the instance of this name."""
        row = read_table("taillard")[NAMES.index(name)]
        jobs, stages, state = int(row["jobs"]), int(row["stages"]), int(row["seed"])
        times = []
        for _ in range(stages * jobs):
            state = _MULTIPLIER * state % _MODULUS
            times.append(1 + 99 * state // _MODULUS)
        return make_instance(np.reshape(times, (stages, jobs)).T, [1] * stages, name=name)
