"""Ullah, Rashid and Mu'tasim (2023). Its one table of results is the one that all reports have."""

from functools import partial

from hfsbench.experiments.claims import LEAST_RULE, Claim, Paper, least_mean, on_each
from hfsbench.experiments.evidence import cpu_time, fitness

_ENTRIES = ("pso", "ga", "aco")
_best_mean = partial(on_each, partial(least_mean, "aco", _ENTRIES, fitness))
_slowest = partial(on_each, partial(least_mean, "pso", _ENTRIES, cpu_time, sign=-1))

PAPER = Paper(
    "chfs",
    _ENTRIES,
    ("j10c5a2", "j10c5b1", "j10c5c1"),
    [
        Claim("ACO has the best mean on all three problems", LEAST_RULE, _best_mean),
        Claim("PSO takes the most CPU time", LEAST_RULE, _slowest),
    ],
    caveats=[
        "The paper names no variant of its algorithms, so the verdicts rest on ours. CPU time "
        "measures our code, not the paper's."
    ],
)
