"""What is left to plan, stated as ordinary shops, so that no decoder needs to know of a past."""

from dataclasses import replace
from typing import Any

import numpy as np

from hfsbench.planning.past import Past, machines_in_shop, stages_needed
from hfsbench.shop.arrays import Ints, frozen
from hfsbench.shop.as_written import AsWritten
from hfsbench.shop.fields import JOB_FIELDS
from hfsbench.shop.instance import Instance
from hfsbench.shop.working_time import merged


def remaining_shop(past: Past) -> tuple[Instance, Ints]:
    """Return the operations that have not begun as a shop of their own, and its jobs' numbers.

    Jobs are released when their last operation ends. Machines are down until they are ready, and
    their initial setups are those after their last jobs. Buffers, limits on waiting and transport
    are lost between the operations that have begun and the others, so its plans need timing again.
    """
    begun, shop = past.begun, past.begun.instance
    stays = begun.machine >= 0
    to_do = stages_needed(shop, begun.machine) & ~stays
    factory = np.where(stays, shop.factory[machines_in_shop(shop, begun.machine)], -1).max(axis=1)
    is_open = (factory[:, None] < 0) | (shop.factory < 0) | (shop.factory == factory[:, None])
    times = shop.times * to_do[:, shop.stage_of] * is_open
    has_machine = np.logical_or.reduceat(times > 0, shop.first_machine[:-1], axis=1)
    for job, stage in np.argwhere(to_do & ~has_machine):
        # Its factory has no machine there, so the job must take one that skips the stage.
        skips = shop.skip_sets[shop.skip_set_of[job], stage] & (times[job] > 0)
        is_beside = shop.stage_of == shop.stage_of[skips].min(initial=shop.n_stages)
        times[job, is_beside & ~skips] = 0
    jobs = np.flatnonzero(to_do.any(axis=1))

    tables, table_of = [], shop.setup_table_of.copy()
    for machine, sequence in enumerate(begun.sequences()):
        if table_of[machine] >= 0:
            rows = np.append(jobs, sequence[-1] if sequence else -1)
            tables.append(shop.setup_tables[table_of[machine]][np.ix_(rows, jobs)])
            table_of[machine] = len(tables) - 1
    by_job: dict[str, Any] = {name: field.array(shop) for name, field in JOB_FIELDS.items()}
    by_job |= {
        "times": times,
        "rates": shop.rates,
        "skip_set_of": shop.skip_set_of * (times > 0),
        "release": np.maximum(begun.completion, past.now),
    }
    rest = replace(
        shop,
        job_names=tuple(shop.job_names[job] for job in jobs),
        setup_tables=frozen(
            np.array(tables, np.int64).reshape(len(tables), len(jobs) + 1, len(jobs))
        ),
        setup_table_of=frozen(table_of),
        downtime=_down_until_ready(past, np.zeros_like(past.ready)),
        extra={},
        other_extra={},
        as_written=AsWritten(),
        **{name: frozen(values[jobs]) for name, values in by_job.items()},
    )
    return rest, jobs


def shop_as_run(past: Past) -> tuple[Instance, Ints]:
    """Return the whole shop, in which what has begun can be timed as it was; and those ends.

    Each such operation ends when it did. It is one tick long and has no setup, so that even a past
    with faults can be timed, unless a limit on waiting depends on when it began.
    """
    begun, shop = past.begun, past.begun.instance
    stays = begun.machine >= 0
    times, ends, setups = shop.times.copy(), np.zeros_like(begun.end), np.zeros_like(begun.end)
    last_ends = np.zeros_like(past.ready)
    keeps_length = not shop.features.isdisjoint({"buffer", "max_wait"})
    for job, stage, machine, setup_start, start, end in begun.operations():
        own = shop.working_time[machine]
        taken, started, done = own.worked([setup_start, start, end])
        times[job, machine] = 1
        if keeps_length:
            factor = shop.speed_factors[machine, begun.speed[job, stage]]
            times[job, machine] = max(round((done - started) / factor), 1)
            setups[job, stage] = max(started - taken, 0)
        ends[job, stage] = own.end_at(done)
        last_ends[machine] = max(last_ends[machine], end)

    tables: dict[tuple[int, int], Ints] = {}
    table_of = shop.setup_table_of.copy()
    for machine in np.flatnonzero(table_of >= 0).tolist():
        key = table, stage = table_of[machine], shop.stage_of[machine]
        if key not in tables:
            tables[key] = np.where(stays[:, stage], setups[:, stage], shop.setup_tables[table])
        table_of[machine] = list(tables).index(key)
    shape = len(tables), shop.n_jobs + 1, shop.n_jobs
    as_run = replace(
        shop,
        times=frozen(times),
        release=frozen(np.where(stays.any(axis=1), 0, shop.release)),
        setup_tables=frozen(np.array(list(tables.values()), np.int64).reshape(shape)),
        setup_table_of=frozen(table_of),
        downtime=_down_until_ready(past, last_ends),
    )
    return as_run, ends


def _down_until_ready(past: Past, since: Ints) -> tuple[Ints, ...]:
    """Replace each machine's downtime before some time by one from then until it is ready."""
    downtime = past.begun.instance.downtime
    return tuple(
        frozen(merged(np.vstack([np.maximum(windows, begin), [begin, ready]])))
        for windows, begin, ready in zip(downtime, since, past.ready, strict=True)
    )
