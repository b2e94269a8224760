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
from optuna.exceptions import StorageInternalError
from optuna.trial import FrozenTrial, TrialState

from hfsbench.errors import HfsbenchError, InputError
from hfsbench.records.store.connection import cause_of
from hfsbench.tuning.effects import variance_shares
from hfsbench.tuning.factors import Factor, Values
from hfsbench.tuning.journal import TrialRun
from hfsbench.tuning.plan import Study, TunedAlgorithm
from hfsbench.tuning.settings import Optuna
from hfsbench.tuning.trials import Objective, Trial, ranked

Space = dict[str, BaseDistribution]
Shares = dict[str, float]  # by factor, the largest first
_FIRST_CHECK = 4  # the fewest pairs in which Wilcoxon's test can reach the pruner's p of 0.1
_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED}


class Sampler(optuna.samplers.TPESampler):
    """A TPE that models all factors jointly even if the defaults, such as null, lie outside."""

    def __init__(self, space: Space, seed: int) -> None:
        super().__init__(seed=seed, multivariate=True, constant_liar=True)
        self._space = space

    def infer_relative_search_space(self, study: optuna.Study, trial: FrozenTrial) -> Space:
        return self._space


def run_optuna(objective: Objective, stored: optuna.Study) -> tuple[Shares, Shares]:
    """Make the trials, the defaults first, and return both measures of `_importance`.

    The study runs in memory, and each trial that ends goes to the ``stored`` one.
    """
    tuner, factors, trials = objective.study.tuner, objective.algorithm.factors, objective.trials
    assert isinstance(tuner, Optuna)
    known = len(stored.get_trials(deepcopy=False))

    def add(trial: Trial) -> None:
        if trial.number >= known:
            with _storage_errors(HfsbenchError):
                stored.add_trial(_frozen(trial, factors, TrialState.FAIL))
        objective.add(trial)

    objective.begin(f"{tuner.trials} trials", tuner.trials * len(objective.replicates))
    seed = int(np.random.SeedSequence(objective.study.seeds).generate_state(1)[0])
    with _quiet():
        is_tpe = tuner.sampler == "tpe"
        study = optuna.create_study(
            sampler=Sampler(_space(factors), seed)
            if is_tpe
            else optuna.samplers.RandomSampler(seed),
            pruner=optuna.pruners.WilcoxonPruner(),
        )
        defaults = objective.study.defaults(objective.algorithm)
        [runs] = objective.run([defaults], objective.replicates)
        objective.normalise(runs)
        add(objective.trial(0, "defaults", defaults, runs))
        study.add_trial(_frozen(trials[0], factors, TrialState.PRUNED))
        while left := tuner.trials - len(trials):
            for trial in _run_batch(objective, study, min(tuner.batch, left), tuner.prune):
                add(trial)
        return _importance(trials, factors)


def _run_batch(objective: Objective, study: optuna.Study, size: int, prune: bool) -> list[Trial]:
    factors, total = objective.algorithm.factors, len(objective.replicates)
    asked = {each.number: each for each in (study.ask(_space(factors)) for _ in range(size))}
    values = {number: _values(each.params, factors) for number, each in asked.items()}
    runs: dict[int, list[TrialRun]] = {number: [] for number in asked}
    trials, alive, done = {}, list(asked), 0
    while done < total:
        stop = min(max(_FIRST_CHECK, math.ceil(1.5 * done)), total) if prune else total
        made = objective.run([values[number] for number in alive], objective.replicates[done:stop])
        for number, more in zip(alive, made, strict=True):
            runs[number] += more
            trial = objective.trial(number, "sampled", values[number], runs[number])
            for step in range(done, len(trial.responses)):
                asked[number].report(trial.responses[step], step)
            is_behind = stop < total and trial.responses and asked[number].should_prune()
            # Optuna's best has the lowest score, but loses to a trial with fewer infeasible runs.
            if (
                is_behind
                and trial.infeasible >= objective.trials[study.best_trial.number].infeasible
            ):
                trial = replace(trial, status="pruned")
            if trial.status != "complete":
                objective.progress.advance(total - stop)
            trials[number] = trial
        alive, done = [number for number in alive if trials[number].status == "complete"], stop
    for number, trial in trials.items():
        # TPE ignores failed trials and would return to their region, but it shuns pruned ones.
        score = trial.score if trial.status == "complete" else None
        study.tell(number, score, _STATES.get(trial.status, TrialState.PRUNED))
    return list(trials.values())


def _importance(trials: list[Trial], factors: list[Factor]) -> tuple[Shares, Shares]:
    """Return each factor's share of the variance, and that by Optuna's PED-ANOVA."""
    best, study = ranked(trials)[0].responses, optuna.create_study()
    for trial in trials:
        frozen, own = _frozen(trial, factors, TrialState.FAIL), np.array(trial.responses)
        if len(own) and len(frozen.params) == len(factors):
            # Pruned trials count by how far they fell behind the best on the same runs. Without
            # them, only good trials would be left to compare.
            frozen.state, frozen.value = TrialState.COMPLETE, float(np.mean(own - best[: len(own)]))
            study.add_trial(frozen)
    behind = np.array([trial.value for trial in study.trials])
    if len(set(behind)) < 2:
        return {}, {}
    shares = variance_shares(factors, [each.user_attrs["values"] for each in study.trials], behind)
    # Against the whole ranges: TPE crowds its trials around the best value of whatever matters
    # most, which would then seem to matter little among them.
    evaluator = optuna.importance.PedAnovaImportanceEvaluator(evaluate_on_local=False)
    found = optuna.importance.get_param_importances(study, evaluator=evaluator)
    # Optuna's order of equal shares differs from one process to the next.
    names = sorted(found, key=lambda name: (-found[name], name))
    return shares, {name: float(found[name]) for name in names}


def _values(params: dict[str, Any], factors: list[Factor]) -> Values:
    values = {}
    for factor in factors:
        value = params[factor.name]
        if factor.choices is not None:
            value = next(each for each in factor.choices if _for_optuna(each) == value)
        values[factor.name] = value
    return values


def _frozen(trial: Trial, factors: list[Factor], failure: TrialState) -> FrozenTrial:
    """Describe a trial to Optuna, without any default that lies outside its factor's range."""
    within = [factor for factor in factors if _holds(factor, trial.values[factor.name])]
    return optuna.trial.create_trial(
        state=_STATES.get(trial.status, failure),
        value=trial.score,
        params={factor.name: _for_optuna(trial.values[factor.name]) for factor in within},
        distributions=_space(within),
        intermediate_values=dict(enumerate(trial.responses)),
        user_attrs={"values": trial.values, "status": trial.status, "message": trial.message},
    )


def open_storage(study: Study, algorithm: TunedAlgorithm, identifier: str) -> optuna.Study:
    """Create or load an algorithm's study, in the study's folder unless an address is given."""
    assert isinstance(study.tuner, Optuna)
    from sqlalchemy import URL

    beside = URL.create("sqlite", database=str((study.folder / "optuna.db").absolute()))
    address = study.tuner.storage or beside.render_as_string()
    with _quiet(), _storage_errors(InputError):
        name = f"{algorithm.label}-{identifier}"
        # A server may close a connection while a batch runs; Optuna checks that only for MySQL.
        storage = optuna.storages.RDBStorage(address, {"pool_pre_ping": True})
        return optuna.create_study(storage=storage, study_name=name, load_if_exists=True)


@contextmanager
def _quiet() -> Iterator[None]:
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
        # For any failed commit Optuna blames the data, even if the server is down.
        hidden = error.__cause__ if isinstance(error, StorageInternalError) else None
        cause = cause_of(hidden if isinstance(hidden, Exception) else error)
        raise kind(f"Optuna's storage cannot be used; check tuner.storage. {cause}") from None


def _space(factors: list[Factor]) -> Space:
    return {factor.name: _distribution(factor) for factor in factors}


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
