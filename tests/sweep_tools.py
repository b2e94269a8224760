"""What the tests of sweeps share: a plugin that misbehaves on demand, and real processes."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from hfsbench.records.folder import find_runs
from hfsbench.records.store import Tracking, connection
from hfsbench.records.store.database import prepare
from hfsbench.search import registry

SMALL = "budget.evaluations=300"
PLUGIN = '''
import ctypes, hashlib, json, os, signal, subprocess, time
from dataclasses import dataclass
from pathlib import Path

from hfsbench import Unsupported

HERE = Path(__file__).parent


@dataclass
class Moody:
    """Samples at random, and after one batch does what faults.json says of its seed."""

    def solve(self, search):
        seed = search.rng.bit_generator.seed_seq.entropy
        with (HERE / "calls.txt").open("a") as calls:
            print(seed, file=calls)
        search.evaluate_keys(search.rng.random((10, search.dimension)))
        faults = json.loads((HERE / "faults.json").read_text())
        fault = faults.get(str(seed), faults.get("all"))
        if fault in ("hang", "native", "deaf", "wait"):
            (HERE / f"reached{seed}").touch()
        if fault == "raise":
            raise ValueError("a bad mood")
        if fault == "decline":
            raise Unsupported("not today")
        if fault == "exit":
            os._exit(0)
        if fault == "sys.exit":
            raise SystemExit(0)
        if fault == "segfault":
            signal.signal(signal.SIGSEGV, signal.SIG_DFL)
            ctypes.string_at(0)
        if fault == "hang":
            subprocess.run(["sleep", "600"])
        if fault == "native":  # releases the GIL and heeds no signal, as exact solvers do
            hashlib.pbkdf2_hmac("sha256", b"", b"", 2**31 - 1)
        while fault == "deaf":
            try:
                time.sleep(600)
            except BaseException:
                pass
        while fault == "wait" and not (HERE / "go").exists():
            time.sleep(0.02)
        if fault == "tell":
            from hydra.core.hydra_config import HydraConfig

            names = "OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "MOOD"
            told = {"cwd": os.getcwd(), **{name: os.environ.get(name) for name in names}}
            Path(HydraConfig.get().runtime.output_dir, "told.json").write_text(json.dumps(told))
        while search.running:
            time.sleep(fault if isinstance(fault, float) else 0)
            search.evaluate_keys(search.rng.random((10, search.dimension)))


class Diary:
    """A Hydra callback that notes each call."""

    def __getattr__(self, name):
        if not name.startswith("on_"):
            raise AttributeError(name)

        def note(config, **more):
            status = more["job_return"].status.name if "job_return" in more else ""
            with (HERE / "diary.txt").open("a") as diary:
                print(name, *([config.seed] * ("job" in name)), status, file=diary)

        return note
'''


class Plugin:
    """The installed algorithm ``moody``."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "moody-1.dist-info").mkdir(parents=True)
        (folder / "moody.py").write_text(PLUGIN)
        points = "[hfsbench.algorithms]\nmoody = moody:Moody\n"
        (folder / "moody-1.dist-info/entry_points.txt").write_text(points)
        self.release("1.0")
        self.misbehave({})

    def release(self, version):
        metadata = f"Metadata-Version: 2.1\nName: moody\nVersion: {version}\n"
        (self.folder / "moody-1.dist-info/METADATA").write_text(metadata)
        forget_plugins()

    def misbehave(self, faults):
        (self.folder / "faults.json").write_text(json.dumps(faults))

    def calls(self):
        """Return the seeds that were searched since the last look."""
        path = self.folder / "calls.txt"
        seeds = sorted(map(int, path.read_text().split())) if path.exists() else []
        path.unlink(missing_ok=True)
        return seeds

    def has_reached(self, *seeds):
        return all((self.folder / f"reached{seed}").exists() for seed in seeds)


def forget_plugins():
    sys.modules.pop("moody", None)
    for cached in vars(registry).values():
        getattr(cached, "cache_clear", lambda: None)()


@pytest.fixture
def moody(tmp_path, monkeypatch):
    plugin = Plugin(tmp_path / "site")
    monkeypatch.syspath_prepend(plugin.folder)
    monkeypatch.setenv("PYTHONPATH", str(plugin.folder), prepend=os.pathsep)
    yield plugin
    forget_plugins()


_templates = []


@pytest.fixture
def database(tmp_path, tmp_path_factory):
    """An empty default store, copied because MLflow takes seconds to create one."""
    if not _templates:
        _templates.append(tmp_path_factory.mktemp("store") / "mlflow.db")
        connection.load_mlflow()
        prepare(_templates[0])
    (tmp_path / "outputs").mkdir(exist_ok=True)
    return shutil.copy(_templates[0], tmp_path / "outputs/mlflow.db")


@pytest.fixture
def start(cli, tmp_path):
    """Start the command as a process, and at the end see that it left none behind."""
    if sys.platform != "linux":
        pytest.skip("it needs /proc to find stray processes")
    started = []

    def begin(*arguments, **options):
        command = [sys.executable, "-m", "hfsbench", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, start_new_session=True, **pipes | options))
        return started[-1]

    yield begin
    for process in started:
        process.kill()
        process.wait()
    try:
        until(lambda: not strays(tmp_path), 10)
    finally:
        for pid in strays(tmp_path):
            os.kill(pid, signal.SIGKILL)


def strays(folder):
    """Return the other processes that work in a test's own folder."""
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with suppress(OSError):
            if link.readlink() == folder and int(link.parent.name) != os.getpid():
                found.append(int(link.parent.name))
    return found


def until(condition, patience=240):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def results(folder):
    """Return all that is repeatable of each run below a folder."""
    varying = ("id", "slot", "sweep", "experiment", "started", "ended", "cpu_time", "checksums")
    return {
        run.folder.name: (
            {key: value for key, value in run.record.items() if key not in varying},
            [(run.folder / name).read_text() for name in ("schedule.csv", "front.csv")],
            [(point.evaluations, point.fitness) for point in run.trace()],
        )
        for run in find_runs(Path(folder))
    }


def statuses(folder):
    return {run.record["seed"]: run.record["status"] for run in find_runs(Path(folder))}


def connect(tracking):
    """Return a client and the experiment's id, creating both if need be."""
    client = connection.open_store(tracking)
    return client, connection.ensure_experiment(client, tracking.experiment, tracking.database)


def logged(tracking=None):
    client, experiment = connect(tracking or Tracking())
    return client.search_runs([experiment])


def assert_mirrored(folder, tracking=None):
    """MLflow holds each run below a folder once, with the folder's figures, and nothing else."""
    runs = {run.record["id"]: run.record for run in find_runs(Path(folder))}
    found = logged(tracking)
    assert runs
    assert sorted(each.data.tags["hfsbench.id"] for each in found) == sorted(runs)
    for each in found:
        record = runs[each.data.tags["hfsbench.id"]]
        assert (each.info.status == "FINISHED") == (record["status"] == "finished")
        figures = {key: record[key] for key in ("fitness", "cpu_time")} | record["metrics"]
        assert {key: each.data.metrics.get(key) for key in figures} == figures
        assert each.data.params["seed"] == str(record["seed"])


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def server(command, **options):
    """Run a server in a process group of its own."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(command, start_new_session=True, **quiet, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
