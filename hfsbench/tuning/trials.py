"""Trials, each one configuration on the study's instances and seeds."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Literal

from hfsbench.errors import PluginError
from hfsbench.records.record import plain
from hfsbench.runs.tracking.trials import StudyInfo, describe_trial
from hfsbench.tuning.evaluation import Replicate, StudyRuns, replicates_of
from hfsbench.tuning.factors import Values, show_values
from hfsbench.tuning.journal import TrialRun
from hfsbench.tuning.plan import StudyInstance, TunedAlgorithm
from hfsbench.tuning.responses import FrontIndicator, Scale, make_scale

_MOST_FAILURES = 3  # that are told; trials.csv has the rest


@dataclass(frozen=True)
class Trial:
    """One configuration and how it did.

    Attributes
    ----------
    role
        ``defaults``, ``row``, ``main effects`` or ``sampled``.
    responses
        The scaled fitness of each run, seed by seed; none if a run failed.
    infeasible
        How many of those are penalties.
    """

    number: int
    role: str
    values: Values
    status: Literal["complete", "pruned", "invalid", "failed"]
    responses: list[float]
    infeasible: int = 0
    message: str = ""

    @property
    def score(self) -> float | None:
        """The mean response."""
        return fmean(self.responses) if self.responses else None


def ranked(trials: Sequence[Trial]) -> list[Trial]:
    """Return the complete trials, by their number of infeasible runs and then by their score."""
    if complete := [trial for trial in trials if trial.status == "complete"]:
        return sorted(complete, key=lambda trial: (trial.infeasible, trial.score))
    raise PluginError(f"None of {len(trials)} trials gave a result. The first: {trials[0].message}")


class Objective:
    """What a tuner minimises: the mean response of one algorithm over the study's replicates.

    Attributes
    ----------
    trials
        Those that have ended.
    used
        Every different run that they asked for, by its identity.
    """

    def __init__(
        self, algorithm: TunedAlgorithm, runs: StudyRuns, indicator: FrontIndicator | None
    ) -> None:
        self.algorithm, self._runs, self._indicator = algorithm, runs, indicator
        self.study, self.progress = runs.study, runs.executor.progress
        self.replicates = replicates_of(self.study.instances, self.study.seeds)
        self.trials: list[Trial] = []
        self.used: dict[int, TrialRun] = {}
        self._scales: list[Scale] = []  # of each replicate
        self._lowest, self._failures = math.inf, 0

    def begin(self, stage: str, runs: int) -> None:
        """Show the progress of a new stage."""
        self.progress.begin(f"{self.algorithm.label}: {stage}", runs)

    def run(
        self, configurations: Sequence[Values], replicates: Sequence[Replicate]
    ) -> list[list[TrialRun]]:
        """Return the runs of each configuration. Those of a front have its indicator as fitness."""
        made = self._runs.get(
            self.algorithm.config, configurations, replicates, self.progress.advance
        )
        self.used |= {id(run): run for runs in made for run in runs}
        if self._indicator:
            instances = [each.instance for each in replicates]
            return [list(map(self._indicator.measure, runs, instances)) for runs in made]
        return made

    def scales(self, instances: list[StudyInstance], defaults: list[TrialRun]) -> list[Scale]:
        """Return each instance's scale, given the runs of the defaults, seed by seed.

        A single instance keeps its fitness, and an indicator is normalised already.
        """
        if len(instances) == 1 or self._indicator:
            return [Scale()] * len(instances)
        return [
            make_scale(defaults[at :: len(instances)], self._runs.random_schedules(instance))
            for at, instance in enumerate(instances)
        ]

    def normalise(self, defaults: list[TrialRun]) -> None:
        """Fix the scale of all trials, before the first."""
        self._scales = self.scales(self.study.instances, defaults) * len(self.study.seeds)

    def trial(self, number: int, role: str, values: Values, runs: Sequence[TrialRun]) -> Trial:
        """Sum up a configuration's runs so far. One that failed anywhere is never recommended."""
        responses = []
        for run, scale in zip(runs, self._scales, strict=False):
            if run.status != "finished":
                return Trial(number, role, values, run.status, [], message=run.message)
            assert run.fitness is not None
            responses.append(scale(run.fitness))
        infeasible = sum(not run.feasible for run in runs)
        return Trial(number, role, values, "complete", responses, infeasible)

    def add(self, trial: Trial) -> None:
        """Keep, show and track a trial that has ended, whatever its status."""
        study, label = self.study, self.algorithm.label
        self.trials.append(trial)
        if trial.status == "complete":
            self._lowest = min(self._lowest, fmean(trial.responses))
            self.progress.advance(0, f", best {self._lowest:.7g}")
        elif trial.message and self._failures < _MOST_FAILURES:
            self._failures += 1
            which = f"{label} trial {trial.number} ({show_values(trial.values)})"
            self.progress.tell(f"{which}: {trial.status}. {trial.message}", "red")
        names, budget = [instance.name for instance in study.instances], study.config["budget"]
        info = StudyInfo(self._runs.journal.id, study.folder, study.tuner.name, names, budget)
        self._runs.executor.track([describe_trial(info, label, plain(asdict(trial)))])
