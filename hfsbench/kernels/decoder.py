"""The decoder for plugins that run their own compiled loop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import Weights
from hfsbench.errors import Unsupported, listing
from hfsbench.kernels.batches import NARROW_ORDERS, SCALAR, WIDE_ORDERS, Tables, price_batch
from hfsbench.kernels.compiling import kernel
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.schedule import Schedule


class Decoder:
    """An instance and a cost model's weights, laid out for `price_orders`.

    Parameters
    ----------
    instance, weights, sequencing
        Usually those of the `Search`. It raises `Unsupported` for a cost model without weights,
        and for a rule or a measure that the compiled decoders lack.

    Attributes
    ----------
    tables
        The first argument of `price_orders`.
    """

    def __init__(
        self, instance: Instance, weights: Weights | None, sequencing: str = "fifo"
    ) -> None:
        if weights is None:
            raise Unsupported("it needs a cost model that is weights on the measures.")
        pricing = Pricing(instance, _Fixed(weights))
        own = self._evaluator = Evaluator(pricing, machine_keys=False, fifo=sequencing == "fifo")
        if own.unsupported:
            raise Unsupported(f"its decoder does not support {listing(sorted(own.unsupported))}.")
        if own.shop.lane_bits:
            own.load_decoder(WIDE_ORDERS)
            own.load_decoder(NARROW_ORDERS)
        own.load_decoder(SCALAR)
        self.tables = own.tables

    def schedule(self, order: ArrayLike) -> Schedule:
        """Decode a complete job order, for `Search.submit`."""
        orders, _ = self._evaluator.read_orders(np.asarray(order)[None], None)
        return self._evaluator.schedule(orders[0], None)


@kernel
def price_orders(tables: Tables, orders: Ints, values: Floats) -> None:
    """Price job orders, from Python or from compiled code, with no check and no budget.

    ``orders`` is a contiguous int32 ``[row, place]`` of distinct jobs, and may leave some out. Each
    job takes the machine that would finish it first. ``values[0:3, row]`` receives the fitness,
    the makespan and the second objective. Rows are quickest in multiples of 16.
    """
    price_batch(tables, orders, tables.no_choices, values)


class _Fixed(NamedTuple):
    given: Weights

    def weights(self, instance: Instance) -> Weights:
        return self.given
