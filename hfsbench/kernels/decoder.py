"""The decoder for plugins that run their own compiled loop."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import Weights
from hfsbench.errors import InputError, Unsupported, listing
from hfsbench.kernels.batches import (
    GENERAL,
    NARROW_ORDERS,
    RULE_ORDERS,
    WIDE_ORDERS,
    Tables,
    price_batch,
)
from hfsbench.kernels.compiling import kernel
from hfsbench.kernels.evaluator import Evaluator
from hfsbench.kernels.operations import price_operations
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
        The first argument of `price_orders` and `price_operations`.
    speeds
        ``[job, stage]``: the speeds at which orders are decoded, at first 0. Change it in place,
        to numbers below ``instance.speed_counts``. It is empty where speeds change nothing.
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
        if own.shop.lane_bits and own.tables.one_by_one == GENERAL:
            own.load_decoder(RULE_ORDERS)
        elif own.shop.lane_bits:
            own.load_decoder(WIDE_ORDERS)
            own.load_decoder(NARROW_ORDERS)
        own.load_decoder(own.tables.one_by_one)
        self.tables, self.speeds = own.tables, own.tables.timing.order_speeds

    def schedule(self, order: ArrayLike) -> Schedule:
        """Decode a complete job order, for `Search.submit`."""
        orders, _ = self._evaluator.read_orders(np.asarray(order)[None], None)
        return self._evaluator.schedule(orders[0], None, self.speeds if self.speeds.size else None)


@kernel
def price_orders(tables: Tables, orders: Ints, values: Floats) -> None:
    """Price job orders, from Python or from compiled code, with no check and no budget.

    ``orders`` is a contiguous int32 ``[row, place]`` of distinct jobs, and may leave some out. Each
    job takes the machine that would finish it first. ``values[0:3, row]`` receives the fitness,
    the makespan and the second objective. Rows are quickest in multiples of 16.
    """
    price_batch(tables, orders, tables.no_choices, values)


def timed_by_rules(instance: Instance, machine: Ints, start: Ints, speed: Ints) -> Schedule:
    """Time the operations in the order of these starts; this serves `Schedule.from_sequences`."""
    by_start = np.unravel_index(np.argsort(start, axis=None, kind="stable"), start.shape)
    timetable = np.zeros((6, *start.shape), np.int64)
    timetable[0], timetable[4] = machine, speed
    operations = np.ascontiguousarray(np.transpose(by_start), np.int32)
    tables = _evaluator_of(instance, fifo=True).tables
    limit, passes = instance.horizon / instance.ticks_per_unit, 1000 + 20 * instance.n_jobs
    if price_operations(tables, operations, timetable, limit, passes) == np.inf:
        limits = " and ".join(sorted(instance.features & {"buffer", "max_wait"}))
        raise InputError(f"No times were found at which these sequences keep to {limits}.")
    return Schedule(instance, *timetable[:4], speed=speed)


def decode_order(
    instance: Instance,
    order: ArrayLike,
    machines: ArrayLike | None,
    speeds: ArrayLike | None,
    sequencing: str,
) -> Schedule:
    """Check and decode one candidate; this serves `Schedule.from_order`."""
    if sequencing not in ("fifo", "permutation"):
        raise InputError(f"sequencing must be fifo or permutation, not {sequencing!r}.")
    evaluator = _evaluator_of(instance, fifo=sequencing == "fifo")
    given = None if machines is None else np.asarray(machines)[None]
    orders, choices = evaluator.read_orders(np.asarray(order)[None], given)
    speed = None if speeds is None else evaluator.read_speeds(np.asarray(speeds)[None], 1)[0]
    schedule = evaluator.schedule(orders[0], None if machines is None else choices[0].T, speed)
    return replace(schedule, instance=instance) if instance.variant else schedule


@lru_cache(2)
def _evaluator_of(instance: Instance, fifo: bool) -> Evaluator:
    """Lay out the shop's own rules, without any variant's."""
    shop = replace(instance, variant="") if instance.variant else instance
    return Evaluator(Pricing(shop, _Fixed(Weights(makespan=1))), machine_keys=False, fifo=fifo)


class _Fixed(NamedTuple):
    given: Weights

    def weights(self, instance: Instance) -> Weights:
        return self.given
