"""The tuned values against the defaults, in pairs of runs on seeds that tuning never saw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

import numpy as np

from hfsbench.analysis.significance import wilcoxon
from hfsbench.costs.weights import is_close
from hfsbench.tuning.evaluation import replicates_of
from hfsbench.tuning.factors import BUDGET, Values
from hfsbench.tuning.journal import TrialRun
from hfsbench.tuning.plan import StudyInstance
from hfsbench.tuning.responses import Scale
from hfsbench.tuning.trials import Objective

Verdict = Literal["better", "worse", "not significant"]
_DECISIVE = 1e100  # a saving that outranks and outweighs any difference in cost


@dataclass(frozen=True)
class PairedRuns:
    """One instance's runs. Means are over the seeds on which both sides found a feasible result."""

    instance: str
    defaults: float | None
    tuned: float | None
    wins: int
    ties: int
    losses: int
    defaults_without_result: int
    tuned_without_result: int

    @property
    def gain(self) -> float | None:
        """The percentage of the defaults' fitness that the tuned values save."""
        if self.defaults is None or self.tuned is None:
            return None
        if is_close(self.defaults, self.tuned):
            return 0.0
        return 100 * (self.defaults - self.tuned) / abs(self.defaults) if self.defaults else None


@dataclass(frozen=True)
class Validation:
    """A two-sided signed-rank test over all pairs of an instance and a seed.

    ``gain`` is the mean of the instances' percentages, or None if one of them has none.
    """

    seeds: list[int]
    comparisons: list[PairedRuns]
    gain: float | None
    p: float
    alpha: float
    verdict: Verdict

    @property
    def pairs(self) -> int:
        """The number of pairs of runs."""
        return len(self.seeds) * len(self.comparisons)


def validate(
    objective: Objective, values: Values, instances: list[StudyInstance], stage: str
) -> Validation | None:
    """Run both sides, if there are fresh seeds. The defaults get any tuned budget too."""
    study = objective.study
    if not (replicates := replicates_of(instances, study.fresh_seeds)):
        return None
    objective.begin(stage, 2 * len(replicates))
    budget = {name: value for name, value in values.items() if name.startswith(BUDGET)}
    defaults, tuned = objective.run([budget, values], replicates)
    scales = objective.scales(instances, defaults)
    comparisons, savings = [], []
    for at, instance in enumerate(instances):
        pairs = list(zip(defaults, tuned, strict=True))[at :: len(instances)]
        own = [_saving(*pair, scales[at]) for pair in pairs]
        comparisons.append(_compare(instance.name, pairs, own))
        savings += own
    gains = [each.gain for each in comparisons if each.gain is not None]
    p, verdict = signed_rank_verdict(savings, study.tuner.alpha)
    gain = fmean(gains) if len(gains) == len(instances) else None
    return Validation(study.fresh_seeds, comparisons, gain, p, study.tuner.alpha, verdict)


def signed_rank_verdict(savings: Sequence[float], alpha: float) -> tuple[float, Verdict]:
    """Return the p of Wilcoxon's test, and a verdict that the mean saving does not contradict."""
    _, p, effect = wilcoxon([-each for each in savings])
    if p >= alpha or (effect > 0) != (math.fsum(savings) > 0):
        return p, "not significant"
    return p, "better" if effect > 0 else "worse"


def _saving(default: TrialRun, tuned: TrialRun, scale: Scale) -> float:
    """A feasible run beats an infeasible one, and that a failed one, by more than any cost."""
    ranks = [(run.fitness is not None) + run.feasible for run in (default, tuned)]
    if ranks[0] != ranks[1]:
        return math.copysign(_DECISIVE, ranks[1] - ranks[0])
    if default.fitness is None or tuned.fitness is None or is_close(default.fitness, tuned.fitness):
        return 0.0
    return (default.fitness - tuned.fitness) / scale.unit


def _compare(
    instance: str, pairs: list[tuple[TrialRun, TrialRun]], savings: list[float]
) -> PairedRuns:
    costs = [[run.fitness for run in pair] for pair in pairs if all(run.feasible for run in pair)]
    means = np.mean(np.array(costs, float), axis=0).tolist() if costs else [None, None]
    return PairedRuns(
        instance=instance,
        defaults=means[0],
        tuned=means[1],
        wins=sum(each > 0 for each in savings),
        ties=savings.count(0),
        losses=sum(each < 0 for each in savings),
        defaults_without_result=sum(not default.feasible for default, _ in pairs),
        tuned_without_result=sum(not tuned.feasible for _, tuned in pairs),
    )
