"""What Hydra's users expect of a Hydra application."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from sweep_tools import SMALL, assert_mirrored

import hfsbench
from hfsbench.records.folder import find_runs

pytestmark = pytest.mark.slow

QUIET = SMALL, "tracking=none"
HALVING = '''
from dataclasses import dataclass
from pathlib import Path

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper

ConfigStore.instance().store(
    "halving", {"_target_": "hydra_plugins.halving.Halving"}, group="hydra/sweeper"
)


class Halving(Sweeper):
    """Tries an interval's ends and then its middle, in batches, and notes what it is told."""

    def setup(self, *, hydra_context, task_function, config):
        self.config, self.hydra_context = config, hydra_context
        self.launcher = Plugins.instance().instantiate_launcher(
            hydra_context, task_function, config
        )

    def sweep(self, arguments):
        overrides = OverridesParser.create().parse_overrides(arguments)
        fixed = [each.input_line for each in overrides if not each.is_sweep_override()]
        [swept] = [each for each in overrides if each.is_sweep_override()]
        low, high = swept.value().start, swept.value().end
        lines = []
        for values in ([low, high], [(low + high) / 2, low]):
            batch = [[*fixed, f"{swept.get_key_element()}={value}"] for value in values]
            self.validate_batch_is_legal(batch)
            for returned in self.launcher.launch(batch, len(lines)):
                lines.append(f"{returned.cfg.algo.w} {returned.return_value}")
        Path(self.config.hydra.sweep.dir, "told.txt").write_text("\\n".join(lines))
'''
OWN_APPLICATION = """
import hydra, hfsbench
from hydra.core.hydra_config import HydraConfig

@hydra.main("pkg://hfsbench.conf", "config", version_base="1.3")
def main(cfg):
    jobs = hfsbench.load(cfg.instance.source).n_jobs
    print(cfg.algo.plugin, cfg.algo.population, jobs, HydraConfig.get().runtime.output_dir[-2:])

main()
"""
FOREIGN_APPLICATION = """
import sys, hydra

with hydra.initialize(None, version_base="1.3"):
    print(hydra.compose(overrides=["+algo=abc", "+instance=3"]))
print(*(name for name in sys.modules if name.split(".")[0] in ("hfsbench", "numpy")))
"""


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    return done.stdout


def test_folders_follow_hydras_separators_and_excluded_keys(cli):
    naming = "hydra.job.config.override_dirname"
    words = f"{naming}.kv_sep=-", f"{naming}.item_sep=_", f"{naming}.exclude_keys=[tracking]"
    subdir = "hydra.sweep.subdir=${hydra.job.override_dirname}"
    assert cli(*QUIET, "seed=0,1", "-m", *words, subdir, "hydra.sweep.dir=a").status == 0
    assert [run.folder.name for run in find_runs(Path("a"))] == [
        "budget.evaluations-300_seed-0",
        "budget.evaluations-300_seed-1",
    ]


def test_the_choices_name_each_runs_own_instance_and_algorithm(cli):
    cli("export", "j10c5c1", "my shop.json")
    Path("big.yaml").write_text("plugin: abc\npopulation: 44\n")
    words = "instance=j10c5a2,j10c5b1,my shop.json", "algo=big.yaml", "hydra.sweep.dir=a"
    subdir = "hydra.sweep.subdir=${hydra.runtime.choices.instance}"
    assert cli(*QUIET, *words, subdir, "-m").status == 0
    for name in ("j10c5a2", "j10c5b1", "my shop.json"):
        hydra = yaml.safe_load(Path("a", name, ".hydra/hydra.yaml").read_text())["hydra"]
        choices = hydra["runtime"]["choices"]
        assert (choices["instance"], choices["algo"]) == (name, "big.yaml")
        record = json.loads(Path("a", name, "result.json").read_text())
        assert record["fingerprint"] == hfsbench.load(name).fingerprint


@pytest.mark.parametrize("key", ["seed", "encoding", "budget", "algo", "instance.source"])
def test_a_setting_that_every_run_needs_cannot_be_removed(cli, key):
    done = cli(f"~{key}")
    assert (done.status, len(done.err.splitlines())) == (2, 1)
    assert f"'{key}'" in done.err


@pytest.mark.parametrize("more", [[], ["seed=0,1", "-m"]])
def test_hydras_own_config_is_shown_resolved_for_the_first_run(cli, more):
    words = "hydra.run.dir=one", "hydra.sweep.dir=many", "hydra/job_logging=default", *more
    hydra = yaml.safe_load(cli(*words, "--cfg", "all", "--resolve").out)["hydra"]
    folder = Path("many", hydra["sweep"]["subdir"]) if more else Path("one")
    log = hydra["job_logging"]["handlers"]["file"]["filename"]
    assert Path(log) == folder.absolute() / "hfsbench.log"


def test_a_package_of_an_experiments_config_is_shown_alone(cli):
    whole = yaml.safe_load(cli("+experiment=ullah", "--cfg", "job").out)
    part = cli("+experiment=ullah", "--cfg", "job", "-p", "experiment.title").out
    assert yaml.safe_load(part) == whole["experiment"]["title"]


def test_hydra_and_its_sweepers_know_a_preset_by_its_name(cli):
    Path("große Welt.yaml").write_text("plugin: abc\npopulation: 44\n")
    shown = python("-m", "hfsbench", "algo=große Welt.yaml", "--info", "defaults")
    assert "algo/gro_e_Welt_yaml-" in shown


def test_a_variable_of_the_environment_is_added_with_a_plus(cli):
    assert "write +hydra.job.env_set.A=VALUE" in cli("hydra.job.env_set.A=b").err
    assert cli("+hydra.job.env_set.A=b", "-c", "hydra", "-p", "hydra.job.env_set").out == "A: b\n"


def test_the_variant_can_be_removed(cli):
    assert cli("~variant", "--cfg", "job").out == cli("--cfg", "job").out


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[Fräsen]", ["Fräsen"]),
        ("[Fräsen, Löten (neu),3,'a,b']", ["Fräsen", "Löten (neu)", 3, "a,b"]),
        ("[[é,1],[b]]", [["é", 1], ["b"]]),
        ("Fräsen & Co", "Fräsen & Co"),
        ("[Entwurf] März", "[Entwurf] März"),
    ],
)
def test_a_list_stays_a_list_whatever_letters_it_holds(cli, text, value):
    assert yaml.safe_load(cli(f"+note={text}", "--cfg", "job").out)["note"] == value


def test_a_column_with_an_accent_can_be_ignored(cli):
    Path("shop.csv").write_text("Job,Sägen,Fräsen,Löten\nA,1,20,3\nB,2,20,1\n", "utf-8")
    words = "instance=shop.csv", "instance.ignore=[Fräsen]"
    assert cli(*words, *QUIET, "hydra.run.dir=a").status == 0
    assert list(hfsbench.load("a/instance.json").stage_names) == ["Sägen", "Löten"]
    assert cli("export", "shop.csv", "b.json", words[1]).status == 0
    assert hfsbench.load("b.json").n_stages == 2


def test_a_runs_stored_config_starts_a_new_sweep(cli):
    cli(*QUIET, "algo=ga", "hydra.run.dir=a")
    words = "-cd", "a/.hydra", "instance=j10c5b1", "instance.seed=1", "seed=0,1", "-m"
    done = cli(*words, "hydra.sweep.dir=b")
    assert done.status == 0, done.err
    assert [run.record["algorithm"] for run in find_runs(Path("b"))] == ["ga", "ga"]


def test_another_sweeper_is_told_each_fitness_and_its_runs_are_kept(cli, database):
    Path("site/hydra_plugins").mkdir(parents=True)
    Path("site/hydra_plugins/halving.py").write_text(HALVING)
    words = "hydra/sweeper=halving", "algo=pso", "algo.w=interval(0.25,0.75)", SMALL, "workers=2"
    python("-m", "hfsbench", *words, "-m", PYTHONPATH="site")
    [told] = Path("outputs").glob("*/told.txt")
    expected = {}
    for w in (0.25, 0.5, 0.75):
        algorithm = hfsbench.algorithm("pso", w=w)
        expected[w] = hfsbench.solve("j10c5a2", algo=algorithm, budget={"evaluations": 300}).fitness
    assert told.read_text().splitlines() == [f"{w} {expected[w]}" for w in (0.25, 0.75, 0.5, 0.25)]
    runs = find_runs(told.parent)
    assert {run.record["parameters"]["w"]: run.record["fitness"] for run in runs} == expected
    assert all("algo.w=" in run.record["name"] for run in runs)
    assert_mirrored("outputs")


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="hydra.main itself fails there")
def test_a_users_own_application_finds_plugins_parameters_and_instances(cli):
    Path("mine.py").write_text(OWN_APPLICATION)
    words = "algo=abc,ga", "algo.population=7", "instance=ta001", "-m"
    assert python("mine.py", *words).splitlines() == ["abc 7 20 /0", "ga 7 20 /1"]


def test_other_applications_see_nothing_of_hfsbench(cli):
    Path("other.py").write_text(FOREIGN_APPLICATION)
    assert python("other.py").splitlines() == ["{'algo': 'abc', 'instance': 3}", ""]


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("hfsbench algo=a", ["algo=abc", "algo=abc_large", "algo=aco", "algo=anneal", "algo=aoa"]),
        ("hfsbench algo=ga -m seed=0..3 instance=é.csv algo.pop", ["algo.population="]),
        ("hfsbench instance=j10c5", ["instance=j10c5a2", "instance=j10c5b1", "instance=j10c5c1"]),
        ("hfsbench re", ["report", "resume="]),
        ("hfsbench tune tuner=ta", ["tuner=taguchi"]),
        ("hfsbench report out", []),
        ("hfsbench algo=nonsense algo.p", []),
    ],
)
def test_the_shell_completes_commands_settings_and_options(cli, monkeypatch, line, offered):
    monkeypatch.setenv("COMP_LINE", line)
    done = cli("-sc", "query=bash")
    assert (done.out.split(), done.err) == (offered, "")


def test_the_completion_script_names_the_command(cli):
    assert cli("-sc", "install=bash").out.strip().endswith("hydra_bash_completion hfsbench")


def test_an_experiment_without_stages_is_a_group_of_settings(cli):
    Path("own/experiment").mkdir(parents=True)
    for name, algo in {"one": "pso", "two": "random"}.items():
        Path(f"own/experiment/{name}.yaml").write_text(
            f"# @package _global_\ndefaults:\n  - override /algo: {algo}\n"
            "budget: {evaluations: 9}"
        )
    done = cli("-cd", "own", "+experiment=one,two", "tracking=none", "hydra.sweep.dir=a", "-m")
    made = [(run.record["algorithm"], run.record["evaluations"]) for run in find_runs(Path("a"))]
    assert (done.status, made) == (0, [("pso", 9), ("random", 9)])
    assert "2 of 2 runs are done" in cli("resume=true").err


def test_a_group_that_an_own_config_lacks_is_named(cli):
    cli("algo=random", "budget.evaluations=9", "tracking=none", "hydra.run.dir=one")
    done = cli("-cp", "one/.hydra", "tracking=mlflow")
    assert "no group 'tracking' among its defaults: set tracking.NAME=VALUE" in done.err


@pytest.mark.parametrize("way", [["hydra.searchpath=[file://lab]"], ["-cd", "own", "-cn", "mine"]])
def test_a_preset_is_found_on_hydras_search_path(cli, way):
    Path("lab/algo").mkdir(parents=True)
    Path("lab/algo/small.yaml").write_text("defaults: [abc, _self_]\npopulation: 11")
    Path("own").mkdir()
    Path("own/mine.yaml").write_text(
        "defaults: [config, _self_]\nhydra: {searchpath: [file://lab]}"
    )
    assert cli("algo=small", *way, *QUIET, "hydra.sweep.dir=a", "-m").status == 0
    assert find_runs(Path("a"))[0].record["parameters"]["population"] == 11
    assert "Did you mean 'small'?" in cli("algo=smal", *way).err


def test_a_callback_that_cannot_be_made_is_named_with_the_reason(cli):
    done = cli(*QUIET, "+hydra.callbacks.x={_target_:math.sqrt,_args_:[-1]}")
    assert done.status == 2
    assert "'math.sqrt': ValueError(" in done.err
