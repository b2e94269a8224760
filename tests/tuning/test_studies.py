import json
import shlex
import sqlite3
from contextlib import closing
from pathlib import Path
from statistics import fmean

import optuna
import pytest
import yaml
from sweep_tools import connect

from hfsbench.errors import HfsbenchError, InputError, PluginError
from hfsbench.records.store import Tracking
from hfsbench.tuning.journal import TrialRun
from hfsbench.tuning.plots import draw_history, draw_importance
from hfsbench.tuning.responses import make_scale
from hfsbench.tuning.validation import signed_rank_verdict

pytestmark = pytest.mark.slow

FEW = "tuner.replicates=2", "tuner.fresh_seeds=0"


def journal(folder="study"):
    return [json.loads(line) for line in Path(folder, "runs.jsonl").read_text().splitlines()]


def stored(address="sqlite:///study/optuna.db"):
    return optuna.load_study(study_name=None, storage=address).trials


def test_taguchi_finds_an_optimum_that_is_no_row_and_its_preset_runs(cli, quick, made_up):
    done = cli("tune", made_up("Bowl"), "tuner=taguchi", "tuner.held_out=j10c5b1", *quick)
    assert "Main effects: x=0.5, n=9, rate=0.01, mode=c (no row, mean" in done.out
    assert done.out.count("The gain is significant") == 2
    preset = yaml.safe_load(Path("study/tuned.yaml").read_text())
    best = {"x": 0.5, "n": 9, "rate": 0.01, "mode": "c"}
    assert {name: preset[name] for name in best} == best

    seen, runs = preset["_tuning_"], journal()
    assert {(run["instance"], run["seed"]) for run in runs[:50]} == {
        ("j10c5a2", seed) for seed in seen["seeds"]
    }
    assert len(runs[50:]) == 80
    assert not {run["seed"] for run in runs[50:]} & set(seen["seeds"])

    command = shlex.split(done.out.partition("To use it: hfsbench")[2].splitlines()[0])
    assert cli(*command, "tracking=none", "hydra.run.dir=one").status == 0
    result = json.loads(Path("one/result.json").read_text())
    assert (result["parameters"], result["cost"]) == (best, "makespan")
    assert result["tuning"]["instances"] == [
        {"name": "j10c5a2", "fingerprint": result["fingerprint"]}
    ]
    sweep = "algo=study/tuned.yaml,random", "budget.evaluations=9", "hydra.sweep.dir=two"
    assert cli(*sweep, "-m", "tracking=none").status == 0
    assert len(list(Path("two").glob("*/result.json"))) == 2


def test_optuna_finds_the_optimum_from_the_defaults_and_prunes(tune, made_up):
    tuning = tune(made_up("Bowl"), "tuner.trials=80", "tuner.replicates=6").tunings[0]
    best = tuning.best.values
    assert best["x"] == pytest.approx(0.5, abs=0.08)
    assert best["n"] >= 8 and 0.003 < best["rate"] < 0.03 and best["mode"] == "c"
    assert tuning.validation.verdict == "better"
    assert max(tuning.variance_shares, key=tuning.variance_shares.get) == "x"

    trials = stored()
    assert len(trials) == 80
    assert trials[0].params == {"x": 0.1, "n": 2, "rate": 0.5, "mode": "a"}
    pruned = [trial for trial in trials if trial.state.name == "PRUNED"]
    assert len(pruned) > 20
    assert tuning.runs == 6 * 80 - 2 * len(pruned)
    assert draw_history(tuning.trials, "", "").axes[0].lines[1].get_ydata()[-1] == tuning.best.score
    bars = draw_importance(tuning.variance_shares, "").axes[0].patches
    assert sum(bar.get_width() for bar in bars) == pytest.approx(100)


def test_importance_is_the_share_of_the_variance(tune, made_up):
    words = made_up("Switch"), "tuner.replicates=1", "tuner.fresh_seeds=0"
    shares = tune(*words, "tuner.trials=24").tunings[0].variance_shares
    assert shares == pytest.approx({"is_on": 0.75, "rate": 0.25, "idle": 0}, abs=0.03)
    assert not tune(*words, "tuner.trials=3", "hydra.run.dir=few").tunings[0].variance_shares


def test_a_seed_decides_the_study_and_the_workers_do_not(tune, made_up):
    def trials(folder, *more):
        words = made_up("Bowl"), "tuner.trials=14", "tuner.replicates=5", "tuner.fresh_seeds=0"
        return tune(*words, f"hydra.run.dir={folder}", *more).tunings[0].trials

    first = trials("a")
    assert trials("b", "workers=2") == first
    assert trials("c", "seed=1")[1].values != first[1].values


def test_luck_in_tuning_is_not_called_a_gain(cli, quick, made_up):
    done = cli("tune", made_up("Placebo"), "tuner.trials=20", "tuner.replicates=2", *quick)
    tuning = json.loads(Path("study/tuning.json").read_text())
    assert fmean(tuning["best"]["responses"]) < 0.9 * fmean(tuning["trials"][0]["responses"])
    assert "The gain is not significant" in done.out


def test_levels_that_are_all_bad_are_called_worse(cli, quick, made_up):
    done = cli("tune", made_up("Bowl"), "tuner=taguchi", "tuner.factors.x=[0,1]", *quick)
    assert "significantly worse" in done.out


@pytest.mark.parametrize("tuner", [["tuner=taguchi"], ["tuner=random", "tuner.trials=40"]])
def test_invalid_and_crashing_combinations_do_not_end_the_study(tune, made_up, tuner):
    tuning = tune(made_up("Fragile"), *tuner, *FEW).tunings[0]
    trials = {tuple(trial.values.values()): trial for trial in tuning.trials}
    for values, status, message in [
        ((1, 2), "invalid", "b must not follow a"),
        ((2, 1), "failed", "ZeroDivisionError: oops"),
        ((2, 2), "failed", "exited with status 3"),
    ]:
        assert trials[values].status == status
        assert message in trials[values].message
    assert tuning.best.values == {"a": 3, "b": 3}
    assert "b must not follow a" in Path("study/trials.csv").read_text()


def test_an_algorithm_that_never_works_stops_no_other(tune, made_up):
    with pytest.raises(PluginError, match=r"None of 9 trials gave a result.*never works"):
        tune(made_up("Broken"), "tuner=taguchi", *FEW)
    result = tune(made_up("Broken", "Placebo"), "tuner=taguchi", *FEW)
    assert [tuning.preset for tuning in result.tunings] == [Path("study/Placebo/tuned.yaml")]
    assert "never works" in result.errors[0]


def test_each_instance_weighs_the_same(tune, made_up):
    """The defaults err by 3.907 of a makespan on any instance, and the optimum by nothing."""
    words = made_up("Bowl"), "tuner=taguchi", "instance=j5c3a1,j60c5a1", *FEW
    small, large = tune(*words).tunings[0].best.responses[:2]
    assert small == pytest.approx(1.01 / 4.917, abs=0.01) == large


@pytest.mark.parametrize(
    ("defaults", "blind", "fitness", "response"),
    [(200, 260, 220, 1.1), (0, 50, 5, 1.1), (0.1, 50.1, 5.1, 1.1), (-200, -150, -180, 1.1)],
)
def test_scaling_survives_zero_and_negative_fitness(defaults, blind, fitness, response):
    penalty = TrialRun("finished", 1e9, False)
    scale = make_scale(
        [TrialRun("finished", defaults, True), penalty], [TrialRun("finished", blind, True)]
    )
    assert scale(fitness) == pytest.approx(response)


def test_runs_that_break_the_cap_are_counted_and_never_averaged(tune, made_up):
    words = made_up("Bowl"), "tuner=taguchi", "cost=operational", "cost.makespan_cap=1200"
    tuning = tune(*words, "tuner.replicates=2", "tuner.fresh_seeds=8").tunings[0]
    assert tuning.best.infeasible == 0 < sum(trial.infeasible for trial in tuning.trials)
    compared = tuning.validation.comparisons[0]
    assert (compared.defaults_without_result, compared.defaults, compared.wins) == (8, None, 8)
    assert (tuning.validation.verdict, tuning.validation.gain) == ("better", None)
    assert "cost.makespan_cap=1200" in tuning.command


@pytest.mark.parametrize(
    ("savings", "p", "verdict"),
    [
        ([1, 2, 3, 4, 5, 6], 2 / 64, "better"),
        ([-1] * 6 + [0] * 9, 2 / 64, "worse"),
        ([1] * 5, 2 / 32, "not significant"),
        ([0] * 20, 1, "not significant"),
        ([*range(1, 12), -1000], 2 * 70 / 4096, "not significant"),  # the mean says the opposite
    ],
)
def test_verdicts_follow_counted_p_values(savings, p, verdict):
    assert signed_rank_verdict(savings, 0.05) == (pytest.approx(p), verdict)


def test_a_budget_can_be_a_factor_and_the_defaults_get_the_same(tune):
    factors = "tuner.factors={budget:{evaluations:[20,400]},population:[4,8]}"
    tuning = tune("tuner=taguchi", factors, "tuner.replicates=3", "tuner.fresh_seeds=2").tunings[0]
    assert [run["run"]["evaluations"] for run in journal()] == [20] * 6 + [400] * 10
    assert "budget.evaluations=400" in tuning.command
    assert "budget.evaluations" not in yaml.safe_load(tuning.preset.read_text())


def test_defaults_outside_the_ranges_are_still_the_first_trial(tune, tmp_path):
    address = f"sqlite:///{tmp_path}/elsewhere.db"
    tuning = tune("tuner.trials=13", "budget.evaluations=50", f"tuner.storage={address}", *FEW)
    assert tuning.tunings[0].trials[0].values == {"population": 30, "limit": None}
    assert [trial.state.name for trial in stored(address)] == ["COMPLETE"] * 13
    assert not Path("study/optuna.db").exists()
    with pytest.raises(InputError, match=r"check tuner\.storage"):
        tune("tuner.storage=nonsense", "hydra.run.dir=other")


def test_a_storage_that_fails_in_a_study_is_reported_in_its_own_words(tune, tmp_path):
    address = f"sqlite:///{tmp_path}/failing.db"
    optuna.storages.RDBStorage(address)
    with closing(sqlite3.connect(tmp_path / "failing.db")) as database:
        refusal = "SELECT RAISE(ABORT, 'no room left')"
        database.execute(f"CREATE TRIGGER full BEFORE INSERT ON trials BEGIN {refusal}; END")
    with pytest.raises(HfsbenchError, match="no room left"):
        tune("tuner.trials=2", "budget.evaluations=50", f"tuner.storage={address}", *FEW)


@pytest.mark.parametrize("tuner", ["tuner=taguchi", "tuner=random"])
def test_a_setting_that_configs_omit_at_its_default_can_be_a_factor(tune, tuner):
    factor = "tuner.factors.budget.evaluations_formula=[n,m]"
    [tuning] = tune("algo=random", tuner, factor, *FEW).tunings
    assert tuning.defaults == {"budget.evaluations_formula": None}
    assert {10, 5} & {run["run"]["evaluations"] for run in journal()}


def test_choices_may_be_lists(tune, made_up):
    words = made_up("Unmarked"), "tuner.factors.weights=[[3,1],[0,1]]", "tuner.trials=6"
    assert tune(*words, *FEW).tunings[0].best.values == {"weights": [0, 1]}


def test_tuning_a_preset_again_remembers_what_both_studies_saw(tune, made_up):
    tune(made_up("Placebo"), "tuner=taguchi", *FEW)
    again = "algo=study/tuned.yaml", "instance=j10c5b1", "seed=1", "hydra.run.dir=again"
    with pytest.raises(InputError, match="j10c5a2 cannot be held out"):
        tune(*again, "tuner.held_out=j10c5a2")
    preset = tune(*again, "tuner=taguchi", *FEW).tunings[0].preset
    seen = yaml.safe_load(preset.read_text())["_tuning_"]
    assert ([each["name"] for each in seen["instances"]], len(seen["seeds"])) == (
        ["j10c5a2", "j10c5b1"],
        4,
    )


def test_mlflow_holds_each_trial_once_and_apart(tune, made_up, monkeypatch):
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    for trials in (3, 5):
        result = tune(made_up("Bowl"), "tracking=mlflow", f"tuner.trials={trials}", *FEW)
    client, experiment = connect(Tracking(experiment="hfsbench-tuning"))
    logged = {int(run.data.params["trial"]): run.data for run in client.search_runs([experiment])}
    assert len(client.search_runs([experiment])) == 5
    for trial in result.tunings[0].trials:
        assert logged[trial.number].metrics["response"] == trial.score
        assert logged[trial.number].params["algo.x"] == str(trial.values["x"])
    assert client.get_experiment_by_name("hfsbench") is None


def test_a_store_that_cannot_be_opened_is_one_warning(cli, made_up, quick):
    Path("taken").write_text("a file, so no folder")
    words = made_up("Bowl"), "tuner=taguchi", "tracking.uri=sqlite:///taken/mlflow.db", *FEW
    done = cli("tune", *words, "hydra.run.dir=study")
    assert (done.status, done.err.count("MLflow is left out")) == (0, 1)
    assert "In MLflow" not in done.out
    assert Path("study/tuned.yaml").exists()
