"""Handing a study's trials to MLflow's feed as they end."""

from dataclasses import asdict

from hfsbench.records.record import plain
from hfsbench.records.tracking.trials import StudyFacts, trial_entry
from hfsbench.runs.tracking.feed import Feed
from hfsbench.tuning.plan import Study
from hfsbench.tuning.trials import Observer, Trial


class Tracked(Observer):
    """Passes everything on, and has trials logged meanwhile."""

    def __init__(self, study: Study, identifier: str, observer: Observer, feed: Feed) -> None:
        names, budget = [shop.name for shop in study.shops], study.config["budget"]
        self._facts = StudyFacts(identifier, study.folder, study.tuner.name, names, budget)
        self._observer, self._feed = observer, feed

    def begin(self, stage: str, runs: int) -> None:
        self._observer.begin(stage, runs)

    def advance(self, runs: int) -> None:
        self._observer.advance(runs)
        self._feed.tend()

    def warn(self, message: str) -> None:
        self._observer.warn(message)

    def finished(self, label: str, trial: Trial) -> None:
        self._observer.finished(label, trial)
        self._feed.add([trial_entry(self._facts, label, plain(asdict(trial)))])
