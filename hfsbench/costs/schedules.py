"""What a cost model that does its own pricing is given, and what it may return."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from hfsbench.costs.measures import MEASURES
from hfsbench.errors import PluginError
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.fields import NEVER_DUE
from hfsbench.shop.instance import Instance

MOST_VALUES = 50
_NAME = re.compile(r"[A-Za-z]\w{0,49}", re.ASCII)  # so that any table and MLflow can take it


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


def named_values(returned: object, rows: int, called: str) -> dict[str, Floats]:
    """Check the fitness of a batch, or a mapping of names to values that includes it."""
    if not isinstance(returned, Mapping):
        return {"fitness": _numbers(returned, rows, called, "")}
    if "fitness" not in returned:
        raise PluginError(f"{called} returned named values without 'fitness'.")
    if len(returned) > MOST_VALUES:
        raise PluginError(f"{called} returned {len(returned)} values; the limit is {MOST_VALUES}.")
    for name in returned:
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise PluginError(
                f"{called} named a value {name!r}. Use up to 50 of a to z, digits and "
                "underscores, with a letter first."
            )
        if name in MEASURES and MEASURES[name].is_original:
            raise PluginError(f"{called} named a value '{name}', which is a measure. Rename it.")
    return {name: _numbers(each, rows, called, f" in '{name}'") for name, each in returned.items()}


def _numbers(given: object, rows: int, called: str, where: str) -> Floats:
    values = np.asarray(given)
    if values.shape != (rows,) or values.dtype.kind not in "iuf":
        raise PluginError(
            f"{called} must return one number for each of {rows} schedules{where}, "
            f"not {values.dtype} of the shape {values.shape}."
        )
    if not np.isfinite(values).all():
        raise PluginError(f"{called} priced a schedule as NaN or infinite{where}.")
    return values.astype(np.float64)
