"""Tuning for an indicator of the front, against reference fronts that no trial changes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hfsbench.errors import InputError
from hfsbench.records.definitions import DEFINITION, define
from hfsbench.records.files import write_text
from hfsbench.records.indicators import CORNER, ReferenceFront
from hfsbench.records.pooling import problem_key
from hfsbench.records.record import make_record
from hfsbench.records.reference_fronts import FILE, SavedFront, as_json, find_front, problem_hash
from hfsbench.runs.tasks import make_task
from hfsbench.tuning.journal import Run
from hfsbench.tuning.plan import Study, StudyInstance


class FrontJudge:
    """Gives each run of a study with ``objectives=`` its indicator in place of its fitness.

    An instance's reference front is the supplied one, or else is pooled from ``first_runs``.
    Those are in the journal, so a study that continues finds the same.
    """

    def __init__(self, study: Study, first_runs: Callable[[StudyInstance], list[Run]]) -> None:
        assert study.indicator is not None
        self._study, self._indicator, self._first_runs = study, study.indicator, first_runs
        self._saved: dict[str, SavedFront] = {}
        if study.reference_fronts:  # so that a file which lacks an instance is refused at once
            for instance in (*study.instances, *study.held_out):
                self._reference(instance)

    def judge(self, run: Run, instance: StudyInstance) -> Run:
        """Return the run with a response of which less is better, as of a fitness."""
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
        task = make_task(self._study.config | instance.config)
        record = make_record(task, None, "skipped")
        record[DEFINITION] = define(task.problem)
        problem = problem_hash(problem_key(record))
        name, objectives = record["instance"], record["objective_names"]
        if self._study.reference_fronts:
            if found := find_front(self._study.reference_fronts, problem, name, objectives):
                return found
            raise InputError(
                f"tuner.reference has no front for {instance.name} with this content, these prices "
                "and these objectives in this order."
            )
        runs = self._first_runs(instance)
        fronts = [np.array(run.front) for run in runs if run.feasible and run.front]
        if not fronts:
            raise InputError(
                f"The defaults find no feasible schedule of {instance.name}, so there is no front "
                "to tune against. Raise the budget, or supply one with tuner.reference=FILE."
            )
        return SavedFront(name, objectives, problem, ReferenceFront.pooled(fronts))
