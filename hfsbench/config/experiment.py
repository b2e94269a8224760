"""From ``+experiment=NAME`` and its overrides to a validated plan for every stage."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

from hfsbench.config.composer import Composer
from hfsbench.config.overrides import Override, folder_override, parse_override, quote
from hfsbench.config.planner import Planner, is_shared
from hfsbench.config.study import make_study
from hfsbench.errors import InputError, suggest
from hfsbench.experiments.settings import Experiment, Overrides, Stage, make_experiment
from hfsbench.experiments.stages import ExperimentPlan
from hfsbench.records.sweep_folder import EXPERIMENT, is_stage, read_sweep
from hfsbench.runs import tasks
from hfsbench.runs.job import Config, Job, RunPlan
from hfsbench.shell import key_of

_FOLDER_KEYS = ("hydra.sweep.dir", "hydra.run.dir")


def plan_experiment(words: Sequence[str], composer: Composer) -> ExperimentPlan:
    """Compose and validate every stage. Nothing is written."""
    keys = [key_of(word) for word in words]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"'{twice[0]}' is given twice.")
    own, tuner, shared, typed = [], {}, [], {}
    for key, word in zip(keys, words, strict=True):
        if _group(key) == "experiment" or key in _FOLDER_KEYS:
            own.append(word)
        elif _group(key) == "tuner":
            tuner[key] = _text(word)
        elif is_shared(key):
            shared.append(word)
        else:
            typed[key] = _text(word)
    config, folder = _compose_experiment(own, composer)
    if is_stage(folder):  # as the latest sweep is
        folder = folder.parent
    _check_folder(folder, words)
    experiment = make_experiment(config)
    command = [word for word in words if key_of(word) not in (*_FOLDER_KEYS, "resume")]

    planner = _StagePlanner(experiment, composer.parse(shared), command, composer)
    stages = [_overridden(stage, experiment, typed) for stage in experiment.stages]
    plans = [planner.plan(stage, folder / stage.name) for stage in stages]
    _refuse_unknown_parameters(experiment, typed, planner.known)
    tuning = None
    if experiment.tuning:
        given = [f"{key}={text}" for key, text in (experiment.tuning | tuner).items()]
        given += [word for word in shared if _group(key_of(word)) in ("workers", "tracking")]
        given.append(str(folder_override("hydra.run.dir", folder / "tuning")))
        tuning = make_study(given, config_dirs=composer.config_dirs)
    elif tuner:
        raise InputError(
            f"This experiment tunes nothing, so it has no use for {next(iter(tuner))}."
        )
    changes = [word for word in command if word not in shared and key_of(word) != "experiment"]
    planned = list(zip(stages, plans, strict=True))
    return ExperimentPlan(experiment, config, folder, command, changes, tuning, planned)


class _StagePlanner:
    """Makes each stage's jobs. ``known`` gathers the parameters that some run has."""

    def __init__(
        self, experiment: Experiment, shared: list[Override], command: list[str], composer: Composer
    ) -> None:
        self._experiment, self._shared = experiment, shared
        self._command, self._composer = command, composer
        self._parse = cache(lambda key, text: parse_override(f"{key}={text}", composer.loader))
        self.known: set[str] = set()

    def plan(self, stage: Stage, folder: Path) -> RunPlan:
        """Return the jobs of a stage, for every combination of the variants."""
        jobs: list[Job] = []
        for variant in product(*self._experiment.variants):
            given = dict(self._experiment.runs)
            for each in (*variant, stage.overrides):
                given |= each
            accepted = {key for group in tasks.RESERVED for key in self._parameters(group, given)}
            self.known |= accepted
            overrides = [
                self._parse(key, text)
                for key, text in given.items()
                if key in accepted or not _is_parameter(key)
            ]
            # The command's own `workers=` or `timeout=` wins over the file's.
            overrides += [*self._shared, folder_override("hydra.sweep.dir", folder)]
            overrides = list({override.key: override for override in overrides}.values())
            planner = Planner(overrides, True, self._composer, self._command)
            grid = planner.plan().jobs
            jobs += [job for job in grid if _is_small_enough(job, stage)]
        budget = {f"budget.{name}" for name in grid[0].config["budget"]}
        if unknown := stage.derived.keys() - accepted - budget:
            raise InputError(f"The runs of stage '{stage.name}' have no setting {min(unknown)}.")
        return planner.plan(jobs)

    def _parameters(self, group: str, given: Overrides) -> set[str]:
        """Return the keys that any of a stage's algorithms, cost models or instances has."""
        options: list[list[Override]] = [[]]
        if group in given:
            options = [[each] for each in self._parse(group, given[group]).split()]
        configs = (self._composer.compose(option)[1] for option in options)
        return {f"{group}.{name}" for each in configs for name in tasks.accepted_by(each, group)}


def _compose_experiment(words: Sequence[str], composer: Composer) -> tuple[Config, Path]:
    """Return the composed group, and the folder that the command names."""
    overrides = []
    for word in words:
        override = parse_override(word, composer.loader)
        if override.is_sweep and not override.key.startswith("experiment."):
            raise InputError(f"'{override.key}' takes one value. Run the command once for each.")
        if override.is_sweep:  # it is for a stage to sweep
            override = Override(override.key, (quote(_text(word)),), override.prefix)
        overrides.append(override)
    composed, config = composer.compose(overrides)
    mode = "run" if "hydra.run.dir" in map(key_of, words) else "sweep"
    return config.get("experiment", {}), composed.folder(mode, {})


def _check_folder(folder: Path, words: Sequence[str]) -> None:
    """Refuse to write over a plain sweep, or to resume one experiment in the folder of another."""
    if not (stored := read_sweep(folder)):
        return
    if not (folder / EXPERIMENT).is_file():
        raise InputError(f"{folder} holds a sweep, not an experiment. Set hydra.sweep.dir=FOLDER.")
    held, asked = (
        [word.partition("=")[2] for word in command if key_of(word) == "experiment"]
        for command in (stored["command"] or [], words)
    )
    if held and asked and held != asked and "resume=true" in map(str.lower, words):
        raise InputError(
            f"{folder} holds the experiment '{held[0]}', not '{asked[0]}'. "
            "Name the folder to resume with hydra.sweep.dir=FOLDER."
        )


def _refuse_unknown_parameters(experiment: Experiment, typed: Overrides, known: set[str]) -> None:
    # A parameter applies where it exists. One that exists nowhere is a mistake, unless the file
    # gives it for something that the command has replaced.
    in_file = [experiment.runs, *(each for own in experiment.variants for each in own)]
    in_file += [stage.overrides for stage in experiment.stages]
    kept = [key for each in in_file for key in each if _group(key) not in typed]
    for key in (*typed, *kept):
        if _is_parameter(key) and key not in known:
            siblings = sorted(each for each in known if _group(each) == _group(key))
            raise InputError(f"Unknown parameter {key}. {suggest(key, siblings)}")


def _overridden(stage: Stage, experiment: Experiment, typed: Overrides) -> Stage:
    """Merge the command's overrides into a stage.

    A stage keeps the algorithms, instances, cost model and seeds that it names itself. A limit or
    a price replaces the same one in the stages that have it, and goes to all if none has. The
    stage of a choice keeps its parameters too, or its runs would not be what its words say.
    """
    staged = {key for each in experiment.stages for key in (*each.overrides, *each.derived)}
    taken = {}
    for key, value in typed.items():
        is_own = key in stage.overrides or key in stage.derived
        if key.startswith(("budget.", "cost.")):
            if is_own or key not in staged or key in experiment.runs:
                taken[key] = value
        elif not is_own or (_is_parameter(key) and not stage.choice):
            taken[key] = value
    derived = {key: value for key, value in stage.derived.items() if key not in taken}
    return replace(stage, overrides=stage.overrides | taken, derived=derived)


def _is_small_enough(job: Job, stage: Stage) -> bool:
    most = stage.most_jobs
    return most is None or tasks.instance_of(job.config).n_jobs <= most


def _text(word: str) -> str:
    if not (text := word.partition("=")[2]) or word.startswith("~"):
        raise InputError(
            f"Cannot read '{word}' in an experiment. Write KEY=VALUE, as in seed=0..4."
        )
    return text


def _group(key: str) -> str:
    return key.partition(".")[0]


def _is_parameter(key: str) -> bool:
    return "." in key and _group(key) in tasks.RESERVED
