"""What a study returns."""

from dataclasses import dataclass, field
from pathlib import Path

from hfsbench.tuning.effects import Effects
from hfsbench.tuning.factors import Factor, Values
from hfsbench.tuning.trials import Trial
from hfsbench.tuning.validation import Validation


@dataclass(frozen=True, kw_only=True)
class TuningResult:
    """What was found for one algorithm.

    Attributes
    ----------
    response
        What the trials' responses measure, in words.
    best
        The trial whose values the preset holds.
    effects, variance_shares
        Taguchi's analysis, or each factor's share of the variance in Optuna's trials.
    importance
        The shares by PED-ANOVA, which format 1 of ``tuning.json`` holds. They are not shown.
    runs, evaluations, cpu_time
        The effort of tuning, without that of the validations.
    validation, held_out
        The comparison with the defaults on fresh seeds: on the same instances, and on others.
    preset, command
        The path of ``tuned.yaml``, and the overrides that run it as it was validated.
    """

    label: str
    factors: list[Factor]
    defaults: Values
    response: str
    trials: list[Trial]
    best: Trial
    effects: Effects | None = None
    variance_shares: dict[str, float] = field(default_factory=dict)
    importance: dict[str, float] = field(default_factory=dict)
    runs: int
    evaluations: int
    cpu_time: float
    validation: Validation | None = None
    held_out: Validation | None = None
    preset: Path
    command: list[str]
    plots: list[Path] = field(default_factory=list)


@dataclass(frozen=True)
class StudyResult:
    """A tuning for each algorithm, or else the analysis of responses ``measured`` elsewhere.

    ``errors`` has a line for each algorithm of which no trial gave a result. ``page`` is the
    study's in MLflow's UI, if that holds every trial.
    """

    tunings: list[TuningResult]
    errors: list[str]
    page: str | None = None
    measured: Effects | None = None
