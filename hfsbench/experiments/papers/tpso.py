"""Journal of Advanced Research Design 132(1), 2025. The tuning's section has its L9."""

from functools import partial
from statistics import median, pstdev, stdev

from hfsbench.analysis.run_set import ProblemRuns
from hfsbench.experiments.claims import (
    LEAST_RULE,
    Claim,
    Paper,
    Verdict,
    least,
    least_mean,
    on_each,
)
from hfsbench.experiments.evidence import fitness

_ENTRIES = ("tpso", "pso", "aoa", "sca")
_best_mean = partial(on_each, partial(least_mean, "tpso", _ENTRIES, fitness))


def _least_spread(problem: ProblemRuns) -> Verdict:
    samples = {entry: problem.fitness[entry] for entry in _ENTRIES}
    distances = {e: [abs(value - median(own)) for value in own] for e, own in samples.items()}
    spreads = {e: (stdev if len(own) > 1 else pstdev)(own) for e, own in samples.items()}
    return least("sca", distances, spreads)


PAPER = Paper(
    "chfs",
    _ENTRIES,
    ("j10c5a2", "j10c5b1", "j10c5c1"),
    [
        Claim(
            "TPSO has the best mean on j10c5b1 and j10c5c1",
            LEAST_RULE,
            _best_mean,
            ("j10c5b1", "j10c5c1"),
        ),
        Claim(
            "SCA has the least SD",
            f"{LEAST_RULE} The samples are the runs' distances from their median, and five runs "
            "are too few for those to differ significantly.",
            partial(on_each, _least_spread),
        ),
    ],
    caveats=[
        "The verdicts rest on the swarms' velocity clamp, which is ours. The paper names none, "
        "though with its w of 1.8 a velocity grows without end."
    ],
)
