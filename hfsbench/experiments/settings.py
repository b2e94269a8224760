"""The config group ``experiment``: stages, and the overrides that make each."""

import re
from dataclasses import dataclass
from typing import Any

from hfsbench.errors import InputError, check_choice, suggest
from hfsbench.runs.job import Config

COMPARISONS = {"paper": "at the paper's budget", "equal": "at equal evaluations"}
PAPERS = ("ullah", "tpso", "hasani", "mousavi", "osman")
TAKEN_NAMES = ("tuning", "report")  # folders beside those of the stages
_KEYS = {
    "title": str, "paper": str, "tuning": dict, "runs": dict, "variants": dict, "stages": dict,
    "notes": list,
}  # fmt: skip
_KINDS: dict[type, str] = {str: "a text", dict: "a mapping", list: "a list"}
_REFERENCE = re.compile(r"(?:(\d*\.?\d+) )?(\w+) of (\w+)")
_MEASURES = ("cpu_time", "evaluations", "makespan", "fitness")

Overrides = dict[str, str]


@dataclass(frozen=True)
class Reference:
    """A share of the median of a measure over an earlier stage's runs."""

    share: float
    measure: str
    stage: str

    def __str__(self) -> str:
        whole = f"{self.measure} of {self.stage}"
        return whole if self.share == 1 else f"{self.share:g} {whole}"


@dataclass(frozen=True)
class Stage:
    """One sweep of an experiment.

    Attributes
    ----------
    counts_for
        The comparisons that its runs are part of.
    choice
        Words for another reading of the paper. If given, the stage is no part of our comparisons:
        they are made again, with its runs in the place of ours of the same algorithms.
    most_jobs
        Larger instances are left out.
    derived
        Settings that take the largest of their references, problem by problem.
    """

    name: str
    counts_for: list[str]
    choice: str | None
    most_jobs: int | None
    overrides: Overrides
    derived: dict[str, list[Reference]]


@dataclass(frozen=True)
class Experiment:
    """A file of ``conf/experiment/``. ``ullah.yaml`` explains the keys."""

    title: str
    paper: str | None
    tuning: Overrides
    runs: Overrides
    variants: list[list[Overrides]]
    stages: list[Stage]
    notes: list[str]


def make_experiment(config: Any) -> Experiment:
    """Validate the composed group."""
    if not isinstance(config, dict):
        raise InputError("Name an experiment, as in +experiment=ullah.")
    given = {key: value for key, value in config.items() if value is not None}
    for key, value in given.items():
        if key not in _KEYS:
            raise InputError(f"Unknown setting experiment.{key}. {suggest(str(key), _KEYS)}")
        _expect(value, _KEYS[key], key)
    if (paper := given.get("paper")) is not None:
        check_choice("experiment.paper", paper, PAPERS)
    stages: list[Stage] = []
    for name, own in given.get("stages", {}).items():
        if own is not None:
            stages.append(_stage(str(name), own, [stage.name for stage in stages]))
    if not any(stage.counts_for and not stage.choice for stage in stages):
        raise InputError(
            "An experiment needs a stage with counts_for: [paper], [equal] or both, and no choice."
        )
    variants = [
        [_texts(_expect(each, dict, f"variants.{name}[…]")) for each in _expect(own, list, name)]
        for name, own in given.get("variants", {}).items()
        if own
    ]
    return Experiment(
        given.get("title", "An experiment"),
        paper,
        _texts(given.get("tuning", {})),
        _texts(given.get("runs", {})),
        variants,
        stages,
        [str(note) for note in given.get("notes", ())],
    )


def _stage(name: str, config: Any, earlier: list[str]) -> Stage:
    where = f"experiment.stages.{name}"
    if not re.fullmatch(r"\w+", name, re.ASCII) or name in TAKEN_NAMES:
        raise InputError(f"{where}: name it in letters, digits and _, but not tuning or report.")
    own = _flat(_expect(config, dict, f"stages.{name}"))
    counts_for, most_jobs = own.pop("counts_for", []), own.pop("most_jobs", None)
    counts_for = counts_for if isinstance(counts_for, list) else [counts_for]
    if any(each not in list(COMPARISONS) for each in counts_for):
        raise InputError(f"{where}.counts_for takes paper and equal, not {counts_for}.")
    choice = own.pop("choice", None)
    if choice is not None and not (_expect(choice, str, f"stages.{name}.choice") and counts_for):
        raise InputError(f"{where}: a choice needs some words, and the stage needs counts_for.")
    if most_jobs is not None and type(most_jobs) is not int:
        raise InputError(f"{where}.most_jobs must be a whole number.")
    derived = {}
    for key, value in own.items():
        texts = value if isinstance(value, list) else [value]
        matches = [match for text in texts if (match := _REFERENCE.fullmatch(str(text)))]
        if key.startswith(("budget.", "cost.")) and matches and len(matches) == len(texts):
            derived[key] = [Reference(float(m[1] or 1), m[2], m[3]) for m in matches]
    for reference in (each for references in derived.values() for each in references):
        if reference.measure not in _MEASURES:
            hint = suggest(reference.measure, _MEASURES)
            raise InputError(f"{where}: unknown measure '{reference.measure}'. {hint}")
        if reference.stage not in earlier:
            raise InputError(f"{where} needs '{reference.stage}', which is no earlier stage.")
    overrides = _texts({key: value for key, value in own.items() if key not in derived})
    return Stage(name, counts_for, choice, most_jobs, overrides, derived)


def _expect(value: Any, kind: type, key: str) -> Any:
    if not isinstance(value, kind):
        raise InputError(f"experiment.{key} must be {_KINDS[kind]}, not {value!r}.")
    return value


def _flat(config: Config) -> Config:
    """Key nested settings as overrides are, and drop those that are null."""
    flat: Config = {}
    for key, value in config.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}": each for name, each in _flat(value).items()}
        elif value is not None:
            flat[str(key)] = value
    return flat


def _texts(config: Config) -> Overrides:
    """Write values as on the command line. A list of names or seeds is a sweep."""
    return {key: _text(key, value) for key, value in _flat(config).items()}


def _text(key: str, value: Any) -> str:
    if isinstance(value, list) and key == "label":
        return ",".join(f"'{each}'" if '"' in str(each) else f'"{each}"' for each in value)
    if isinstance(value, list) and key in ("algo", "instance", "cost", "seed"):
        return ",".join(map(str, value))
    return str(value)
