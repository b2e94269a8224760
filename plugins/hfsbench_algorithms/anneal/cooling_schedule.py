"""The cooling schedule: the temperature, and all that changes with it, fitted to an instance.

A pair of constants gives a value at the start of a cooling, and at its end.
"""

from typing import NamedTuple

import numpy as np

from hfsbench import Floats, Instance
from hfsbench.operators import mean_operation
from hfsbench_algorithms.anneal.budget_slices import cooled
from hfsbench_algorithms.anneal.plans import CoolingState
from hfsbench_algorithms.anneal.tables import NEVER, PlanTables

TIME_TEMPERATURES = (0.05, 0.006)  # in the price of a mean processing time
LATE_TEMPERATURES = (0.04, 0.005)  # the same, × the root of the number of late jobs
SETUP_TEMPERATURES = (0.3, 0.08)  # in the price of the time by which setups differ
LOAD_TEMPERATURES = (0.25, 0.02)  # in what another machine or another setup typically costs
DEPTH = (1.0, 1.0)  # in mean processing times
DEPTH_IF_DUE = (0.3, 0.15)  # an overrun of the last deadline hides smaller ones of due dates
LATE_DEPTH = (1.0, 0.4)
LOAD_PENALTY = (0.12, 0.2)  # in the price of time, less the real price of load
SOFTNESS_LAG = 1.5  # services harden later than the rest cools
LAST_SOFTNESS = 0.015
SETTLE_FROM = 0.9  # of a cooling; from there on only the real cost counts
SETTLE_FACTORS = (1.0, 0.05)  # a further factor on the temperature

# No one setting suits every instance, so rounds take these in turn.
TEMPERATURE_FACTORS = (1, 1, 1, 2, 0.5, 1, 4)
FIRST_SOFTNESSES = (1.0, 0.03, 0.1, 0.015, 0.03)
EMPHASISED = 0.4  # the share of machines whose services seem dearer or cheaper than they are
EMPHASIS_LASTS = 0.9  # of a cooling


class Variation(NamedTuple):
    """How the cooling of one round differs from that of another."""

    skipped: float  # the share of it that is left out at the start
    temperature_factor: float
    softness: float  # at the start
    emphasis: Floats  # by machine; it leads a round to other numbers of services than the last


def draw_variation(
    number: int, skipped: float, machines: int, rng: np.random.Generator
) -> Variation:
    """Return the variation of a round. The first is the one that suits large instances."""
    is_emphasised = rng.random(machines) < (EMPHASISED if number else 0)
    return Variation(
        skipped,
        TEMPERATURE_FACTORS[number % len(TEMPERATURE_FACTORS)],
        FIRST_SOFTNESSES[number % len(FIRST_SOFTNESSES)],
        np.where(is_emphasised, rng.lognormal(1, 1, machines), 1.0),
    )


class Scales:
    """What typical changes cost in one instance, under one cost model."""

    def __init__(self, shop: Instance, tables: PlanTables) -> None:
        machines = tables.machines
        prices = tables.operations["price"][:, :-1].T + machines["service"] / machines["interval"]
        spreads = np.append(shop.setup_tables.std(axis=(1, 2)), 0)[shop.setup_table_of]
        self._unit, self._time_price = mean_operation(shop), sum(tables.time_prices)
        self._load_price = float(prices.mean())
        self._depth = DEPTH_IF_DUE if tables.time_prices[1] else DEPTH
        self.by_time = self._time_price * self._unit
        self.by_load = _typical_change(shop, prices, spreads, tables.setup_price)
        if not self.by_time and not self.by_load:  # only the rounding of services tells plans apart
            self.by_load = self._load_price * self._unit

        by_setup = self._time_price * spreads.mean()
        timed = np.maximum(
            np.multiply(self.by_time, TIME_TEMPERATURES), np.multiply(by_setup, SETUP_TEMPERATURES)
        )
        pairs = [
            pair for pair in (timed, np.multiply(self.by_load, LOAD_TEMPERATURES)) if pair.any()
        ]
        self._temperatures = (
            (max(h[0] for h in pairs), min(h[1] for h in pairs)) if pairs else (0.0, 0.0)
        )
        self._cap_price = 0.0
        if tables.cap < NEVER:
            self._cap_price = self._time_price + self._load_price or 1.0

    def state_at(
        self, variation: Variation, share: float, cap_factor: float, late: int
    ) -> CoolingState:
        """Return the state part of the way through a round."""
        share = variation.skipped + (1 - variation.skipped) * share
        by_lateness = self.by_time * late**0.5 * cooled(LATE_TEMPERATURES, share)
        cooling = CoolingState(
            temperature=variation.temperature_factor
            * max(cooled(self._temperatures, share), by_lateness),
            depth=int(self._unit * cooled(self._depth, share)),
            late_depth=int(self._unit * cooled(LATE_DEPTH, share)),
            cap_price=cap_factor * self._cap_price,
            load_penalty=max(
                0.0, self._time_price * cooled(LOAD_PENALTY, share) - self._load_price
            ),
            softness=cooled((variation.softness, LAST_SOFTNESS), share**SOFTNESS_LAG),
            emphasis=variation.emphasis ** max(0.0, 1 - share / EMPHASIS_LASTS),
        )
        if share < SETTLE_FROM:
            return cooling
        # The pull towards an earlier end outweighs small savings in load, even where it is in vain.
        factor = cooled(SETTLE_FACTORS, (share - SETTLE_FROM) / (1 - SETTLE_FROM))
        return cooling._replace(
            temperature=factor * cooling.temperature, depth=0, late_depth=0, load_penalty=0.0
        )


def _typical_change(shop: Instance, prices: Floats, spreads: Floats, setup_price: float) -> float:
    """Return the less of what another machine and another setup change in the cost of loads."""
    costs, first = np.where(shop.times > 0, shop.times * prices, np.nan), shop.first_machine[:-1]
    by_machine = np.fmax.reduceat(costs, first, axis=1) - np.fmin.reduceat(costs, first, axis=1)
    by_setup = spreads * (prices.max(axis=0) + setup_price)
    typical = [each[each > 0].mean() for each in (by_machine, by_setup) if (each > 0).any()]
    return float(min(typical, default=0))
