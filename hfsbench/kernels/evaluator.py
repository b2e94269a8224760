"""The Python face of the kernels: it checks candidates, so that compiled code need not."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfsbench.costs.measures import features_in_use
from hfsbench.costs.pricing import Pricing
from hfsbench.errors import InputError, Unsupported, listing
from hfsbench.kernels import candidates, general
from hfsbench.kernels.batches import DECODERS, FINISH, GENERAL, SCALAR, TIMED, Tables, decoder_call
from hfsbench.kernels.bound import NO_MACHINES, BoundKernels
from hfsbench.kernels.compiling import address_of, compile_all_in_background
from hfsbench.kernels.layout import (
    NARROW,
    SUPPORTED,
    TIMED_FEATURES,
    WIDE,
    is_timed,
    lay_out_prices,
    lay_out_shop,
    make_lanes,
    make_scratch,
)
from hfsbench.kernels.power import lay_out_timing
from hfsbench.kernels.rules import STUCK_JOB, STUCK_STAGE, lay_out_rules
from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.schedule import Schedule

_FLOAT, _INTEGER, _ORDER, _CHOICE = map(np.dtype, (np.float64, np.int64, np.int32, np.int8))


class Evaluator:
    """Prices the candidates of one instance under one cost model.

    A batch is ``orders[row, place]`` with ``choices[row, stage, job]``; the latter has no rows
    where each job takes the machine that would finish it first. The next batch that is read may
    take its memory. Where machines have speeds, ``speeds[row, job, stage]`` may go with it.

    The way to decode is chosen once: `lanes` and `scalar` where they support all the rules, and
    else `general`; with speeds, idle power, a tariff or earliness, `timed` follows that. They also
    total the measures. For a measure that they lack, or a cost model without weights, they return
    timetables, and `Pricing` prices those.

    Attributes
    ----------
    is_slow
        Whether every candidate goes by itself through the general decoder.
    prices_partial_orders
        Whether `price` takes orders that leave jobs out.
    unsupported
        The features in use that the compiled decoders lack.
    """

    def __init__(self, pricing: Pricing, *, machine_keys: bool, fifo: bool = True) -> None:
        self.pricing = pricing
        self.instance = instance = pricing.instance
        self.machine_keys = machine_keys
        self.shop = lay_out_shop(pricing, fifo)
        if unknown := sorted(instance.rules - general.SUPPORTED_RULES):
            raise Unsupported(f"No decoder supports {listing(unknown)}.")
        in_use = features_in_use(instance, pricing.measures)
        self.unsupported = in_use - instance.rules - SUPPORTED - TIMED_FEATURES
        self._is_timed = is_timed(pricing)
        self._is_compiled = pricing.weights is not None and not self.unsupported
        self.prices_partial_orders = self._is_compiled
        self._jobs, self._stages = instance.n_jobs, instance.n_stages
        self.dimension = self._jobs
        if machine_keys:
            self.dimension += int((instance.eligible_counts > 1).sum())
        self._speed_keys = instance.speed_counts > 1
        self._first_speed_key = self.dimension
        self.dimension += int(self._speed_keys.sum())
        self.no_choices = np.empty((0, self._stages, self._jobs), np.int8)
        one_by_one = SCALAR if instance.rules <= SUPPORTED else GENERAL
        self.tables = Tables(
            shop=self.shop,
            prices=lay_out_prices(pricing, self.shop),
            scratch=make_scratch(instance),
            rules=lay_out_rules(instance, fifo),
            timing=lay_out_timing(pricing, self._is_timed),
            narrow=make_lanes(instance, NARROW),
            wide=make_lanes(instance, WIDE),
            one_by_one=TIMED if self._is_timed else one_by_one,
            addresses=np.zeros(len(DECODERS), np.int64),
            no_choices=self.no_choices,
            no_speeds=np.empty((0, 0, 0), np.int64),
            no_timetables=np.empty((0, 0, 0, 0), np.int64),
        )
        self._fewest_to_rank = self._jobs / candidates.MOST_JOBS_PER_ROW
        if self._jobs > candidates.MOST_JOBS_TO_RANK:
            self._fewest_to_rank = np.inf
        self._empty_batch = lru_cache(2)(partial(_empty_batch, self._stages, self._jobs))
        self.is_slow = self.tables.one_by_one != SCALAR and not self.shop.lane_bits
        self._columns = len(pricing.columns)
        self._kernels = BoundKernels(
            self.tables,
            candidates.lay_out_eligibility(instance),
            GENERAL if self._is_timed else one_by_one,
        )
        if self._is_timed:
            self.compile_ahead()
            for decoder in (FINISH, GENERAL, TIMED):
                self.load_decoder(decoder)
        if {"max_wait", "shifts"} <= instance.features:
            self._check_ways()

    def read_keys(self, given: ArrayLike) -> tuple[Ints, Ints]:
        """Turn rows of keys into a batch."""
        keys = _array(given, "keys", _FLOAT)
        if keys.ndim != 2 or keys.shape[1] != self.dimension:
            raise InputError(f"keys needs the shape (rows, {self.dimension}), not {keys.shape}.")
        orders, choices = self._empty_batch((len(keys), self._jobs), self.machine_keys)
        is_ranked = len(keys) >= self._fewest_to_rank
        ranked = orders if is_ranked else orders[:0]
        if not self._kernels.read_keys(np.ascontiguousarray(keys), ranked, choices):
            row, column = np.argwhere(np.isnan(keys))[0]
            raise InputError(f"Key {column} in row {row} of keys is NaN.")
        if not is_ranked:
            orders[:] = np.argsort(keys[:, : self._jobs].clip(0, 1), axis=1, kind="stable")
        return orders, choices

    def read_orders(
        self, given: ArrayLike, machines: ArrayLike | None, *, may_lack_jobs: bool = False
    ) -> tuple[Ints, Ints]:
        """Turn rows of job orders, with or without machines, into a batch."""
        wide = _array(given, "orders", _INTEGER)
        fewest = 1 if may_lack_jobs else self._jobs
        if wide.ndim != 2 or not fewest <= wide.shape[1] <= self._jobs:
            places = f"1 to {self._jobs}" if may_lack_jobs else self._jobs
            raise InputError(f"orders needs the shape (rows, {places}), not {wide.shape}.")
        orders, choices = self._empty_batch(wide.shape, machines is not None)
        numbers = NO_MACHINES
        if machines is not None:
            numbers = _array(machines, "machines", _INTEGER)
            if numbers.shape != (shape := (len(orders), self._jobs, self._stages)):
                raise InputError(f"machines needs the shape {shape}, not {numbers.shape}.")
        row, suspects = self._kernels.read_orders(wide, numbers, orders, choices)
        if row >= 0:
            raise InputError(f"Row {row} of orders {_fault(wide[row], self._jobs)}.")
        if suspects and (wrong := choices.swapaxes(1, 2) == candidates.INELIGIBLE).any():
            row, job, stage = np.argwhere(wrong)[0]
            eligible = np.flatnonzero(self.instance.times[job, self.instance.machines_of(stage)])
            raise InputError(
                f"machines[{row}, {job}, {stage}] is {numbers[row, job, stage]}, but the machines "
                f"of that stage that can take that job are {eligible.tolist()}."
            )
        return orders, choices

    def speeds_of_keys(self, given: ArrayLike) -> Ints | None:
        """Return the speeds that valid rows of keys choose; None where there is no choice."""
        if self._first_speed_key == self.dimension:
            return None
        keys = np.asarray(given, np.float64)[:, self._first_speed_key :].clip(0, 1)
        counts = self.instance.speed_counts[self._speed_keys]
        speeds = np.zeros((len(keys), self._jobs, self._stages), np.int64)
        speeds[:, self._speed_keys] = np.minimum(keys * counts, counts - 1)
        return speeds

    def read_speeds(self, given: ArrayLike, rows: int) -> Ints:
        """Check the speeds of a batch. Those of an operation without a choice are ignored."""
        speeds, counts = _array(given, "speeds", _INTEGER), self.instance.speed_counts
        if speeds.shape != (shape := (rows, self._jobs, self._stages)):
            raise InputError(f"speeds needs the shape {shape}, not {speeds.shape}.")
        speeds = np.ascontiguousarray(np.where(self._speed_keys, speeds, 0))
        for row, job, stage in np.argwhere((speeds < 0) | (speeds >= counts))[:1]:
            raise InputError(
                f"speeds[{row}, {job}, {stage}] is {speeds[row, job, stage]}, but the speeds of "
                f"that operation go from 0 to {counts[job, stage] - 1}."
            )
        return speeds

    def price(self, orders: Ints, choices: Ints, speeds: Ints | None = None) -> Floats:
        """Return ``[column, row]`` for a batch, with the `Pricing.columns`."""
        values = np.empty((self._columns, len(orders)))
        if self._is_compiled and self._is_timed:
            self._decode_timed(orders, choices, speeds, self.tables.no_timetables, values)
        elif self._is_compiled:
            while (missing := self._kernels.price_batch(orders, choices, values)) >= 0:
                self.load_decoder(missing)
        elif len(orders):
            timetables = self.timetables(orders, choices, speeds)
            found = timetables[:, 0, 0, 0] != general.NO_WAY
            rows = slice(None) if found.all() else found
            machine, setup_start, start, end = timetables[rows].swapaxes(0, 1)
            speed = None if speeds is None else self.speeds_on(speeds[rows], machine)
            values[:] = np.inf
            if found.any():
                values[:, rows] = self.pricing.price_timetables(
                    machine, setup_start, start, end, speed
                )
        return values

    def schedule(self, order: Ints, machines: Ints | None, speeds: Ints | None = None) -> Schedule:
        """Decode a valid order in full; ``machines`` is ``[job, stage]``, with −1 for a skip."""
        choices = self.no_choices
        if machines is not None:
            choices = np.array([machines.T], _CHOICE, order="C")
        given = None if speeds is None else np.array([speeds], _INTEGER, order="C")
        timetable = self.timetables(np.array([order], _ORDER), choices, given)[0]
        self.refuse_if_stuck()
        if speeds is None:
            return Schedule(self.instance, *timetable)
        return Schedule(self.instance, *timetable, speed=self.speeds_on(speeds, timetable[0]))

    def timetables(self, orders: Ints, choices: Ints, speeds: Ints | None = None) -> Ints:
        """Return ``[row, 0:4, job, stage]``: a batch's machines, setup starts, starts and ends."""
        timetables = np.zeros((len(orders), 4, self._jobs, self._stages), np.int64)
        timetables[:, 0] = -1
        if self._is_timed:
            self._decode_timed(orders, choices, speeds, timetables, np.empty((0, 0)))
        else:
            self._kernels.fill_timetables(orders, choices, timetables)
        return timetables

    def compile_ahead(self) -> None:
        """Have another process compile what every run needs for its prices and its schedule."""
        if self._is_compiled and not self._is_timed:
            compile_all_in_background([self._kernels.batch_call, self._kernels.timetable_call])
        else:
            compile_all_in_background([self._kernels.timetable_call])

    def load_decoder(self, decoder: int) -> None:
        """Compile or load one of the decoders of `price_batch`."""
        self.tables.addresses[decoder] = address_of(*decoder_call(self.tables, decoder))
        _ = self._kernels.fill_timetables  # a run that is interrupted has no time to compile this

    def _decode_timed(
        self, orders: Ints, choices: Ints, speeds: Ints | None, timetables: Ints, values: Floats
    ) -> None:
        given = self.tables.no_speeds if speeds is None else speeds
        self._kernels.price_timed(orders, choices, given, timetables, values)

    def speeds_on(self, speeds: Ints, machine: Ints) -> Ints:
        """Return the speeds that are run: a machine with too few of them runs at its last."""
        shop = self.instance
        last = np.array([max(len(own) - 1, 0) for own in shop.speeds])
        return np.where(
            machine >= 0, np.minimum(speeds, last[machine + shop.first_machine[:-1]]), 0
        )

    def _check_ways(self) -> None:
        """Refuse a shop that some job cannot pass even when it is alone, at the first speeds."""
        tables = self.tables
        if len(tables.timing.speed_times):
            self.shop.times[:] = tables.timing.speed_times[0]
        for job in np.arange(self._jobs, dtype=_ORDER).reshape(-1, 1, 1):
            self._kernels.fill_timetables(job, self.no_choices, tables.no_timetables)
            self.refuse_if_stuck()

    def refuse_if_stuck(self) -> None:
        """Raise `InputError` if a job of the last candidate found no way through the shop."""
        status, shop = self.tables.rules.status, self.instance
        if status[STUCK_JOB] >= 0:
            raise InputError(
                f"Job '{shop.job_names[status[STUCK_JOB]]}' of '{shop.name}' finds no way to stage "
                f"'{shop.stage_names[status[STUCK_STAGE]]}' that keeps to max_wait: the shifts of "
                "its machines never meet. Allow a longer wait, or let the shifts overlap."
            )


def _empty_batch(
    stages: int, jobs: int, shape: tuple[int, int], has_choices: bool
) -> tuple[Ints, Ints]:
    choices = np.empty((shape[0] if has_choices else 0, stages, jobs), _CHOICE)
    return np.empty(shape, _ORDER), choices


def _array(given: ArrayLike, name: str, dtype: np.dtype[Any]) -> Any:
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length.") from None
    if array.dtype == dtype:
        return array
    kinds, wanted = ("biuf", "real numbers") if dtype is _FLOAT else ("iu", "integers")
    if array.dtype.kind not in kinds and array.size:
        raise InputError(f"{name} must hold {wanted}, not {array.dtype}.")
    return array.astype(dtype)


def _fault(order: Ints, jobs: int) -> str:
    for job in order[(order < 0) | (order >= jobs)]:
        return f"has job {job}, but jobs go from 0 to {jobs - 1}"
    counts = np.bincount(order, minlength=jobs)
    if len(order) < jobs:
        return f"repeats job {counts.argmax()}"
    return f"repeats job {counts.argmax()} and lacks job {counts.argmin()}"
