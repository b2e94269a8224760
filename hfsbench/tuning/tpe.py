"""Tuning by Optuna.

Trials are proposed in batches from a seed, and pruned at fixed points, so the study does not depend
on the number of workers. To continue, it is played again from the journal, which makes no run.
"""

import json
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import FrozenTrial, TrialState

from hfsbench.errors import HfsbenchError, InputError
from hfsbench.records.tracking.connection import cause_of
from hfsbench.tuning.effects import Values
from hfsbench.tuning.factors import Factor
from hfsbench.tuning.journal import Run
from hfsbench.tuning.plan import Study, TunedAlgorithm
from hfsbench.tuning.runner import Runner, cases_of
from hfsbench.tuning.scaling import responses, scales_of
from hfsbench.tuning.settings import Optuna
from hfsbench.tuning.trials import Trial, best_of, make_trial

Space = dict[str, BaseDistribution]
_FIRST_CHECK = 4  # the fewest pairs in which Wilcoxon's test can reach the pruner's p of 0.1
_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED}


class Sampler(optuna.samplers.TPESampler):
    """A TPE that models all factors jointly even if the defaults, such as null, lie outside."""

    def __init__(self, space: Space, seed: int) -> None:
        super().__init__(seed=seed, multivariate=True, constant_liar=True)
        self._space = space

    def infer_relative_search_space(self, study: optuna.Study, trial: FrozenTrial) -> Space:
        return self._space


class OptunaSearch:
    """One algorithm's study. It runs in memory, and each trial that ends goes to the storage."""

    def __init__(self, study: Study, algorithm: TunedAlgorithm, runner: Runner) -> None:
        assert isinstance(study.tuner, Optuna)
        self._study, self._tuner, self._algorithm = study, study.tuner, algorithm
        self._runner, self._progress = runner, runner.progress
        self._cases = cases_of(study.instances, study.seeds)
        self._space = {factor.name: _distribution(factor) for factor in algorithm.factors}
        seed = int(np.random.SeedSequence(study.seeds).generate_state(1)[0])
        with quiet():
            tpe = self._tuner.sampler == "tpe"
            self._optuna = optuna.create_study(
                sampler=Sampler(self._space, seed) if tpe else optuna.samplers.RandomSampler(seed),
                pruner=optuna.pruners.WilcoxonPruner(),
            )
        self.trials: list[Trial] = []

    def run(self, stored: optuna.Study) -> Trial:
        """Make the trials, the defaults first, and return the best."""
        total, known = self._tuner.trials, len(stored.get_trials(deepcopy=False))
        self._progress.begin(f"{self._algorithm.label}: {total} trials", total * len(self._cases))
        with quiet():
            while len(self.trials) < total:
                size = min(self._tuner.batch, total - len(self.trials))
                for trial in self._batch(size) if self.trials else [self._defaults()]:
                    self.trials.append(trial)
                    if trial.number >= known:
                        with _storage_errors(HfsbenchError):
                            stored.add_trial(self._frozen(trial, TrialState.FAIL))
                    self._runner.report(trial)
        return best_of(self.trials)

    def importance(self) -> dict[str, float]:
        """Return each factor's share by Optuna's PED-ANOVA; nothing if the trials cannot tell."""
        # Pruned trials count by how far they fell behind the best on the same runs. Without them,
        # only good trials would be left to compare.
        best = best_of(self.trials).responses
        behind = [
            (self._frozen(trial, TrialState.FAIL), float(np.mean(own - best[: len(own)])))
            for trial in self.trials
            if len(own := np.array(trial.responses))
        ]
        with quiet():
            study = optuna.create_study()
            for frozen, gap in behind:
                if frozen.distributions == self._space:
                    frozen.state, frozen.value = TrialState.COMPLETE, gap
                    study.add_trial(frozen)
            if len({trial.value for trial in study.trials}) < 2:
                return {}
            # Against the whole ranges: TPE crowds its trials around the best value of whatever
            # matters most, which would then seem to matter little among them.
            evaluator = optuna.importance.PedAnovaImportanceEvaluator(evaluate_on_local=False)
            found = optuna.importance.get_param_importances(study, evaluator=evaluator)
        return {name: float(share) for name, share in found.items()}

    def _defaults(self) -> Trial:
        values = self._study.defaults(self._algorithm)
        runs = self._runner.run([values], self._cases)[0]
        self._scales = scales_of(self._runner, self._cases, runs)
        trial = make_trial(0, "defaults", values, runs, responses(self._scales, self._cases, runs))
        self._optuna.add_trial(self._frozen(trial, TrialState.PRUNED))
        return trial

    def _batch(self, size: int) -> list[Trial]:
        asked = {each.number: each for each in (self._optuna.ask(self._space) for _ in range(size))}
        values = {number: self._values(each.params) for number, each in asked.items()}
        runs: dict[int, list[Run]] = {number: [] for number in asked}
        trials, alive, done = {}, list(asked), 0
        for stop in self._checks():
            cases = self._cases[done:stop]
            made = self._runner.run([values[n] for n in alive], cases)
            for number, more in zip(alive, made, strict=True):
                runs[number] += more
                scaled = responses(self._scales, self._cases, runs[number])
                trial = make_trial(number, "sampled", values[number], runs[number], scaled)
                for step in range(done, len(trial.responses)):
                    asked[number].report(trial.responses[step], step)
                if stop < len(self._cases) and self._is_behind(trial, asked[number]):
                    trial = replace(trial, status="pruned")
                if trial.status != "complete":
                    self._progress.advance(len(self._cases) - stop)
                trials[number] = trial
            alive, done = [number for number in alive if trials[number].status == "complete"], stop
        for number, trial in trials.items():
            # TPE ignores failed trials and would return to their region, but it shuns pruned ones.
            score = trial.score if trial.status == "complete" else None
            self._optuna.tell(number, score, _STATES.get(trial.status, TrialState.PRUNED))
        return list(trials.values())

    def _is_behind(self, trial: Trial, asked: optuna.Trial) -> bool:
        if not trial.responses or not asked.should_prune():
            return False
        # Optuna's best has the lowest score, but loses here to a trial with fewer infeasible runs.
        return trial.infeasible >= self.trials[self._optuna.best_trial.number].infeasible

    def _checks(self) -> Iterator[int]:
        """Yield the numbers of runs after which a trial may be pruned, and then that of all."""
        stop = _FIRST_CHECK
        while self._tuner.prune and stop < len(self._cases):
            yield stop
            stop = math.ceil(1.5 * stop)
        yield len(self._cases)

    def _values(self, params: dict[str, Any]) -> Values:
        values = {}
        for factor in self._algorithm.factors:
            value = params[factor.name]
            if factor.choices is not None:
                value = next(each for each in factor.choices if _for_optuna(each) == value)
            values[factor.name] = value
        return values

    def _frozen(self, trial: Trial, failure: TrialState) -> FrozenTrial:
        params = {
            factor.name: _for_optuna(trial.values[factor.name])
            for factor in self._algorithm.factors
            if _holds(factor, trial.values[factor.name])
        }
        return optuna.trial.create_trial(
            state=_STATES.get(trial.status, failure),
            value=trial.score,
            params=params,
            distributions={name: self._space[name] for name in params},
            intermediate_values=dict(enumerate(trial.responses)),
            user_attrs={"values": trial.values, "status": trial.status, "message": trial.message},
        )


def open_storage(study: Study, algorithm: TunedAlgorithm, identifier: str) -> optuna.Study:
    """Create or load an algorithm's study, in the study's folder unless an address is given."""
    assert isinstance(study.tuner, Optuna)
    from sqlalchemy import URL

    beside = URL.create("sqlite", database=str((study.folder / "optuna.db").absolute()))
    address = study.tuner.storage or beside.render_as_string()
    with quiet(), _storage_errors(InputError):
        name = f"{algorithm.label}-{identifier}"
        # A server may close a connection while a batch runs; Optuna checks that only for MySQL.
        storage = optuna.storages.RDBStorage(address, {"pool_pre_ping": True})
        return optuna.create_study(storage=storage, study_name=name, load_if_exists=True)


@contextmanager
def quiet() -> Iterator[None]:
    """Silence Optuna's log, and its warnings about experimental classes."""
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        optuna.logging.set_verbosity(before)


@contextmanager
def _storage_errors(kind: type[HfsbenchError]) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Optuna passes on its drivers' errors, of any class
        cause = cause_of(error)
        raise kind(f"Optuna's storage cannot be used; check tuner.storage. {cause}") from None


def _distribution(factor: Factor) -> BaseDistribution:
    if factor.choices is not None:
        return CategoricalDistribution([_for_optuna(each) for each in factor.choices])
    if factor.integer:
        return IntDistribution(int(factor.low), int(factor.high), factor.log)
    return FloatDistribution(factor.low, factor.high, factor.log)


def _for_optuna(value: Any) -> Any:
    """Optuna stores only scalars."""
    return json.dumps(value) if isinstance(value, list | dict) else value


def _holds(factor: Factor, value: Any) -> bool:
    if factor.choices is not None:
        return value in factor.choices
    return isinstance(value, int | float) and factor.low <= value <= factor.high
