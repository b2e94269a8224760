"""The best known makespans of the public instances, found by content and never by name."""

import hashlib
from dataclasses import dataclass
from functools import cache

import numpy as np

from hfsbench.instances.sets.tables import read_table
from hfsbench.shop.instance import Instance

_SUPPORTED_RULES = {"unrelated_machines", "skipped_stages"}  # which `content_key` covers
_SOURCES = {
    "pso-ig": "the best of five runs of a heuristic, github.com/ldz3582/pso-ig",
    "msolab": "the table of github.com/MSOLab/ffc_cmax_2026, probably the set's own of 2019",
    "msolab-search": "the best of many runs of the search in github.com/MSOLab/ffc_cmax_2026",
    "fan": "Fan et al. (2023), as tabled in github.com/MSOLab/ffc_cmax_2026",
    "cp-optimizer": "CP Optimizer, as tabled in github.com/MSOLab/ffc_cmax_2026",
    "taillard": "the best in print for Taillard (1993), where jobs may overtake",
    "literature": "an optimum from the literature",
    "cp-sat": "an optimum proven with CP-SAT",
}


@dataclass(frozen=True)
class BestKnown:
    """What is known of an instance's least makespan, in its own time unit.

    Attributes
    ----------
    upper
        The best makespan on record.
    lower
        No schedule is shorter. If it equals `upper`, that is the optimum.
    source
        Where `upper` comes from.
    """

    upper: int
    lower: int
    source: str


def best_known(instance: Instance) -> BestKnown | None:
    """Return the bounds on the makespan of a public instance, or None for any other.

    Names, the order of the jobs, due dates, power and prices make no difference.
    """
    if not instance.rules <= _SUPPORTED_RULES:
        return None
    return _bounds().get(content_key(instance))


def content_key(instance: Instance) -> str:
    """Hash the machine counts and the times, in whatever order the jobs come."""
    rows = np.ascontiguousarray(instance.times / instance.ticks_per_unit, dtype="<f8")
    digest = hashlib.sha256(" ".join(map(str, instance.machine_counts)).encode())
    for row in sorted(row.tobytes() for row in rows):
        digest.update(row)
    return digest.hexdigest()[:20]


@cache
def _bounds() -> dict[str, BestKnown]:
    bounds = {}
    for row in read_table("bounds"):
        source = _SOURCES[row["source"]]
        if row["permutation_upper"] not in ("", row["upper"]):
            source += f"; {row['permutation_upper']} where they may not"
        bounds[row["key"]] = BestKnown(int(row["upper"]), int(row["lower"]), source)
    return bounds
