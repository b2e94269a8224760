"""Algorithms whose result is known: they delay one schedule by as much as their parameters err."""

import math
import os
import signal
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from hfsbench import Schedule, parameter


def submit_late(search, share):
    """Run the jobs one after another, later by a share of the time that this takes."""
    instance = search.instance
    times = instance.times[:, instance.first_machine[:-1]]
    start = (times.cumsum().reshape(times.shape) - times) + round(share * times.sum())
    search.submit(Schedule.from_starts(instance, np.zeros_like(start), start))


@dataclass
class Bowl:
    """Best at x=0.5, n=9, rate=0.01 and mode=c, which is no row of the L9. x matters most."""

    x: float = parameter(0.1, tune=(0.0, 1.0))
    n: int = parameter(2, low=1, tune=(1, 9))
    rate: float = parameter(0.5, above=0, tune=(0.0001, 1.0), log=True)
    mode: Literal["a", "b", "c"] = parameter("a", tune=["a", "b", "c"])

    def solve(self, search):
        error = 12 * (self.x - 0.5) ** 2 + ((self.n - 9) / 8) ** 2 + 0.5 * (self.mode != "c")
        error += (math.log10(self.rate) + 2) ** 2 / 4
        if log := os.environ.get("MADE_UP_LOG"):
            with Path(log).open("a") as file:
                file.write(f"{self} {search.rng.bit_generator.seed_seq.entropy}\n")
            if str(len(Path(log).read_text().splitlines())) == os.environ.get("MADE_UP_KILL_AT"):
                os.kill(os.getppid(), signal.SIGKILL)  # the study, which the test started
                os._exit(0)
        submit_late(search, error + 0.02 * search.rng.random())


@dataclass
class Switch:
    """Over the ranges, is_on causes a variance of 4, rate one of 4 ÷ 3, and idle none."""

    is_on: bool = parameter(False, tune=[False, True])
    rate: float = parameter(0.5, tune=(0.0001, 1.0), log=True)
    idle: float = parameter(0.5, tune=(0.0, 1.0))

    def solve(self, search):
        submit_late(search, 4 * self.is_on + math.log10(self.rate) + 4)


@dataclass
class Placebo:
    x: float = parameter(0.5, tune=(0.0, 1.0))

    def solve(self, search):
        """The luck differs with x, but no x is better."""
        luck = np.random.default_rng([search.rng.integers(2**32), round(1e9 * self.x)])
        submit_late(search, luck.random())


@dataclass
class Fragile:
    a: int = parameter(1, tune=[1, 2, 3])
    b: int = parameter(1, tune=[1, 2, 3])

    def __post_init__(self):
        if (self.a, self.b) == (1, 2):
            raise ValueError("b must not follow a")

    def solve(self, search):
        if (self.a, self.b) == (2, 1):
            raise ZeroDivisionError("oops")
        if (self.a, self.b) == (2, 2):
            os._exit(3)
        submit_late(search, 6 - self.a - self.b)


@dataclass
class Unmarked:
    share: float = parameter(0.5, low=0, high=1)
    greedy: bool = False
    move: Literal["swap", "shift"] = "swap"
    size: int = parameter(5, low=1, high=100_000)
    weights: tuple[int, int] = (1, 1)

    def solve(self, search):
        submit_late(search, self.share + self.weights[0])


@dataclass
class Broken:
    x: float = parameter(0.5, tune=(0.0, 1.0))

    def solve(self, search):
        raise RuntimeError("never works")


@dataclass
class Bare:
    def solve(self, search):
        submit_late(search, 0)


Wide = make_dataclass(
    "Wide", [(f"p{i}", float, parameter(0.5, tune=(0.0, 1.0))) for i in range(14)], bases=(Bare,)
)
Wide.__module__ = __name__
