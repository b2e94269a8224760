"""Making the runs of an experiment's stages, with the settings that earlier stages decide."""

import copy
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median_high

from hfsbench.experiments.settings import Experiment, Reference, Stage
from hfsbench.records.files import as_yaml, write_text
from hfsbench.records.folder import StoredRun
from hfsbench.records.record import Record, has_valid_result, plain
from hfsbench.records.sweep_folder import EXPERIMENT, write_plan
from hfsbench.runs import tasks
from hfsbench.runs.job import Config, Job, RunPlan
from hfsbench.tuning.plan import Study

Made = dict[str, list[StoredRun]]  # by stage
_LEAST_SECONDS = 1e-3  # a run can be too short for the clock, and a limit must be above 0


@dataclass(frozen=True)
class ExperimentPlan:
    """All that an experiment is to do.

    Attributes
    ----------
    stages
        Each with the command's overrides merged in, and its sweep. The sweep lacks derived values.
    changes
        The overrides of the command that may change a result.
    """

    experiment: Experiment
    config: Config
    folder: Path
    command: list[str]
    changes: list[str]
    tuning: Study | None
    stages: list[tuple[Stage, RunPlan]]


def register(plan: ExperimentPlan) -> None:
    """Write the config, and the command that ``resume=true`` repeats."""
    first = plan.stages[0][1]
    write_text(plan.folder / EXPERIMENT, as_yaml(plan.config))
    write_plan(plan.folder, plan.command, {}, first.config_dirs, config_name=first.config_name)


def complete(plan: ExperimentPlan, stage: Stage, draft: RunPlan, made: Made) -> RunPlan:
    """Fill in a stage's derived settings. A job for which they are unknown is left out."""
    jobs = [derive(job, stage, made) for job in draft.jobs] if stage.derived else draft.jobs
    sweep = f"{plan.folder.absolute().name}/{stage.name}"
    kept = [replace(job, number=at, sweep=sweep) for at, job in enumerate(filter(None, jobs))]
    return replace(draft, jobs=kept)


def derive(job: Job, stage: Stage, made: Made) -> Job | None:
    """Give a job the values that the earlier runs on its instance lead to."""
    config, words = copy.deepcopy(job.config), list(job.overrides)
    fingerprint = tasks.make_task(config).problem.instance.fingerprint
    for key, references in stage.derived.items():
        values = [_value(each, job, fingerprint, made) for each in references]
        if None in values:
            return None
        value = max(filter(None, values), default=0.0)
        if key in ("budget.evaluations", "budget.iterations"):
            value = max(1, round(value))
        elif key == "budget.seconds":
            value = max(value, _LEAST_SECONDS)
        group, _, name = key.partition(".")
        config[group][name] = value
        words.append(f"{key}={value}")
    task = tasks.make_task(config)
    config = plain(tasks.complete(config, task))
    return replace(job, config=config, overrides=words, signature=tasks.signature(config, task))


def _value(reference: Reference, job: Job, fingerprint: str, made: Made) -> float | None:
    """Take the median of the runs with the job's prices, or else of all on its instance."""
    records = [run.record for run in made[reference.stage] if has_valid_result(run.record)]
    records = [record for record in records if record["fingerprint"] == fingerprint]
    variant = job.config.get("variant")
    records = [record for record in records if record["config"].get("variant") == variant]
    same = [record for record in records if record["config"]["cost"] == job.config["cost"]]
    if not records:
        return None
    # The higher middle value is one that a run had, so a makespan is known to be feasible.
    middle = median_high(_measure(record, reference.measure) for record in same or records)
    return round(reference.share * middle, 6)


def _measure(record: Record, name: str) -> float:
    return record["terms"][name] if name == "makespan" else record[name]
