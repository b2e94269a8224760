import shlex
from pathlib import Path

import pytest
from sweep_tools import SMALL, assert_mirrored, results, statuses

from hfsbench.config import application
from hfsbench.records.folder import find_runs

pytestmark = pytest.mark.slow

QUIET = "tracking=none", "hydra.sweep.dir=a", "-m"


def ids(folder):
    return {run.folder: run.record["id"] for run in find_runs(Path(folder))}


def test_a_grown_sweep_makes_only_the_new_runs_and_pools_again(cli, moody, database):
    assert cli("algo=moody", SMALL, "seed=2,3", "-m", "hydra.sweep.dir=a").status == 0
    before, old = results("a"), ids("a")
    moody.calls()
    grown = "algo=moody,abc", SMALL, "seed=0..3", "-m"
    assert "2 of 8 runs are done" in cli(*grown, "resume=true").err
    assert moody.calls() == [0, 1]
    assert old.items() <= ids("a").items()
    assert any(results("a")[name][0]["metrics"] != before[name][0]["metrics"] for name in before)
    assert_mirrored("a")
    cli(*grown, "tracking=none", "hydra.sweep.dir=b")
    assert results("a") == results("b")


def test_naming_only_the_new_algorithm_pools_it_with_the_old(cli):
    cli("algo=random", SMALL, "seed=0,1", *QUIET)
    cli("algo=abc", SMALL, "seed=0,1", *QUIET, "resume=true")
    cli("algo=random,abc", SMALL, "seed=0,1", "tracking=none", "-m", "hydra.sweep.dir=b")
    assert results("a") == results("b")


def test_a_failed_run_gives_way_to_its_second_attempt_in_mlflow(cli, moody, database):
    moody.misbehave({1: "exit"})
    assert cli("algo=moody", SMALL, "seed=0,1", "-m", "hydra.sweep.dir=a").status == 1
    assert_mirrored("a")
    moody.misbehave({})
    assert cli("resume=true", "hydra.sweep.dir=a").status == 0
    assert statuses("a") == {0: "finished", 1: "finished"}
    assert_mirrored("a")


def edit(old, new):
    def change(moody):
        text = Path("shop.json").read_text()
        assert old in text
        Path("shop.json").write_text(text.replace(old, new))

    return change


@pytest.mark.parametrize(
    ("change", "again"),
    [
        (lambda moody: None, []),
        (lambda moody: Path("shop.json").touch(), []),
        (lambda moody: moody.release("1.1"), [0, 1]),
        (edit('"Cut": 7', '"Cut": 8'), [0, 1]),
        (edit('"Hinge"', '"Bracket"'), [0, 1]),
        (lambda moody: next(Path("a").glob("*seed1*/schedule.csv")).unlink(), [1]),
        (lambda moody: next(Path("a").glob("*seed0*/result.json")).write_text("{"), [0]),
    ],
    ids=["nothing", "date", "version", "time", "name", "lost file", "damaged result"],
)
def test_a_run_is_done_only_if_its_instance_plugin_and_files_are_the_same(
    cli, moody, change, again
):
    Path("shop.json").write_text(
        '{"stages": [{"name": "Cut", "machines": 1}, {"name": "Bend", "machines": 2}], "jobs": '
        '[{"name": "Hinge", "times": {"Cut": 7, "Bend": 2}}, '
        '{"name": "Latch", "times": {"Cut": 4, "Bend": 5}}]}'
    )
    assert cli("algo=moody", "instance=shop.json", SMALL, "seed=0,1", *QUIET).status == 0
    moody.calls()
    change(moody)
    assert cli("resume=true").status == 0
    assert moody.calls() == again


def test_a_changed_config_is_run_again_even_in_the_same_subfolder(cli, moody):
    words = "algo=moody", "seed=0,1", *QUIET, "hydra.sweep.subdir=${hydra.job.num}", "resume=true"
    cli(*words, SMALL)
    cli(*words, SMALL, "workers=2")
    assert moody.calls() == [0, 1]
    cli(*words, "budget.evaluations=200")
    assert moody.calls() == [0, 1]
    assert [run.folder.name for run in find_runs(Path("a"))] == ["0", "1"]


def test_the_short_form_remembers_config_folders(cli):
    Path("mine/algo").mkdir(parents=True)
    Path("mine/algo/big.yaml").write_text("plugin: abc\npopulation: 44\n")
    cli("algo=big", SMALL, "seed=0,1", "--config-dir", "mine", *QUIET)
    assert "2 of 2 runs are done" in cli("resume=true").err


def test_a_single_run_resumes_in_its_own_folder(cli, moody):
    words = "algo=moody", SMALL, "tracking=none", "hydra.run.dir=one", "resume=true"
    assert cli(*words).status == cli(*words).status == 0
    assert moody.calls() == [0]


def test_a_folder_that_is_named_after_a_setting_can_be_resumed(cli):
    words = "algo=random", SMALL, "tracking=none", "-m", "hydra.sweep.dir=${algo.plugin}"
    cli(*words)
    assert "1 of 1 runs are done" in cli(*words, "resume=true").err


@pytest.mark.parametrize("named", ["+experiment=tpso", "experiment=tpso"])
def test_an_experiment_takes_the_same_words_when_it_resumes(cli, named):
    words = named, "tuner.replicates=1", "hydra.sweep.dir=a", "--cfg", "job"
    resumed = cli(*words, "resume=true")
    assert (resumed.status, resumed.out) == (0, cli(*words).out)


def test_there_is_nothing_to_resume_in_a_new_directory(cli):
    done = cli("resume=true")
    assert done.status == 2
    assert "No sweep has been started" in done.err


@pytest.mark.parametrize("key", ["hydra.sweep.dir", "hydra.run.dir"])
def test_a_mistyped_folder_starts_no_default_run(cli, key):
    done = cli("resume=true", f"{key}=typo")
    assert (done.status, Path("typo").exists()) == (2, False)
    assert "typo holds no" in done.err


def test_the_short_form_keeps_a_single_run(cli):
    Path("own/algo").mkdir(parents=True)
    Path("own/algo/abc.yaml").write_text("plugin: abc\npopulation: 44\n")
    cli("-cd", "own", SMALL, "tracking=none", "hydra.run.dir=one")
    before = Path("one/result.json").read_text()
    assert "1 of 1 runs are done" in cli("resume=true", "hydra.run.dir=one").err
    assert Path("one/result.json").read_text() == before


def test_the_line_that_resumes_a_single_run_names_its_config(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    Path("own").mkdir()
    Path("own/mine.yaml").write_text("defaults: [config, _self_]\nseed: 7\n")
    with monkeypatch.context() as patch:
        patch.setattr(application, "run", interrupt)
        stopped = cli("-cd", "own", "-cn", "mine", SMALL, "tracking=none", "hydra.run.dir=one")
    assert cli(*shlex.split(stopped.err.partition("To resume: hfsbench ")[2])).status == 0
    assert find_runs(Path("one"))[0].record["seed"] == 7


@pytest.mark.parametrize(("old", "new", "done"), [("eco", "slow", 0), ("N", "S", 0), ("", "", 1)])
def test_a_renamed_speed_or_factory_is_run_again(cli, old, new, done):
    shop = (
        "stages: [{name: Cut, factory: N, speeds: [{name: eco, time_factor: 2}]}]\n"
        "jobs: [{name: A, times: {Cut: 1}}]"
    )
    Path("shop.yaml").write_text(shop)
    assert cli("algo=random", "instance=shop.yaml", SMALL, *QUIET).status == 0
    Path("shop.yaml").write_text(shop.replace(old, new))
    assert f"{done} of 1 runs are done" in cli("resume=true").err
