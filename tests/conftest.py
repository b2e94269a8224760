import gc
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from browser_tools import browser, page  # noqa: F401

from hfsbench.cli.main import main
from hfsbench.errors import InputError
from hfsbench.records import code


def pytest_configure():
    """A process that holds every library and test spends much of its time on collecting garbage."""
    gc.set_threshold(100_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Leave all but the first thirty cases of a property test to the full run."""
    for item in items:
        seed = item.callspec.params.get("seed") if hasattr(item, "callspec") else None
        if isinstance(seed, int) and seed >= 30:
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def installed_packages():
    """Read them once, or each forked worker that runs a test's plugin would."""
    code._providers()


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run the command line in this process, in an empty working directory."""
    monkeypatch.chdir(tmp_path)
    for name in ("MLFLOW_TRACKING_URI", "HYDRA_FULL_ERROR"):
        monkeypatch.delenv(name, raising=False)

    def run(*arguments):
        capsys.readouterr()
        status = main([str(each) for each in arguments])
        out, err = capsys.readouterr()
        return Outcome(status, out, err)

    return run


@pytest.fixture
def rendered(monkeypatch):
    """The names of the only figures that reports render. The rest are built, which is quick."""
    from hfsbench.analysis.output import writer

    names, save = set(), writer._save

    def save_if_named(plot, *rest):
        if plot.name in names:
            return save(plot, *rest)
        try:
            plot.draw()
        except InputError as error:
            return str(error)
        return "The test does not look at it."

    monkeypatch.setattr(writer, "_save", save_if_named)
    return names


_DATA = os.environ.get("HFSBENCH_DATA")
_DATA_FOLDER = Path(_DATA).absolute() if _DATA else None


@pytest.fixture
def public_data(monkeypatch):
    """The folder of the public sets, which are no part of the project."""
    if _DATA_FOLDER is None or not (_DATA_FOLDER / "carlier").is_dir():
        pytest.skip("HFSBENCH_DATA does not name a folder with the public sets")
    monkeypatch.setenv("HFSBENCH_DATA", str(_DATA_FOLDER))
    return _DATA_FOLDER
