"""What the tests of MLflow share: a team's server on PostgreSQL, and reading the store."""

import os
import shutil
import subprocess
import sys
import tempfile
import urllib.request
from contextlib import suppress
from pathlib import Path

import pytest
from sweep_tools import connect, free_port, server, until

from hfsbench.records.store import Tracking
from hfsbench.records.store.connection import QUIET_ENVIRONMENT


@pytest.fixture
def postgres():
    """Start PostgreSQL on loopback, and return its address."""
    pytest.importorskip("psycopg2")
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1]:
        pytest.skip("PostgreSQL's initdb is not installed")
    programs, port = Path(found[-1]).parent, free_port()
    with tempfile.TemporaryDirectory() as data:  # pytest's folders are closed to other users
        user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        if user:
            shutil.chown(data, user)

        def run(program, *arguments):
            command = [programs / program, "-D", data, *arguments]
            subprocess.run(command, check=True, user=user, cwd=data, stdout=subprocess.DEVNULL)

        run("initdb", "-A", "trust", "-U", "mlflow", "-E", "UTF8", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k '' -F"
        run("pg_ctl", "start", "-w", "-l", f"{data}/log", "-o", options)
        try:
            yield f"postgresql+psycopg2://mlflow@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture
def team_server(cli, postgres, monkeypatch, tmp_path_factory):
    """Make a server the store of every command. Return its process and its folder."""
    port, home = free_port(), tmp_path_factory.mktemp("server")
    address = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", postgres]
    command += ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    command += ["--app-name", "hfsbench"]
    environment = os.environ | QUIET_ENVIRONMENT | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    monkeypatch.setenv("MLFLOW_TRACKING_URI", address)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def is_up():
        assert mlflow.poll() is None
        with suppress(OSError):
            return urllib.request.urlopen(f"{address}/health", timeout=5).close() is None

    with server(command, env=environment, cwd=home) as mlflow:
        until(is_up)
        yield mlflow, home


def client():
    return connect(Tracking())[0]


def artifacts(run):
    """List a run's files, past the cache in which the client keeps their location."""
    from mlflow.artifacts import list_artifacts

    return sorted(Path(each.path).name for each in list_artifacts(run.info.artifact_uri))


def summaries(kind):
    own, experiment = connect(Tracking(experiment="hfsbench-summaries"))
    return own.search_runs([experiment], f"tags.kind = '{kind}'")


def curve(run):
    return {p.step: p.value for p in client().get_metric_history(run.info.run_id, "best_fitness")}


def best_within(run, evaluations):
    """Read a run folder's best fitness within so many evaluations."""
    return min(point.fitness for point in run.trace() if point.evaluations <= evaluations)
