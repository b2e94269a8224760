"""The example and what ``new-plugin`` writes, built and installed as distributions of their own."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path

import pytest

import hfsbench
from hfsbench.cli.main import main

pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[2] / "plugins" / "example"


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    """A folder with the packages, all installed in its ``site``."""
    folder = tmp_path_factory.mktemp("packages")
    shutil.copytree(EXAMPLE, folder / "example")  # building leaves files behind
    assert main(["new-plugin", str(folder / "my-climber")]) == 0
    assert main(["new-plugin", "--variant", str(folder / "cooling")]) == 0
    if uv := shutil.which("uv"):
        install = [uv, "pip", "install", "--python", sys.executable]
    else:
        install = [sys.executable, "-m", "pip", "install"]
    install += ["--no-build-isolation", "--no-index"] if find_spec("setuptools") else []
    run(folder, *install, "--no-deps", "--target", "site", "./example", "./my-climber", "./cooling")
    return folder


def run(folder, *command):
    environment = os.environ | {"PYTHONPATH": str(folder / "site")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_both_run_in_a_sweep_beside_a_bundled_algorithm(place):
    run(
        place, sys.executable, "-m", "hfsbench", "algo=swapper,my-climber,abc", "-m", "seed=0,1",
        "cost=earliness_tardiness", "instance=example/bakery.yaml", "budget.evaluations=500",
        "tracking=none",
    )  # fmt: skip
    records = [json.loads(path.read_text()) for path in place.glob("outputs/**/result.json")]
    assert sorted(r["algorithm"] for r in records) == sorted(["abc", "my-climber", "swapper"] * 2)
    assert {r["status"] for r in records} == {"finished"}
    assert {r["versions"]["hfsbench-example"] for r in records} == {"0.1.0"}


def test_their_own_tests_pass(place):
    printed = run(place, sys.executable, "-m", "pytest", "example", "my-climber", "cooling")
    assert "6 passed in" in printed  # and with no warning


@pytest.mark.slow
def test_installed_variants_are_listed_and_swept_by_name(place):
    hfsbench = sys.executable, "-m", "hfsbench"
    assert "setup_operator [hfsbench-example]" in run(place, *hfsbench, "list", "variants")
    printed = run(
        place, *hfsbench, "variant=setup_operator,cooling", "variant.pause=3", "algo=spt", "-m",
        "instance=mousavi", "cost=makespan", "tracking=none", "hydra.sweep.dir=variants",
    )  # fmt: skip
    assert "cost=makespan, variant=setup_operator: 15 jobs" in printed
    assert "cost=makespan, variant=cooling: 15 jobs" in printed


def test_neither_asks_an_index_for_hfsbench(place):
    for package in ("example", "my-climber"):
        project = tomllib.loads((place / package / "pyproject.toml").read_text())["project"]
        assert project["dependencies"] == ["numpy"]


@pytest.mark.parametrize("name", ["tabu2", "search", "none", "class", "My_GA"])
def test_the_written_algorithm_beats_random_search_whatever_its_name(cli, name):
    assert cli("new-plugin", name).status == 0
    (source,) = Path(name).glob("*/__init__.py")
    settings = {"instance": "j30c5a1", "budget": {"evaluations": 3000}}
    assert (
        hfsbench.solve(algo=source, **settings).fitness
        < hfsbench.solve(algo="random", **settings).fitness
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("abc", "is in use"),
        ("abc_large", "is in use"),
        ("algorithms", "is in use"),
        ("2opt", "cannot name"),
        ("my search", "cannot name"),
        ("null", "cannot name"),
        ("mine", "exists already"),
    ],
)
def test_a_name_that_would_not_work_is_refused_and_nothing_is_written(cli, name, message):
    Path("mine").mkdir()
    Path("mine/README.md").write_text("my notes")
    outcome = cli("new-plugin", name)
    assert (outcome.status, message in outcome.err) == (2, True)
    assert [path.read_text() for path in Path().rglob("*.*")] == ["my notes"]
