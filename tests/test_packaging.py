"""A wheel holds the whole product, and runs outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PACKAGES = {
    "hfsbench": "hfsbench",
    "conf": "hfsbench/conf",
    "plugins/hfsbench_algorithms": "hfsbench_algorithms",
    "plugins/hydra_plugins": "hydra_plugins",
}
# Under -S the editable install is not loaded, so nothing can come from the checkout.
SCRIPT = """
import sys
from importlib.metadata import distribution
sys.exit(distribution("hfsbench").entry_points["hfsbench"].load()())
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the sources, since building leaves files behind."""
    folder = tmp_path_factory.mktemp("source")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source):
    run(source, "-c", "from setuptools.build_meta import build_wheel; build_wheel('dist')")
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as archive:
        yield archive


def run(folder, *arguments, **environment):
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_wheel_holds_every_file_and_no_other(source, wheel):
    expected = {
        f"{package}/{path.relative_to(source / name).as_posix()}"
        for name, package in PACKAGES.items()
        for path in (source / name).rglob("*")
        if path.is_file()
    }
    assert "hfsbench/analysis/output/report.html.jinja" in expected
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_the_headline_command_runs_from_the_wheel_in_an_empty_folder(wheel, tmp_path):
    site, empty = tmp_path / "site", tmp_path / "empty"
    wheel.extractall(site)
    empty.mkdir()
    words = ["algo=abc", "instance=j10c5a2", "-m", "seed=range(2)", "budget.evaluations=200"]
    path = os.pathsep.join([str(site), *map(sysconfig.get_path, ("purelib", "platlib"))])
    environment = {"PYTHONPATH": path, "HFSBENCH_CACHE": str(tmp_path / "cache")}
    run(empty, "-S", "-c", SCRIPT, *words, "tracking=none", **environment)
    records = [json.loads(file.read_text()) for file in empty.glob("outputs/*/*/result.json")]
    assert [(each["status"], each["evaluations"]) for each in records] == [("finished", 200)] * 2
