"""From ``+experiment=NAME`` and its overrides to a validated plan for every stage."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from pathlib import Path

from hfsbench.errors import InputError, suggest
from hfsbench.experiments.settings import Experiment, Overrides, Stage, make_experiment
from hfsbench.records.sweep_folder import EXPERIMENT, is_stage, read_sweep
from hfsbench.runs import tasks
from hfsbench.runs.composer import Choice, Composer, Config
from hfsbench.runs.overrides import parse_axis, quote
from hfsbench.runs.plan import EXECUTION_KEYS, Job, Plan, make_plan
from hfsbench.tuning.plan import CONFIG_NAME, Study, key_of, make_run_set

FOLDER_KEYS = ("hydra.sweep.dir", "hydra.run.dir")


@dataclass(frozen=True)
class Programme:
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
    composer: Composer
    tuning: Study | None
    stages: list[tuple[Stage, Plan]]


def make_programme(words: Sequence[str], composer: Composer) -> Programme:
    """Compose and validate every stage. Nothing is written."""
    keys = [key_of(word) for word in words]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"'{twice[0]}' is given twice.")
    own = [word for word in words if _group(key_of(word)) == "experiment"]
    tuner = [word for word in words if _group(key_of(word)) == "tuner"]
    folders = [word for word in words if key_of(word) in FOLDER_KEYS]
    rest = [word for word in words if word not in (*own, *tuner, *folders)]
    neutral = [word for word in rest if _is_neutral(key_of(word))]
    typed = dict(_pair(word) for word in rest if word not in neutral)

    config, folder = compose_experiment([*own, *folders], composer)
    if is_stage(folder):  # as the latest sweep is
        folder = folder.parent
    _check_folder(folder, words)
    experiment = make_experiment(config)
    stages = _stages(experiment, typed, neutral, folder, composer)
    tuning = None
    if experiment.tuning:
        given = experiment.tuning | dict(map(_pair, tuner))
        shared = [word for word in neutral if _group(key_of(word)) in ("workers", "tracking")]
        place = f"hydra.run.dir={quote(str(folder / 'tuning'))}"
        tuning = make_run_set(
            [*_words(given), *shared, place], Composer(CONFIG_NAME, composer.config_dirs)
        )
    elif tuner:
        raise InputError(f"This experiment tunes nothing, so it has no use for {tuner[0]}.")
    command = [word for word in words if word not in folders and key_of(word) != "resume"]
    changes = [word for word in command if word not in neutral and key_of(word) != "experiment"]
    return Programme(experiment, config, folder, command, changes, composer, tuning, stages)


def compose_experiment(words: Sequence[str], composer: Composer) -> tuple[Config, Path]:
    """Return the composed group, and the folder that the command names."""
    choices = []
    for word in words:
        key = key_of(word)
        axis = parse_axis(f"+{word}" if word.startswith("experiment=") else word, composer.loader)
        if len(axis.values) > 1 and not key.startswith("experiment."):
            raise InputError(f"'{key}' takes one value. Run the command once for each.")
        choices.append((axis, quote(_pair(word)[1]) if len(axis.values) > 1 else axis.values[0]))
    composed, config = composer.compose(choices)
    mode = "run" if "hydra.run.dir" in map(key_of, words) else "sweep"
    folder = Path(str(composed.resolve(composed.hydra[mode]["dir"], {}))).expanduser()
    return config.get("experiment", {}), folder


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


def _stages(
    experiment: Experiment, typed: Overrides, neutral: list[str], folder: Path, composer: Composer
) -> list[tuple[Stage, Plan]]:
    @cache
    def accepted(group: str, names: str | None) -> set[str]:
        choices = [[]] if names is None else _choices(f"{group}={names}", composer)
        configs = (composer.compose(each)[1] for each in choices)
        return {f"{group}.{name}" for each in configs for name in tasks.accepted_by(each, group)}

    known: set[str] = set()
    planned = []
    for stage in experiment.stages:
        stage = _overridden(stage, experiment, typed)
        jobs: dict[Path, Job] = {}
        for variant in product(*experiment.variants):
            given = experiment.runs | {k: v for each in variant for k, v in each.items()}
            given |= stage.overrides
            own = {key for group in tasks.RESERVED for key in accepted(group, given.get(group))}
            known |= own
            given = {k: v for k, v in given.items() if k in own or not _is_parameter(k)}
            place = f"hydra.sweep.dir={quote(str(folder / stage.name))}"
            plan = make_plan([*_words(given), *neutral, place], True, composer)
            jobs |= {job.folder: job for job in plan.jobs if _fits(job, stage)}
        for key in stage.derived.keys() - own:
            if (
                _is_parameter(key)
                or key.removeprefix("budget.") not in plan.jobs[0].config["budget"]
            ):
                raise InputError(f"The runs of stage '{stage.name}' have no setting {key}.")
        planned.append((stage, replace(plan, jobs=list(jobs.values()))))
    # A parameter applies where it exists. One that exists nowhere is a mistake, unless the file
    # gives it for something that the command has replaced.
    in_file = [experiment.runs, *(each for own in experiment.variants for each in own)]
    in_file += [stage.overrides for stage in experiment.stages]
    kept = [key for each in in_file for key in each if _group(key) not in typed]
    for key in (*typed, *kept):
        if _is_parameter(key) and key not in known:
            siblings = sorted(each for each in known if _group(each) == _group(key))
            raise InputError(f"Unknown parameter {key}. {suggest(key, siblings)}")
    return planned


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


def _choices(word: str, composer: Composer) -> list[list[Choice]]:
    axis = parse_axis(word, composer.loader)
    return [[(axis, value)] for value in axis.values]


def _fits(job: Job, stage: Stage) -> bool:
    most = stage.most_jobs
    return most is None or tasks.make_task(job.config).problem.instance.n_jobs <= most


def _pair(word: str) -> tuple[str, str]:
    if not (value := word.partition("=")[2]) or word.startswith("~"):
        raise InputError(
            f"Cannot read '{word}' in an experiment. Write KEY=VALUE, as in seed=0..4."
        )
    return key_of(word), value


def _words(overrides: Overrides) -> list[str]:
    return [f"{key}={value}" for key, value in overrides.items()]


def _group(key: str) -> str:
    return key.partition(".")[0]


def _is_parameter(key: str) -> bool:
    return "." in key and _group(key) in tasks.RESERVED


def _is_neutral(key: str) -> bool:
    return key in EXECUTION_KEYS or key.startswith(("hydra", "tracking"))
