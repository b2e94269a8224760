"""What a cost model that prices schedules itself returns."""

import re
from collections.abc import Mapping

import numpy as np

from hfsbench.costs.measures import MEASURES
from hfsbench.errors import PluginError
from hfsbench.shop.arrays import Floats

MOST_VALUES = 50
_NAME = re.compile(r"[A-Za-z]\w{0,49}", re.ASCII)  # so that any table and MLflow can take it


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
