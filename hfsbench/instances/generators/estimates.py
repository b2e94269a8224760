"""Rough lengths of routes and schedules, from which due dates are drawn.

They fix the content of generated instances, so they use whole numbers only and must never change.
"""

import numpy as np

from hfsbench.shop.arrays import Ints
from hfsbench.shop.instance import Instance
from hfsbench.shop.routes import least_by_stage


def typical_loads(instance: Instance) -> Ints:
    """Return processing time plus the mean setup, ``[job, machine]``; 0 where not eligible."""
    # A table's column holds a job's setups after each other job, a zero, and its initial setup.
    means = instance.setup_tables.sum(axis=1) // instance.n_jobs
    setups = np.vstack([means, np.zeros(instance.n_jobs, np.int64)])[instance.setup_table_of].T
    return np.where(instance.times > 0, instance.times + setups, 0)


def operation_lengths(instance: Instance) -> Ints:
    """Return each operation's typical load on its fastest machine, ``[job, stage]``."""
    return least_by_stage(instance, typical_loads(instance)).astype(np.int64)


def estimate_makespan(instance: Instance) -> int:
    """Return the longest route or, if more, a stage's work per machine with its head and tail."""
    lengths = operation_lengths(instance)
    ends = instance.release[:, None] + np.cumsum(lengths, axis=1)
    heads, tails = (ends - lengths).min(axis=0), (ends[:, -1:] - ends).min(axis=0)
    work = lengths.sum(axis=0) // instance.machine_counts
    return int(max(ends.max(), (heads + work + tails).max()))


def mean_operation(instance: Instance) -> int:
    """Return the mean length of an operation with its setup, in ticks, and at least 1."""
    lengths = operation_lengths(instance)
    return max(int(lengths.sum()) // max(int(np.count_nonzero(lengths)), 1), 1)
