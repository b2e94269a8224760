from pathlib import Path

import pytest

from hfsbench.config.study import make_study
from hfsbench.runs.progress import Progress
from hfsbench.tuning import plots
from hfsbench.tuning.study import run_study

MADE_UP = Path(__file__).with_name("made_up.py")


@pytest.fixture
def made_up():
    """Write the override that names some of the made-up algorithms."""
    return lambda *names: "algo=" + ",".join(f"{MADE_UP}:{name}" for name in names)


@pytest.fixture
def quick(tmp_path, monkeypatch):
    """The overrides of a small study. Plots take longer to render than it takes to run."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plots, "save_plots", lambda folder, figures: [])
    return ["cost=makespan", "tracking=none", "hydra.run.dir=study"]


@pytest.fixture
def tune(quick):
    """Run a study from Python. An override replaces the quick one with the same key."""

    def run(*words):
        keys = {word.partition("=")[0] for word in words}
        others = [word for word in quick if word.partition("=")[0] not in keys]
        return run_study(make_study([*words, *others]), Progress())

    return run
