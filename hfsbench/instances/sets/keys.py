"""The hashes by which the table of bounds knows a shop, under any name and from any file."""

import hashlib
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from hfsbench.shop.arrays import Floats, Ints
from hfsbench.shop.instance import Instance

_LENGTH = 20
# No file of a set is larger, and writing out a large shop would take long.
_MOST_JOBS = 350
_MOST_SETUPS = 200 * 201 * 20
_LONGEST_TIME = 100  # in the files with due windows


def content_key(times: Floats, machine_counts: Sequence[int]) -> str:
    """Hash the machine counts and the times, ``[job, machine]``, in any order of the jobs."""
    rows = np.ascontiguousarray(times, dtype="<f8")
    digest = hashlib.sha256(" ".join(map(str, machine_counts)).encode())
    for row in sorted(row.tobytes() for row in rows):
        digest.update(row)
    return digest.hexdigest()[:_LENGTH]


def file_key(shop: Instance, with_due_dates: bool) -> str | None:
    """Hash the file that Naderi, Ruiz and Roshanaei (2023) would have written for a shop.

    Their sets are known by their files' checksums alone, so the order of the jobs counts. The
    result is None if no such file holds the shop's times, machines, setups and, if asked for, its
    due dates.
    """
    if shop.n_jobs > _MOST_JOBS or "unrelated_machines" in shop.features:
        return None
    is_flow_shop = shop.n_machines == shop.n_stages
    times = shop.times[:, shop.first_machine[:-1]]
    if shop.has_setups:
        is_small = shop.n_jobs * (shop.n_jobs + 1) * shop.n_machines <= _MOST_SETUPS
        is_alike = shop.anticipatory_setups and not shop.setup_tables[:, -1].any()
        has_all = (shop.setup_table_of >= 0).all()
        if with_due_dates or not (is_flow_shop and is_small and is_alike and has_all):
            return None
        return _hash_file(shop, chain(times, *shop.setup_tables[shop.setup_table_of, :-1]))
    if with_due_dates:
        return _hash_file(shop, [shop.due, *times]) if is_flow_shop else None
    return _hash_file(shop, [np.multiply(shop.machine_counts, shop.ticks_per_unit), *times])


def due_window_keys(shop: Instance) -> list[str]:
    """Hash the files that Pan, Ruiz and Alfaro-Fernández (2017) might have written for a shop.

    Such a file states a bound on the makespan that is no part of the shop. So there is a key for
    each value from the busiest stage's work per machine up to that plus the longest job.
    """
    if shop.n_jobs > _MOST_JOBS or len(set(shop.machine_counts)) > 1:
        return []
    times = shop.times[:, shop.first_machine[:-1]] / shop.ticks_per_unit
    windows = np.column_stack([shop.window_opens, shop.due]) / shop.ticks_per_unit
    weights = np.column_stack([windows.mean(axis=1), shop.earliness_weight, shop.weight])
    if times.max() > _LONGEST_TIME or any((each % 1).any() for each in (times, windows, weights)):
        return []

    def lines(rows: Iterable[Iterable[float]]) -> str:
        return "".join("\t".join(f"{each:.0f}" for each in row) + "\r\n" for row in rows)

    top = "HFSDDW\r\n" + lines([(shop.n_jobs, shop.n_machines, shop.n_stages)])
    top += lines(chain(*enumerate(row)) for row in times.tolist())
    rest = f"\r\nRELDUE\r\n{lines((-1, *row) for row in weights)}DDW\r\n{lines(windows)}".encode()
    start, keys = hashlib.sha256(f"{top}LBCmax: ".encode()), []
    least = int(times.sum(axis=0).max()) // shop.machine_counts[0]
    for bound in range(least, least + int(times.sum(axis=1).max()) + 2):
        digest = start.copy()
        digest.update(str(bound).encode() + rest)
        keys.append(digest.hexdigest()[:_LENGTH])
    return keys


def _hash_file(shop: Instance, rows: Iterable[Ints]) -> str | None:
    digest = hashlib.sha256(f"{shop.n_jobs}\n{shop.n_stages}".encode())
    for ticks in rows:
        whole, rest = np.divmod(ticks, shop.ticks_per_unit)
        if rest.any():
            return None
        digest.update(("\n" + "\t".join(map(str, whole.tolist())) + "\t").encode())
    return digest.hexdigest()[:_LENGTH]
