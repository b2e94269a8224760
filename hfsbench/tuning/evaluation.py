"""Evaluating configurations: the executor makes each run once, and the journal keeps it."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import NamedTuple

from hfsbench.errors import HfsbenchError, InputError
from hfsbench.runs.executor import Executor
from hfsbench.runs.job import Config, Job
from hfsbench.runs.tasks import make_task
from hfsbench.tuning.factors import Values, split_budget
from hfsbench.tuning.journal import Journal, TrialRun
from hfsbench.tuning.plan import Study, StudyInstance

_RANDOM_SEEDS = range(5)
_ONE_SCHEDULE = {
    "budget.evaluations": 1,
    "budget.seconds": None,
    "budget.ms_per_operation": None,
    "budget.ms_formula": None,
}


class Replicate(NamedTuple):
    """An instance and a seed, on which every configuration is run."""

    instance: StudyInstance
    seed: int


def replicates_of(instances: Sequence[StudyInstance], seeds: Sequence[int]) -> list[Replicate]:
    """List them seed by seed, so that the first few of a trial span the instances."""
    return [Replicate(instance, seed) for seed in seeds for instance in instances]


class StudyRuns:
    """All the runs of a study. ``journal`` has those that were made."""

    def __init__(self, study: Study, journal: Journal, executor: Executor) -> None:
        self.study, self.journal, self.executor = study, journal, executor

    def get(
        self,
        algo: Config,
        configurations: Sequence[Values],
        replicates: Sequence[Replicate],
        advance: Callable[[int], None] = lambda count: None,
    ) -> list[list[TrialRun]]:
        """Return the run of each configuration on each replicate, and make those that are new."""
        keys: list[list[str]] = []
        jobs, subjects = {}, {}
        for values in configurations:
            keys.append([])
            for instance, seed in replicates:
                config = self._config(algo, values, instance, seed)
                key = _hash(config | {"instance": instance.fingerprint})
                keys[-1].append(key)
                if key in self.journal.runs or key in jobs:
                    continue
                subjects[key] = {
                    "algorithm": algo["plugin"],
                    "values": values,
                    "instance": instance.name,
                    "seed": seed,
                }
                try:
                    make_task(config)
                except HfsbenchError as error:
                    is_invalid = isinstance(error, InputError)
                    refused = TrialRun("invalid" if is_invalid else "failed", message=str(error))
                    self.journal.add(key, subjects[key], refused)
                else:
                    config["timeout"] = self.study.execution.timeout
                    jobs[key] = Job(config, key, self.study.folder, is_stored=False)
        advance(len(configurations) * len(replicates) - len(jobs))
        for job, run in self.executor.run(list(jobs.values()), self.study.execution):
            record = {
                each.name: run.record.get(each.name, each.default) for each in fields(TrialRun)
            }
            if record["status"] != "finished":
                record["status"] = "failed"
            self.journal.add(job.name, subjects[job.name], TrialRun(**record))
            advance(1)
        return [[self.journal.runs[key] for key in own] for own in keys]

    def random_schedules(self, instance: StudyInstance) -> list[TrialRun]:
        """Return a few runs of one random schedule each, which show the result without a search."""
        replicates = replicates_of([instance], _RANDOM_SEEDS)
        return self.get({"plugin": "random"}, [_ONE_SCHEDULE], replicates)[0]

    def _config(self, algo: Config, values: Values, instance: StudyInstance, seed: int) -> Config:
        base = self.study.config
        parameters, budget = split_budget(values)
        # Lifting a limit that the config lacks must not change the keys of earlier studies.
        budget = {k: v for k, v in budget.items() if v is not None or k in base["budget"]}
        return {
            "encoding": base["encoding"],
            "sequencing": base["sequencing"],
            **instance.config,
            "algo": algo | parameters,
            "budget": base["budget"] | budget,
            "seed": seed,
        }


def _hash(config: Config) -> str:
    return hashlib.sha256(json.dumps(config, sort_keys=True).encode()).hexdigest()[:20]
