"""The strategy for the makespan: anneal several job orders, then race their machine sequences."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hfsbench import Floats, Instance, Ints, Schedule, Weights, make_instance
from hfsbench.kernels import Decoder
from hfsbench_algorithms.anneal import sweep
from hfsbench_algorithms.anneal.draws import new_stream
from hfsbench_algorithms.anneal.orders import anneal_order, first_order
from hfsbench_algorithms.anneal.pace import Pace, cooled
from hfsbench_algorithms.insertion import mean_operation

# Temperatures are in mean processing times.
ORDER_HEAT = (0.25, 0.06)
SWEEP_HEAT = (0.12, 0.02)  # at 40 jobs
AMPLE_SWEEPS = 30_000  # for each runner; with fewer it could not recover from the full heat
HEAT_EXPONENT = 0.3  # of 40 ÷ jobs
DEPTH = 0.8  # paths this close to the makespan count as critical
NUDGE = 0.15  # the price of load, against 1 for the length of a critical path
ORDER_SHARE = (10, 0.08, 0.35)  # this ÷ jobs, between these two
RUNNER_SWEEPS = 14  # × jobs², that the budget must hold for each runner
MOST_RUNNERS = 32
SURVIVORS = 0.2  # the share of the runners that is left when the culling ends
CULL_UNTIL = 0.7
CLONINGS = 20
_SWEEP_COST = 45.0  # nominal nanoseconds for each operation
_MEMORY = 200  # sweeps over which a runner's makespan is averaged


@dataclass(eq=False)
class _Runner:
    state: sweep.Sequences
    makespan: int
    mean: float


def minimise_makespan(pace: Pace, price: float) -> None:
    """Spend the budget on the makespan, which costs ``price`` for each unit of time."""
    shop = pace.search.instance
    layout, views = sweep.lay_out(shop), [shop]
    # Decoding fits the end of a schedule better than its start, so try the mirror image too.
    if not shop.release.any():
        views.append(_mirror(shop))
    decoders = [(view, Decoder(view, Weights(makespan=price))) for view in views]
    per_tick = price / shop.ticks_per_unit
    heat = per_tick * mean_operation(shop) * np.array(ORDER_HEAT)

    sweeps = pace.affordable(_SWEEP_COST)
    wanted = sweeps / (RUNNER_SWEEPS * shop.n_jobs**2)
    size = int(max(1, min(wanted, MOST_RUNNERS, pace.count / 50)))
    races = max(1, int(np.sqrt(wanted / MOST_RUNNERS)))
    ample = min(1, sweeps / (races * size * AMPLE_SWEEPS))
    sweep_heat = np.array(SWEEP_HEAT) * (40 / shop.n_jobs) ** HEAT_EXPONENT * ample ** (1 / 3)
    order_share = np.clip(ORDER_SHARE[0] / shop.n_jobs, *ORDER_SHARE[1:])
    for race, (begin, end) in enumerate(pace.rounds(races)):
        runners = []
        for number in range(max(size, len(views))):
            view, decoder = decoders[number % len(views)]
            schedule_of = partial(_decode, shop, view, decoder)
            is_first = race == 0 and number < len(views)
            order = (
                first_order(pace, decoder) if is_first else pace.search.rng.permutation(shop.n_jobs)
            )
            until = begin + (end - begin) * order_share * (number + 1) / max(size, len(views))
            schedule = schedule_of(anneal_order(pace, decoder, order, until, heat, schedule_of))
            makespan = int(schedule.completion.max())
            runners.append(_Runner(sweep.from_schedule(layout, schedule), makespan, makespan))
            if pace.progress >= 1:
                return
        runners.sort(key=lambda runner: runner.mean)
        _race(pace, layout, runners[:size], end, sweep_heat, per_tick)


def _race(
    pace: Pace, layout: sweep.Shop, runners: list[_Runner], until: float, heat: Floats, price: float
) -> None:
    """Cool the runners in turn. Now and then the worst is dropped, or replaced by the best."""
    shop, stream = pace.search.instance, new_stream(pace.search.rng)
    unit = mean_operation(shop)
    best, makespans = sweep.clone(runners[0].state), np.array([0, 2**62])
    schedule = partial(sweep.to_schedule, shop, layout, best)
    size, clonings = len(runners), 0
    for turn, (granted, share) in enumerate(pace.slices(until, _SWEEP_COST)):
        runner = runners[turn % len(runners)]
        makespans[0] = runner.makespan
        mean = sweep.anneal_sequences(
            layout,
            runner.state,
            best,
            makespans,
            stream,
            granted,
            unit * cooled(heat, share),
            int(DEPTH * unit),
            NUDGE,
        )
        runner.makespan = makespans[0]
        runner.mean += (mean - runner.mean) * min(1, granted / _MEMORY)
        pace.offer(makespans[1] * price, schedule)

        if len(runners) > max(1, round(size * SURVIVORS ** min(1, share / CULL_UNTIL))):
            runners.remove(max(runners, key=lambda each: each.mean))
        if share * CLONINGS > clonings + 1:
            clonings += 1
            if len(runners) > 1:
                runners.sort(key=lambda each: each.mean)
                runners[-1] = replace(runners[0], state=sweep.clone(runners[0].state))
    pace.offer(makespans[1] * price, schedule, now=True)


def _mirror(shop: Instance) -> Instance:
    return make_instance(shop.times[:, ::-1] / shop.ticks_per_unit, shop.machine_counts[::-1])


def _decode(shop: Instance, view: Instance, decoder: Decoder, order: Ints) -> Schedule:
    schedule = decoder.schedule(order)
    if view is shop:
        return schedule
    return Schedule.from_sequences(shop, [jobs[::-1] for jobs in schedule.sequences()[::-1]])
