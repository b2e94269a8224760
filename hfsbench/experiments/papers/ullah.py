"""Ullah, Rashid and Mu'tasim (2023). Its one table of results is the one that all reports have."""

from hfsbench.experiments.claims import LEAST_RULE, Claim, Paper, Verdict, least, on_each
from hfsbench.experiments.evidence import Evidence, cpu_time, fitness, values

_ENTRIES = ("pso", "ga", "aco")


def _best_mean(evidence: Evidence) -> Verdict:
    return on_each(
        evidence.problems,
        lambda each: least("aco", {e: values(each, e, fitness) for e in _ENTRIES}),
    )


def _slowest(evidence: Evidence) -> Verdict:
    return on_each(
        evidence.problems,
        lambda each: least("pso", {e: values(each, e, cpu_time) for e in _ENTRIES}, sign=-1),
    )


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
