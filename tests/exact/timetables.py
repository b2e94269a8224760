"""The best schedules of a tiny shop with rules, by trying every machine, speed and start time.

It shares no code with the decoders or the solvers. What plainly breaks a rule is dropped as soon as
it does, and the checker judges the rest.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from exact.enumeration import all_sequences

from hfsbench import Schedule
from hfsbench.verify.checker import evaluate_schedule
from hfsbench.verify.rules import broken_rules

BEGIN, START, END, SPEED, DEPARTURE = range(5)


def best_schedules(shop, until, sequencing="fifo"):
    """Return, for all sequences, each valid schedule within ``until`` that no other improves on."""
    found = []
    for machine, times in _valid_timetables(shop, until):
        completions = times[:, END].max(axis=2)
        while len(times):
            best = completions.sum(axis=1).argmin()
            schedule = Schedule(shop, machine, *times[best, :SPEED], speed=times[best, SPEED])
            assert not list(broken_rules(schedule))
            if not any(broken_rules(schedule, sequencing=sequencing)):
                found.append(schedule)
            is_better = (completions < completions[best]).any(axis=1)
            times, completions = times[is_better], completions[is_better]
    return found


def least_fitness(pricing, until):
    """Price every valid schedule within ``until``, for a cost that waiting may lower."""
    shop, least = pricing.instance, np.inf
    for machine, times in _valid_timetables(shop, until):
        moments = times.astype(np.int64).swapaxes(0, 1)[:DEPARTURE]
        fitness = pricing.price_timetables(np.broadcast_to(machine, moments[0].shape), *moments)[0]
        best = times[fitness.argmin()]
        schedule = Schedule(shop, machine, *best[:SPEED], speed=best[SPEED])
        least = min(least, evaluate_schedule(schedule, pricing).fitness)
    return least


def _valid_timetables(shop, until):
    """Yield the machines, counted within their stages, and all times of each set of sequences."""
    for sequences in all_sequences(shop):
        machine = np.full((shop.n_jobs, shop.n_stages), -1)
        for number, jobs in enumerate(sequences):
            stage = shop.stage_of[number]
            machine[jobs, stage] = number - shop.first_machine[stage]
        times = _timetables(shop, sequences, until)
        times = times[_fits_buffers(shop, sequences, times, until)]
        if len(times):
            yield machine, times


def _timetables(shop, sequences, until):
    """Return ``[row, moment, job, stage]``: all times that keep every rule but the buffers."""
    rows = np.zeros((1, 5, shop.n_jobs, shop.n_stages), np.int16)
    last_machine = {}
    for machine, jobs in enumerate(sequences):
        stage = shop.stage_of[machine]
        for previous, job in pairwise([-1, *jobs]):
            later = [
                min(_times(shop, job, m))
                for m, own in enumerate(sequences)
                if job in own and m > machine
            ]
            slots = _slots(shop, machine, previous, job, until - sum(later))
            taken = slots[:, START if shop.anticipatory_setups else BEGIN]
            fits = np.tile(taken >= shop.release[job], (len(rows), 1))
            if previous >= 0:
                fits &= rows[:, END, previous, stage, None] <= slots[:, BEGIN]
            if job in last_machine:
                before = shop.stage_of[last_machine[job]]
                departure = taken - shop.transport[last_machine[job], machine]
                wait = departure - rows[:, END, job, before, None]
                fits &= (wait >= 0) & (wait <= shop.max_wait[before])
            row, slot = np.nonzero(fits)
            rows = rows[row]
            if not len(rows):
                return rows
            rows[:, :DEPARTURE, job, stage] = slots[slot]
            if job in last_machine:
                rows[:, DEPARTURE, job, before] = departure[slot]
            last_machine[job] = machine
    for job in range(shop.n_jobs):
        if len({shop.factory[m] for m, own in enumerate(sequences) if job in own} - {-1}) > 1:
            return rows[:0]
    return rows


def _times(shop, job, machine):
    return [shop.time_at(job, machine, speed) for speed in range(len(shop.speeds[machine]) or 1)]


def _slots(shop, machine, previous, job, until):
    """List each run of working ticks that holds an operation and meets no downtime."""
    paused = {tick for window in shop.breaks_of(machine, until) for tick in range(*window)}
    ticks = [tick for tick in range(until) if tick not in paused]
    setup = shop.setup_time(machine, previous, job)
    slots = [
        (begin, start, last + 1, speed)
        for speed, time in enumerate(_times(shop, job, machine))
        for begin, start, last in zip(ticks, ticks[setup:], ticks[setup + time - 1 :], strict=False)
        if all(last < since or to <= begin for since, to in shop.downtime[machine].tolist())
    ]
    return np.array(slots, int).reshape(-1, 4)


def _fits_buffers(shop, sequences, rows, until):
    """A job needs a place from when the next begins on its machine until it departs."""
    held, ticks = defaultdict(int), np.arange(until)
    for machine, jobs in enumerate(sequences):
        stage = shop.stage_of[machine]
        for job, after in pairwise(jobs if shop.buffer[stage] < shop.n_jobs else ()):
            since, to = rows[:, BEGIN, after, stage, None], rows[:, DEPARTURE, job, stage, None]
            held[stage, shop.factory[machine]] += ((since <= ticks) & (ticks < to)).astype(np.int8)
    fits = np.ones(len(rows), bool)
    for (stage, _), jobs in held.items():
        fits &= jobs.max(axis=1) <= shop.buffer[stage]
    return fits
