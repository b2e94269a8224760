"""The kernels that an `Evaluator` calls, bound to its tables."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from hfsbench.kernels import candidates
from hfsbench.kernels.batches import TIMED, Tables, decoder_call, price_batch
from hfsbench.kernels.compiling import bind

# Not contiguous, so that the kernel that is bound for it takes arrays of any strides.
NO_MACHINES = np.zeros((2, 2, 4), np.int64)[..., ::2]
_NO_ORDERS, _NO_FLOATS = np.empty((0, 0), np.int32), np.empty((0, 0))


class BoundKernels:
    """Compiles or loads each kernel at its first use. It then takes only the arrays of a batch.

    These are no properties of `Evaluator`, since a cached property slows the reading of all of an
    object's attributes.

    Attributes
    ----------
    batch_call, timetable_call
        The kernels of `price_batch` and `fill_timetables`, with examples of their arguments.
    """

    def __init__(self, tables: Tables, eligibility: candidates.Eligibility, decoder: int) -> None:
        self._tables, self._eligibility = tables, eligibility
        self.batch_call = price_batch, tables, _NO_ORDERS, tables.no_choices, _NO_FLOATS
        self.timetable_call = decoder_call(tables, decoder)

    @cached_property
    def read_keys(self) -> Any:
        """`candidates.read_keys`."""
        example = _NO_FLOATS, _NO_ORDERS, self._tables.no_choices
        return partial(bind(candidates.read_keys, self._eligibility, *example), self._eligibility)

    @cached_property
    def read_orders(self) -> Any:
        """`candidates.read_orders`."""
        example = NO_MACHINES[0], NO_MACHINES, _NO_ORDERS, self._tables.no_choices
        return partial(bind(candidates.read_orders, self._eligibility, *example), self._eligibility)

    @cached_property
    def price_batch(self) -> Any:
        """`batches.price_batch`."""
        return partial(bind(*self.batch_call), self._tables)

    @cached_property
    def price_timed(self) -> Any:
        """`batches.price_timed`."""
        return partial(bind(*decoder_call(self._tables, TIMED)), self._tables)

    @cached_property
    def fill_timetables(self) -> Any:
        """The decoder for single rows, which takes orders, choices and timetables."""
        return partial(bind(*self.timetable_call), *self.timetable_call[1:-3])
