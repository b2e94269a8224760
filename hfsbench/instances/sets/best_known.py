"""The best known values of the public problems, found by content and never by name.

A problem is a shop, its rules, the measure that is minimised, and the sequencing.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from hfsbench.costs.measures import features_in_use
from hfsbench.costs.weights import Weights
from hfsbench.instances.sets.keys import content_key, due_window_keys, file_key
from hfsbench.instances.sets.tables import read_table
from hfsbench.shop.instance import Instance

_EARLY_OR_LATE = "earliness + tardiness"
_MEASURES = ("makespan", "flow_time", "tardiness", _EARLY_OR_LATE)
# The rules that each kind of key covers.
_CONTENT_FEATURES = {"unrelated_machines", "skipped_stages"}
_FILE_FEATURES = {"skipped_stages", "setups", "anticipatory_setups"}
_WINDOW_FEATURES = {"weight", "due_from", "earliness_weight"}
_MAKESPAN = Weights(makespan=1)
_SOURCES = {
    "pso-ig": "the best of five runs of a heuristic, github.com/ldz3582/pso-ig",
    "msolab": "the table of github.com/MSOLab/ffc_cmax_2026, probably the set's own of 2019",
    "msolab-search": "the best of many runs of the search in github.com/MSOLab/ffc_cmax_2026",
    "fan": "Fan et al. (2023), as tabled in github.com/MSOLab/ffc_cmax_2026",
    "cp-optimizer": "CP Optimizer, as tabled in github.com/MSOLab/ffc_cmax_2026",
    "taillard": "the best in print for Taillard (1993), where jobs may overtake",
    "taillard-permutation": "the best in print for Taillard (1993), with one job order",
    "fontanf": "the table of github.com/fontanf/shopschedulingsolver",
    "dogs-fontanf": "github.com/librallu/dogs-pfsp and github.com/fontanf/shopschedulingsolver",
    "dpfsp-cp": "the table of github.com/chgogos/DPFSP_CP",
    "naderi": "Naderi, Ruiz and Roshanaei (2023)",
    "naderi-pyjobshop": "Naderi et al. (2023), as tabled in github.com/PyJobShop/Experiments",
    "pyjobshop": "the best of three solvers' runs, as tabled in github.com/PyJobShop/Experiments",
    "pan": "Pan et al. (2017), as tabled in github.com/MSOLab/ffc_dw_wET_2026",
    "literature": "an optimum from the literature",
    "cp-sat": "an optimum proven with CP-SAT",
}


@dataclass(frozen=True)
class BestKnown:
    """What is known of a problem's least fitness, in the instance's own time unit.

    Attributes
    ----------
    upper
        The best value on record.
    lower
        A proven bound, if one is on record. If it equals `upper`, that is the optimum.
    source
        Where `upper` comes from.
    measure
        What is minimised: a measure, or a sum of measures.
    sequencings
        Those under which it holds: both, where the rules let no job overtake.
    """

    upper: int
    lower: int | None
    source: str
    measure: str
    sequencings: tuple[str, ...]

    def gap(self, fitness: float) -> float | None:
        """Return the percentage by which a fitness lies above it. Above 0 there is none."""
        if self.upper == 0:
            return None if fitness else 0.0
        return 100 * (fitness / self.upper - 1)


def best_known(
    instance: Instance, weights: Weights | None = _MAKESPAN, sequencing: str = "fifo"
) -> BestKnown | None:
    """Return the bounds on the fitness of a public problem, or None for any other.

    Names make no difference, and nor does data that the cost does not depend on.

    Parameters
    ----------
    weights
        Those of the cost model, or None if it has none.
    """
    if weights is None:
        return None
    for measure in _MEASURES:
        parts = measure.split(" + ")
        is_alone = weights.features(instance) == features_in_use(instance, parts)
        if is_alone and all(getattr(weights, part) == 1 for part in parts):
            values = _of_measure(instance, measure)
            return next((known for known in values if sequencing in known.sequencings), None)
    return None


def all_best_known(instance: Instance) -> list[BestKnown]:
    """Return the values of a shop with its rules, for each measure and sequencing that has one."""
    return [known for measure in _MEASURES for known in _of_measure(instance, measure)]


@lru_cache(maxsize=8)
def _of_measure(instance: Instance, measure: str) -> list[BestKnown]:
    parts = measure.split(" + ")
    features = features_in_use(instance, parts).difference(parts)
    if measure == _EARLY_OR_LATE:
        has_windows = "due_from" in features and features <= _WINDOW_FEATURES
        candidates = due_window_keys(instance) if has_windows else []
        return [known for key in candidates for known in _bounds().get((key, "", measure), [])]
    with_due_dates = measure == "tardiness"
    keys = []
    if not with_due_dates and (by_content := _content_and_rule(instance, features)):
        keys.append(by_content)
    if features <= _FILE_FEATURES and (by_file := file_key(instance, with_due_dates)):
        keys.append((by_file, ""))
    return [known for key, rule in keys for known in _bounds().get((key, rule, measure), [])]


def _content_and_rule(shop: Instance, features: frozenset[str]) -> tuple[str, str] | None:
    """Return the key of the shop without its rule, and the table's name for that rule."""
    times, counts = shop.times / shop.ticks_per_unit, shop.machine_counts
    if features <= _CONTENT_FEATURES:
        return content_key(times, counts), ""
    if features == {"buffer"} and not shop.buffer[:-1].any():
        return content_key(times, counts), "blocking"
    if features == {"max_wait"} and not shop.max_wait[:-1].any():
        return content_key(times, counts), "no-wait"
    if features == {"factory"} and _is_copies_of_a_flow_shop(shop):
        key = content_key(times[:, shop.first_machine[:-1]], [1] * shop.n_stages)
        return key, f"{counts[0]} factories" if counts[0] > 1 else ""
    return None


def _is_copies_of_a_flow_shop(shop: Instance) -> bool:
    """Tell whether each stage has one machine of each factory, and no other."""
    every = np.arange(len(shop.factory_names))
    by_stage = np.split(shop.factory, shop.first_machine[1:-1])
    return all(np.array_equal(np.sort(factories), every) for factories in by_stage)


@cache
def _bounds() -> dict[tuple[str, str, str], list[BestKnown]]:
    bounds: dict[tuple[str, str, str], list[BestKnown]] = defaultdict(list)
    for row in read_table("bounds"):
        lower = int(row["lower"]) if row["lower"] else None
        sequencings = tuple(row["sequencings"].split())
        source = _SOURCES[row["source"]]
        known = BestKnown(int(row["upper"]), lower, source, row["measure"], sequencings)
        values = bounds[row["key"], row["rule"], row["measure"]]
        if known not in values:  # two of carlier's files hold the same data
            values.append(known)
    return dict(bounds)
