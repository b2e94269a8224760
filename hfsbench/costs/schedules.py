"""What a cost model that does its own pricing is given."""

from dataclasses import dataclass, field

import numpy as np

from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance


@dataclass(frozen=True, eq=False)
class Schedules:
    """A batch of decoded schedules, with all times in the instance's own unit.

    Attributes
    ----------
    instance
        The shop. Its own times are in ticks.
    machine
        ``[row, job, stage]``, counted from 0 within the stage; −1 where the job skips the stage.
    setup_start, start, end
        ``[row, job, stage]``; 0 where the job skips the stage.
    completion
        ``[row, job]``.
    speed
        ``[row, job, stage]``, the place among the machine's speeds; 0 where it has none.
    """

    instance: Instance
    machine: Ints
    setup_start: Floats
    start: Floats
    end: Floats
    completion: Floats
    speed: Ints = field(default=None, kw_only=True)  # type: ignore[arg-type]

    @classmethod
    def _from_ticks(
        cls,
        instance: Instance,
        machine: Ints,
        setup_start: Ints,
        start: Ints,
        end: Ints,
        speed: Ints | None,
    ) -> "Schedules":
        runs, scale = machine >= 0, instance.ticks_per_unit
        times = [np.where(runs, each, 0) / scale for each in (setup_start, start, end)]
        completion = np.maximum(times[2].max(axis=2), instance.release / scale)
        speed = np.zeros_like(machine) if speed is None else speed
        return cls(instance, machine, times[0], times[1], times[2], completion, speed=speed)

    @property
    def due(self) -> Floats:
        """The due date of each job; infinite where it has none."""
        ticks = self.instance.due
        return np.where(ticks == NEVER_DUE, np.inf, ticks / self.instance.ticks_per_unit)
