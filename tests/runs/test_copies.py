"""A project's folder works wherever it is copied or moved, and leaves the original alone."""

import json
import shutil
import sys
from pathlib import Path

import pytest
from sweep_tools import SMALL

from hfsbench.records.folder import find_runs

pytestmark = pytest.mark.slow

SHOP = '{"stages": [{"name": "Cut", "machines": 1}], "jobs": [{"name": "A", "times": {"Cut": 7}}]}'
ONCE = """
from dataclasses import dataclass

@dataclass
class Once:
    spare: int = 1

    def solve(self, search):
        search.evaluate_keys(search.rng.random((5, search.dimension)))
"""


def content(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text().replace(old, new))


@pytest.fixture
def project(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "a/mine/algo").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "a")
    Path("shop.json").write_text(SHOP)
    Path("mine/algo/big.yaml").write_text("plugin: abc\npopulation: 44\n")
    Path("once.py").write_text(ONCE)
    return tmp_path / "a"


def write_whole_paths(project):
    """Store the paths as release 0.1.0 did."""
    (path,) = project.glob("outputs/*/sweep.json")
    plan = json.loads(path.read_text())
    del plan["working_dir"]
    path.write_text(json.dumps(plan | {"config_dirs": [str(project / "mine")]}))
    (project / "outputs/latest.txt").write_text(f"{path.parent}\n")


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("transfer", [shutil.copytree, shutil.move])
def test_resuming_a_copy_reads_and_writes_the_copy(cli, project, monkeypatch, transfer, is_old):
    words = "algo=big", "instance=shop.json", SMALL, "tracking=none", "-m"
    assert cli(*words, "--config-dir", project / "mine").status == 0
    if is_old:
        write_whole_paths(project)
    monkeypatch.chdir(transfer(project, project.with_name("b")))
    before = content(project)

    edit("shop.json", "7", "9")
    assert cli("resume=true").status == 0
    assert [run.record["fitness"] for run in find_runs(Path("outputs"))] == [9]
    edit("mine/algo/big.yaml", "44", "46")
    assert cli("resume=true").status == 0
    sizes = {run.record["parameters"]["population"] for run in find_runs(Path("outputs"))}
    assert sizes == {44, 46}
    assert content(project) == before


def test_a_sweep_finds_its_config_folder_from_another_directory(cli, project, monkeypatch):
    cli("algo=big", SMALL, "tracking=none", "hydra.sweep.dir=s", "-m", "--config-dir", "mine")
    monkeypatch.chdir(project.parent)
    assert "1 of 1 runs are done" in cli("resume=true", "hydra.sweep.dir=a/s").err


def test_a_tuned_preset_runs_the_plugin_of_the_project_that_holds_it(cli, project, monkeypatch):
    study = (
        "tuner=taguchi",
        "tuner.factors.spare=[1,2]",
        "tuner.replicates=1",
        "tuner.fresh_seeds=0",
    )
    tuned = cli("tune", f"algo={project}/once.py", *study, "tracking=none", "hydra.run.dir=out/t")
    assert tuned.status == 0, tuned.err
    assert str(project) not in Path("out/t/tuned.yaml").read_text()
    copy = shutil.copytree(project, project.with_name("b"))
    edit(copy / "once.py", "(5,", "(6,")
    shutil.copy(copy / "out/t/tuned.yaml", copy / "kept.yaml")

    for place, preset in [
        (copy, "out/t/tuned.yaml"),
        (copy, "kept.yaml"),
        (project, "../b/out/t/tuned.yaml"),
        (project.parent, "b/out/t/tuned.yaml"),
    ]:
        monkeypatch.chdir(place)
        assert cli(f"algo={preset}", "tracking=none", "hydra.run.dir=one").status == 0
        assert [run.record["evaluations"] for run in find_runs(Path("one"))] == [6]
