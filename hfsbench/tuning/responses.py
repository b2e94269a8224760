"""A run's response: its fitness on a scale that all instances share, or its front's indicator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from hfsbench.errors import InputError
from hfsbench.records.definitions import DEFINITION, define
from hfsbench.records.files import write_text
from hfsbench.records.indicators import CORNER, Indicator, ReferenceFront
from hfsbench.records.pooling import problem_key, supplied_front
from hfsbench.records.record import make_record
from hfsbench.records.reference_fronts import FILE, SavedFront, as_json, problem_hash
from hfsbench.tuning.evaluation import StudyRuns, replicates_of
from hfsbench.tuning.journal import TrialRun
from hfsbench.tuning.plan import StudyInstance


@dataclass(frozen=True)
class Scale:
    """The response is 1 at the reference, and grows by 1 for each unit of fitness above it."""

    reference: float = 1.0
    unit: float = 1.0

    def __call__(self, fitness: float) -> float:
        return (fitness + (self.unit - self.reference)) / self.unit


def make_scale(defaults: Sequence[TrialRun], random: Sequence[TrialRun]) -> Scale:
    """Scale by the defaults' mean fitness, so that a response is usually the ratio to it.

    A mean near 0, as of tardiness, would let its instance drown the rest. So the unit is at least
    the distance from that mean to the fitness of random schedules.
    """
    costs, random_costs = _fitness(defaults, feasible=True), _fitness(random, feasible=True)
    known = costs or random_costs or _fitness([*defaults, *random], feasible=False) or [1.0]
    reference = fmean(known)
    unit = max(abs(reference), fmean(random_costs) - reference if random_costs else 0)
    return Scale(reference, unit or 1.0)


def _fitness(runs: Sequence[TrialRun], feasible: bool) -> list[float]:
    return [run.fitness for run in runs if run.fitness is not None and run.feasible == feasible]


class FrontIndicator:
    """Measures the fronts of a study with ``objectives=``, against references that never change.

    An instance's reference front is the supplied one, or else is pooled from runs that are in the
    journal, so a study that continues finds the same.
    """

    def __init__(self, indicator: Indicator, runs: StudyRuns) -> None:
        self._indicator, self._runs, self._study = indicator, runs, runs.study
        self._saved: dict[str, SavedFront] = {}
        if self._study.reference_fronts:  # a file that lacks an instance is refused at once
            for instance in (*self._study.instances, *self._study.held_out):
                self._reference(instance)

    def measure(self, run: TrialRun, instance: StudyInstance) -> TrialRun:
        """Return the run with its indicator as its fitness, turned so that less is better."""
        if run.status != "finished":
            return run
        reference, value = self._reference(instance), None
        if run.feasible and run.front:
            value = reference.measure(np.array(run.front), self._indicator)
        if self._indicator.more_is_better:
            return replace(run, fitness=1 - (value or 0.0))
        worst = CORNER * len(reference.lowest)  # no distance within the box is longer
        return replace(run, fitness=worst if value is None else value)

    def _reference(self, instance: StudyInstance) -> ReferenceFront:
        if instance.fingerprint not in self._saved:
            self._saved[instance.fingerprint] = self._find(instance)
            supplied = self._study.reference_fronts
            every = [*supplied, *(each for each in self._saved.values() if each not in supplied)]
            write_text(self._study.folder / FILE, as_json(every))
        return self._saved[instance.fingerprint].front

    def _find(self, instance: StudyInstance) -> SavedFront:
        task = self._study.task(instance)
        record = make_record(task, None, "skipped")
        record[DEFINITION] = define(task.problem)
        problem = problem_hash(problem_key(record))
        name, objectives = record["instance"], record["objective_names"]
        if not self._study.reference_fronts:
            return SavedFront(name, objectives, problem, self._pool(instance))
        if found := supplied_front(self._study.reference_fronts, record):
            return found
        raise InputError(
            f"tuner.reference has no front for {instance.name} with this content, these prices "
            "and these objectives in this order."
        )

    def _pool(self, instance: StudyInstance) -> ReferenceFront:
        """The defaults of every algorithm give the points.

        Random schedules widen the range, so that poor trials do not all lie outside it and tie.
        """
        runs = self._runs.random_schedules(instance)
        replicates = replicates_of([instance], self._study.seeds)
        for algorithm in self._study.algorithms:
            runs += self._runs.get(algorithm.config, [{}], replicates)[0]
        fronts = [np.array(run.front) for run in runs if run.feasible and run.front]
        if not fronts:
            raise InputError(
                f"The defaults find no feasible schedule of {instance.name}, so there is no front "
                "to tune against. Raise the budget, or supply one with tuner.reference=FILE."
            )
        return ReferenceFront.pooled(fronts)
