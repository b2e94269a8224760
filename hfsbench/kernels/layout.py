"""An instance and its prices as the flat arrays that compiled code reads, and its scratch space."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hfsbench.costs.measures import features_in_use
from hfsbench.costs.pricing import Pricing
from hfsbench.costs.weights import Weights
from hfsbench.kernels import vector
from hfsbench.kernels.structs import Constant, Struct
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance

MEASURE_ROWS = (  # of the totals
    "makespan", "tardiness", "flow_time", "busy_time", "energy", "maintenance", "operating_cost",
    "late_jobs", "max_tardiness", "setup_time", "earliness", "energy_cost",
)  # fmt: skip
MAKESPAN, TARDINESS, FLOW_TIME, BUSY_TIME, ENERGY, MAINTENANCE, OPERATING_COST = range(7)
LATE_JOBS, MAX_TARDINESS, SETUP_TIME, EARLINESS, ENERGY_COST, COST = range(7, 13)
DRAWN = 13  # the energy, where it does not follow from the loads
# What `lanes` and `scalar` can decode and price; and what `timed` adds to the general decoder.
SUPPORTED = frozenset({
    "release", "unrelated_machines", "skipped_stages", "machine_skips", "setups",
    "anticipatory_setups", "weight", *MEASURE_ROWS[:EARLINESS],
})  # fmt: skip
TIMED_FEATURES = frozenset(
    {"speeds", "earliness", "due_from", "earliness_weight", "energy_cost", "idle_kw", "idle_period"}
)
_RULE_LANES_MIXTURES = (
    {"transport", "factory", "buffer", "max_wait"},
    {"transport", "factory", "downtime", "breaks", "shifts"},
)

# Bits of `ShopArrays.traits`: what a stage has, or what the decoders must track in it.
UNEQUAL = 1  # times differ between its machines
SETUPS = 2
PASSED = 4  # some job always skips it
SKIPPED = 8  # an earlier machine can make a job skip it
SKIPPING = 16  # its machines make jobs skip later stages
LOADS = 32  # the cost model prices loads
JOB_RATES = 64  # and with rates that differ by job
SUMS_SETUPS = 128  # it has setups, and the cost model reads their sum

POWER, RATE, INTERVAL, SERVICE = range(4)  # rows of `Prices.by_machine`
UP, NEAREST, PRO_RATA = range(3)

PLACE_BITS = 13  # of the scalar decoder's 64-bit queue entries; holds the most jobs
LANE_MAX = 2**31 - 1
NARROW, WIDE = 16, 32  # the numbers of lanes


@dataclass(frozen=True, eq=False)
class ShopArrays(Struct):
    """An instance in ticks. Tables by machine are ``[machine, job]``."""

    first: Ints  # machine of each stage, and then the number of machines
    traits: Ints
    times: Ints
    release: Ints
    due: Ints  # cut off at the horizon, if the lanes are used
    weight: Floats  # empty unless more than the unweighted tardiness is read of the due dates
    setups: Ints  # flat; see `setup_base`
    setup_base: Ints  # setups[base[machine] + previous × jobs + job]; previous = jobs at first
    skip_set_of: Ints
    skip_sets: Ints
    job_rates: Floats  # empty unless rates differ by job
    anticipatory: bool
    fifo: bool
    has_releases: bool
    tracks_due: bool
    lane_bits: int  # that a place in the order takes in a lane; 0 if the lanes cannot be used


@dataclass(frozen=True, eq=False)
class Prices(Struct):
    """A cost model's weights, with what they multiply."""

    weights: Floats
    by_machine: Floats
    rounding: int
    measures: Ints  # the rows of the totals that are read
    columns: Ints  # and those that are returned
    ticks_per_unit: float
    hours_per_unit: float
    cap: float
    ceiling: float


@dataclass(frozen=True, eq=False)
class Scratch(Struct):
    """The working memory of the scalar decoder, and what all decoders leave for pricing."""

    by_job: Ints  # scalar decoder, [row, job]
    by_machine: Ints  # scalar decoder, [row, machine]
    skipped: Ints  # [stage, place, lane]; the scalar decoder uses lane 0
    loads: Floats  # [machine, lane]
    totals: Floats  # [measure, lane]


@dataclass(frozen=True, eq=False)
class Lanes(Struct):
    """The working memory of the lane decoder at one width."""

    width: Constant
    by_job: Ints  # [row, place, lane]
    by_machine: Ints  # [row, machine, lane]


def lay_out_shop(pricing: Pricing, fifo: bool) -> ShopArrays:
    """Arrange an instance for the decoders, which then track only what is priced."""
    instance, reads = pricing.instance, set(pricing.measures)
    rates_differ = np.fmin.reduce(instance.rates) < np.fmax.reduce(instance.rates)
    job_rates = "operating_cost" in reads and bool(rates_differ.any())
    traits = _traits(instance)
    if reads & {"busy_time", "energy", "maintenance", "operating_cost"}:
        traits |= LOADS
    if job_rates:
        traits |= JOB_RATES
    if "setup_time" in reads:
        traits[traits & SETUPS > 0] |= SUMS_SETUPS
    in_use = features_in_use(instance, reads)
    has_lateness = bool(in_use & {"weight", "late_jobs", "max_tardiness"})

    tables, table_of = instance.setup_tables, instance.setup_table_of
    if ((table_of < 0) & (traits[instance.stage_of] & SETUPS > 0)).any():
        tables = np.concatenate([tables, np.zeros_like(tables[:1])])
    bits = max(1, (instance.n_jobs - 1).bit_length())
    has_lanes = instance.rules <= SUPPORTED or has_rule_lanes(instance, traits)
    fits_lanes = has_lanes and not is_timed(pricing) and instance.horizon < LANE_MAX >> bits
    return ShopArrays(
        first=_own(instance.first_machine),
        traits=traits,
        times=_own(instance.times.T),
        release=_own(instance.release),
        due=np.minimum(instance.due, instance.horizon) if fits_lanes else _own(instance.due),
        weight=_own(instance.weight if has_lateness else [], np.float64),
        setups=_own(tables).ravel(),
        setup_base=table_of % max(len(tables), 1) * (instance.n_jobs + 1) * instance.n_jobs,
        skip_set_of=_own(instance.skip_set_of.T if instance.has_machine_skips else [[]], np.int32),
        skip_sets=_own(instance.skip_sets, np.int8),
        job_rates=_own(np.nan_to_num(instance.rates.T) if job_rates else [[]], np.float64),
        anticipatory=bool(instance.anticipatory_setups),
        fifo=fifo,
        has_releases="release" in instance.features,
        tracks_due="tardiness" in reads,
        lane_bits=bits if fits_lanes else 0,
    )


def is_timed(pricing: Pricing) -> bool:
    """Tell whether candidates go through `timed`."""
    if pricing.timing and pricing.timing.can_waiting_pay(pricing.instance):
        return True
    return not TIMED_FEATURES.isdisjoint(features_in_use(pricing.instance, pricing.measures))


def has_rule_lanes(instance: Instance, traits: Ints) -> bool:
    """Tell whether `rule_lanes` can decode a shop: it takes any one rule, and some mixtures."""
    rules = instance.rules - SUPPORTED
    if "factory" in rules and ((instance.buffer > 0) & (instance.buffer < instance.n_jobs)).any():
        return False
    is_supported = any(rules <= mixture for mixture in _RULE_LANES_MIXTURES)
    return is_supported and not (traits & (SKIPPING | JOB_RATES | SUMS_SETUPS)).any()


def lay_out_prices(pricing: Pricing, shop: ShopArrays) -> Prices:
    """Arrange a cost model's weights. Data that the instance lacks has weight 0.

    Where `Evaluator` prices from timetables instead, the result is never read.
    """
    instance, weights = pricing.instance, pricing.weights or Weights(makespan=1)
    rows = {name: row for row, name in enumerate((*MEASURE_ROWS, "fitness"))}
    by_machine = [
        np.zeros(instance.n_machines) if is_timed(pricing) else instance.power_kw,
        np.zeros(instance.n_machines) if shop.job_rates.size else np.fmax.reduce(instance.rates),
        np.maximum(instance.maintenance_interval, 1),
        instance.maintenance_cost,
    ]
    return Prices(
        weights=np.array([getattr(weights, name) for name in MEASURE_ROWS], np.float64),
        by_machine=np.nan_to_num(np.array(by_machine, np.float64)),
        rounding={"up": UP, "nearest": NEAREST, "none": PRO_RATA}[weights.maintenance_rounding],
        measures=_own([rows[name] for name in pricing.measures if name in rows]),
        columns=_own([rows[name] for name in pricing.columns if name in rows]),
        ticks_per_unit=float(instance.ticks_per_unit),
        hours_per_unit=instance.hours_per_unit,
        cap=pricing.cap,
        ceiling=pricing.ceiling,
    )


def make_scratch(instance: Instance) -> Scratch:
    """Allocate the working memory for one instance."""
    jobs, machines = instance.n_jobs, instance.n_machines
    stages = instance.n_stages if instance.has_machine_skips else 0
    return Scratch(
        by_job=np.zeros((3, jobs), np.int64),
        by_machine=np.zeros((3, machines), np.int64),
        skipped=np.zeros((stages, jobs, WIDE), np.int8),
        loads=np.zeros((machines, WIDE)),
        totals=np.zeros((DRAWN + 1, WIDE)),
    )


def make_lanes(instance: Instance, width: int) -> Lanes:
    """Allocate the lanes for one instance."""
    jobs, machines = instance.n_jobs, max(instance.machine_counts)
    return Lanes(Constant(width), vector.zeros(width, 5, jobs), vector.zeros(width, 3, machines))


def _traits(instance: Instance) -> Ints:
    first, times = instance.first_machine[:-1], instance.times

    def in_stage(by_machine: Any) -> Ints:
        return np.logical_or.reduceat(by_machine, first).astype(np.int64)

    return (
        UNEQUAL * in_stage((times != times[:, first[instance.stage_of]]).any(axis=0))
        | SETUPS * in_stage(instance.setup_table_of >= 0)
        | PASSED * (instance.eligible_counts == 0).any(axis=0)
        | SKIPPED * instance.skip_sets.any(axis=0)
        | SKIPPING * in_stage(instance.skip_set_of.any(axis=0))
    )


def _own(values: Any, dtype: Any = np.int64) -> Any:
    """Copy into the one array type that the kernels are compiled for."""
    return np.array(values, dtype=dtype, order="C")
