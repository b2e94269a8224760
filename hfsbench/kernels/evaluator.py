"""The Python face of the kernels: it checks candidates, so that compiled code need not."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.costs.measures import features_in_use
from hfsbench.costs.pricing import Pricing
from hfsbench.errors import InputError, Unsupported, listing
from hfsbench.kernels import candidates, general
from hfsbench.kernels.batches import price_batch, time_batch
from hfsbench.kernels.compiling import bind
from hfsbench.kernels.layout import SUPPORTED, lay_out_prices, lay_out_shop, make_scratch
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.schedule import Schedule


class Evaluator:
    """Prices the candidates of one instance under one cost model.

    A batch is ``orders[row, place]`` with ``choices[row, stage, job]``; the latter has no rows
    where each job takes the machine that would finish it first.

    The way to decode and price is chosen once. Where `lanes` and `scalar` support all the features
    in use, they do both. Otherwise a decoder returns timetables, and `Pricing` prices them.

    Attributes
    ----------
    unsupported
        The features in use that `lanes` and `scalar` lack.
    """

    def __init__(self, pricing: Pricing, *, machine_keys: bool, fifo: bool = True) -> None:
        self.pricing = pricing
        self.instance = instance = pricing.instance
        self.machine_keys = machine_keys
        self.shop = lay_out_shop(pricing, fifo)
        weights = pricing.weights
        self.unsupported = features_in_use(instance, pricing.measures) - SUPPORTED
        self.prices = None
        if weights and not self.unsupported:
            self.prices = lay_out_prices(pricing, weights, self.shop)
        if fifo and instance.rules <= SUPPORTED:
            self._fill_timetables = time_batch
        elif unknown := sorted(instance.rules - general.SUPPORTED_RULES):
            raise Unsupported(f"No decoder supports {listing(unknown)}.")
        else:
            self._fill_timetables = general.place_jobs
        self.scratch = make_scratch(instance)
        self._options = candidates.lay_out_options(instance)
        self._jobs, self._stages = instance.n_jobs, instance.n_stages
        self._price_batch: Any = None
        self._choose: Any = None
        self._copy: Any = None
        self.no_choices = np.empty((0, self._stages, self._jobs), np.int8)
        self.dimension = self._jobs + machine_keys * int((instance.eligible_counts > 1).sum())

    def read_keys(self, given: ArrayLike) -> tuple[Ints, Ints]:
        """Turn rows of keys into a batch."""
        keys = _array(given, "keys", "biuf").astype(np.float64, order="C")
        if keys.ndim != 2 or keys.shape[1] != self.dimension:
            raise InputError(f"keys needs the shape (rows, {self.dimension}), not {keys.shape}.")
        if candidates.clip_keys(keys):
            row, column = np.argwhere(np.isnan(keys))[0]
            raise InputError(f"Key {column} in row {row} of keys is NaN.")
        orders = np.empty((len(keys), self._jobs), np.int32)
        if self._jobs <= candidates.MOST_JOBS_TO_RANK:
            candidates.rank_keys(keys, orders)
        else:
            orders[:] = np.argsort(keys[:, : self._jobs], axis=1, kind="stable")
        if not self.machine_keys:
            return orders, self.no_choices
        choices = np.empty((len(keys), self._stages, self._jobs), np.int8)
        self._choose = self._choose or bind(candidates.choose_by_keys, self._options, keys, choices)
        self._choose(self._options, keys, choices)
        return orders, choices

    def read_orders(self, given: ArrayLike, machines: ArrayLike | None) -> tuple[Ints, Ints]:
        """Turn rows of job orders, with or without machines, into a batch."""
        wide = _array(given, "orders", "iu").astype(np.int64, order="C")
        if wide.ndim != 2 or wide.shape[1] != self._jobs:
            raise InputError(f"orders needs the shape (rows, {self._jobs}), not {wide.shape}.")
        orders = np.empty(wide.shape, np.int32)
        if (row := candidates.copy_orders(wide, orders)) >= 0:
            raise InputError(f"Row {row} of orders {_fault(wide[row])}.")
        if machines is None:
            return orders, self.no_choices

        wide = _array(machines, "machines", "iu").astype(np.int64, order="C")
        if wide.shape != (shape := (len(orders), self._jobs, self._stages)):
            raise InputError(f"machines needs the shape {shape}, not {wide.shape}.")
        choices = np.empty((len(orders), self._stages, self._jobs), np.int8)
        self._copy = self._copy or bind(candidates.copy_machines, self._options, wide, choices)
        row, job, stage = self._copy(self._options, wide, choices)
        if row >= 0:
            eligible = np.flatnonzero(self.instance.times[job, self.instance.machines_of(stage)])
            raise InputError(
                f"machines[{row}, {job}, {stage}] is {wide[row, job, stage]}, but the machines of "
                f"that stage that can take that job are {eligible.tolist()}."
            )
        return orders, choices

    def price(self, orders: Ints, choices: Ints) -> Floats:
        """Return ``[column, row]`` for a batch, with the `Pricing.columns`."""
        values = np.empty((len(self.pricing.columns), len(orders)))
        if self.prices is not None:
            arguments = self.shop, self.prices, self.scratch, orders, choices, values
            self._price_batch = self._price_batch or bind(price_batch, *arguments)
            self._price_batch(*arguments)
        elif len(orders):
            parts = self._timetables(orders, choices).swapaxes(0, 1)
            values = self.pricing.price_timetables(*parts)
        return values

    def schedule(self, order: Ints, machines: Ints | None) -> Schedule:
        """Decode one candidate in full; ``machines`` is ``[job, stage]``."""
        batch = self.read_orders(order[None], None if machines is None else machines[None])
        return Schedule(self.instance, *self._timetables(*batch)[0])

    def _timetables(self, orders: Ints, choices: Ints) -> Ints:
        timetables = np.zeros((len(orders), 4, self._jobs, self._stages), np.int64)
        timetables[:, 0] = -1
        self._fill_timetables(self.shop, self.scratch, orders, choices, timetables)
        return timetables


def _array(given: ArrayLike, name: str, kinds: str) -> Any:
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length.") from None
    if array.dtype.kind not in kinds and array.size:
        wanted = "real numbers" if "f" in kinds else "integers"
        raise InputError(f"{name} must hold {wanted}, not {array.dtype}.")
    return array


def _fault(order: Ints) -> str:
    for job in order[(order < 0) | (order >= len(order))]:
        return f"has job {job}, but jobs go from 0 to {len(order) - 1}"
    counts = np.bincount(order, minlength=len(order))
    return f"repeats job {counts.argmax()} and lacks job {counts.argmin()}"
