import os
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import optuna
import pytest

from hfsbench.errors import InputError

pytestmark = pytest.mark.slow

FEW = "tuner.replicates=5", "tuner.fresh_seeds=3"


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("tuner", "kill_at"), [(["tuner=taguchi"], 23), (["tuner=optuna", "tuner.trials=18"], 62)]
)
def test_a_killed_study_ends_as_if_whole_and_repeats_only_the_run_that_was_cut(
    tune, quick, made_up, monkeypatch, tuner, kill_at
):
    words = made_up("Bowl"), *tuner, *FEW
    whole = tune(*words, "hydra.run.dir=whole").tunings[0]
    monkeypatch.setenv("MADE_UP_LOG", str(Path("log").absolute()))
    killed = subprocess.run(
        [sys.executable, "-m", "hfsbench", "tune", *words, *quick],
        env=os.environ | {"MADE_UP_KILL_AT": str(kill_at)},
        capture_output=True,
    )
    assert killed.returncode == -signal.SIGKILL
    assert b"Tuning in study" in killed.stderr
    with Path("study/runs.jsonl").open("a") as journal:
        journal.write('{"key": "cut in the mid')

    resumed = tune(*words).tunings[0]
    assert (resumed.trials, resumed.validation) == (whole.trials, whole.validation)
    made = Path("log").read_text().splitlines()
    assert [run for run, times in Counter(made).items() if times > 1] == [made[kill_at - 1]]
    tune(*words)
    assert Path("log").read_text().splitlines() == made
    if whole.effects is None:
        stored = optuna.load_study(study_name=None, storage="sqlite:///study/optuna.db")
        assert [t.user_attrs["values"] for t in stored.trials] == [t.values for t in whole.trials]


def test_more_trials_extend_a_study(tune, made_up):
    words = made_up("Bowl"), *FEW
    first = tune(*words, "tuner.trials=11").tunings[0].trials
    assert tune(*words, "tuner.trials=14", "resume=true").tunings[0].trials[:11] == first


def test_another_study_is_refused_and_the_folder_kept(tune, made_up):
    plugin = Path("mine.py")
    plugin.write_text(Path(made_up("Bowl")[5:-5]).read_text())
    words = "algo=mine.py:Bowl", "tuner=taguchi", *FEW
    preset = tune(*words).tunings[0].preset
    before = preset.read_text()
    for change, what in [
        ("instance=j10c5b1", "instance"),
        ("budget.evaluations=7", "budget"),
        ("seed=4", "seeds"),
        ("tuner.factors=[x]", "the factors of Bowl"),
    ]:
        with pytest.raises(InputError, match=f"differs in {what}"):
            tune(*words, change)
    plugin.write_text(plugin.read_text().replace("12 *", "13 *"))
    with pytest.raises(InputError, match="differs in the code of Bowl"):
        tune(*words)
    assert preset.read_text() == before
