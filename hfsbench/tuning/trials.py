"""A trial, which is one configuration on the study's instances and seeds, and who hears of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from hfsbench.errors import PluginError
from hfsbench.tuning.effects import Values
from hfsbench.tuning.journal import Run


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


def make_trial(
    number: int, role: str, values: Values, runs: Sequence[Run], responses: list[float]
) -> Trial:
    """Sum up a configuration's runs. One that failed anywhere must never be recommended."""
    for run in runs:
        if run.status != "finished":
            return Trial(number, role, values, run.status, [], message=run.message)
    return Trial(number, role, values, "complete", responses, sum(not r.feasible for r in runs))


def best_of(trials: Sequence[Trial]) -> Trial:
    """Return the complete trial with the fewest infeasible runs and then the lowest score."""
    if complete := [trial for trial in trials if trial.status == "complete"]:
        return min(complete, key=lambda trial: (trial.infeasible, trial.score))
    raise PluginError(f"None of {len(trials)} trials gave a result. The first: {trials[0].message}")
