"""MLflow that is down, locked or lost, and a team's server on PostgreSQL."""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from sweep_tools import SMALL, assert_mirrored, connect, free_port, logged, statuses, until

from hfsbench.records.folder import find_runs
from hfsbench.records.store import Tracking, connection
from hfsbench.records.store import database as sqlite_file

pytestmark = pytest.mark.slow

SWEEP = SMALL, "seed=0..2", "-m", "hydra.sweep.dir=outputs/a"


def assert_one_warning(done, cause):
    assert done.status == 0
    [warning] = [line for line in done.err.splitlines() if not line.startswith("[")]
    assert cause in warning
    assert "hfsbench sync outputs/" in warning
    assert "In MLflow" not in done.out
    assert list(statuses("outputs/a").values()) == ["finished"] * 3


def test_a_server_that_is_down_is_one_warning_and_sync_catches_up_once(cli, database):
    address = f"http://name:secret@127.0.0.1:{free_port()}"
    done = cli(*SWEEP, f"tracking.uri={address}")
    assert_one_warning(done, "nothing answers at http://127.0.0.1")
    assert "secret" not in done.err
    assert cli("sync", "--uri", address).status == 1
    assert "3 were added" in cli("sync").out
    assert "0 were added" in cli("sync").out
    assert_mirrored("outputs")


def test_an_untracked_sweep_that_is_resumed_with_a_store_is_tracked(cli, database):
    cli(*SWEEP, "tracking=none")
    assert cli("resume=true", "tracking.uri=sqlite:///outputs/mlflow.db").status == 0
    assert_mirrored("outputs")


def test_a_database_server_that_is_down_is_named_and_not_waited_for(cli):
    pytest.importorskip("psycopg2")
    address = f"postgresql+psycopg2://name:secret@127.0.0.1:{free_port()}/mlflow"
    done = cli(*SWEEP, f"tracking.uri={address}")
    assert_one_warning(done, "refused")
    assert "secret" not in done.err


@pytest.mark.parametrize(
    ("driver", "package"), [("psycopg2", "psycopg2-binary"), ("psycopg", '"psycopg[binary]"')]
)
def test_a_missing_database_driver_is_named_with_its_package(cli, monkeypatch, driver, package):
    monkeypatch.setitem(sys.modules, driver, None)
    address = f"postgresql+{driver}://name@127.0.0.1:{free_port()}/mlflow"
    assert f"pip install {package}" in cli("report", "--mlflow", "--uri", address).err


@pytest.mark.parametrize("lock", ["EXCLUSIVE", "IMMEDIATE"])
def test_a_locked_database_is_one_warning(cli, database, monkeypatch, lock):
    monkeypatch.setattr(sqlite_file, "_LOCK_PATIENCE", 0.2)
    code = f"import sqlite3; c = sqlite3.connect({str(database)!r}); c.execute('BEGIN {lock}')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", f"{code}; print(); input()"], **pipes) as holder:
        holder.stdout.readline()
        done = cli(*SWEEP)
        holder.communicate(b"\n")
    assert_one_warning(done, "locked")
    assert cli("sync").status == 0
    assert_mirrored("outputs")


def test_a_deleted_experiment_is_one_warning_and_another_takes_the_runs(cli, database):
    client, experiment = connect(Tracking())
    client.delete_experiment(experiment)
    assert_one_warning(cli(*SWEEP), "is deleted")
    assert cli("sync", "tracking.experiment=second").status == 0
    assert_mirrored("outputs", Tracking(experiment="second"))


def test_sync_rebuilds_a_lost_store_with_its_experiments_and_charts(cli, database):
    cli(*SWEEP)
    cli(SMALL, "tracking.experiment=other", "hydra.run.dir=outputs/one")
    Path(database).unlink()
    shutil.rmtree("outputs/mlflow-artifacts")
    assert "all 4 runs; 4 were added" in cli("sync").out
    assert_mirrored("outputs/a")
    assert_mirrored("outputs/one", Tracking(experiment="other"))
    assert len(list(Path("outputs/mlflow-artifacts").rglob("gantt.png"))) == 2


def test_sync_pages_completes_half_logged_runs_and_follows_a_moved_sweep(
    cli, database, monkeypatch
):
    monkeypatch.setattr(connection, "_PAGE", 2)
    cli(*SWEEP)
    with closing(sqlite3.connect(database)) as sql, sql:  # as if killed right after create_run
        half = [logged()[0].info.run_id]
        sql.execute("UPDATE runs SET status = 'RUNNING' WHERE run_uuid = ?", half)
        for table in ("metrics", "latest_metrics", "params"):
            sql.execute(f"DELETE FROM {table} WHERE run_uuid = ?", half)
    assert "1 were added or updated" in cli("sync").out
    assert_mirrored("outputs")
    Path("outputs/a").rename("moved")
    assert cli("sync", "moved").status == 0
    assert_mirrored("moved")


def test_sync_names_a_damaged_run_and_a_folder_without_runs(cli, database):
    assert "no runs in outputs" in cli("sync").err
    assert "No such folder" in cli("sync", "elsewhere").err
    cli(*SWEEP, "tracking=none")
    damaged = find_runs(Path("outputs"))[0].folder
    (damaged / "result.json").write_text("")
    done = cli("sync")
    assert (done.status, len(logged())) == (1, 2)
    assert f"{damaged} is damaged" in done.err


def test_a_run_that_mlflow_refuses_does_not_keep_the_others_out(cli, database):
    cli(*SWEEP, "tracking=none")
    odd = find_runs(Path("outputs"))[0]
    (odd.folder / "result.json").write_text(json.dumps(odd.record | {"terms": {"..": 1}}))
    done = cli("sync")
    assert (done.status, done.err.count("MLflow refuses")) == (1, 1)
    assert sum(run.info.status == "FINISHED" for run in logged()) == 2


def test_a_teams_server_on_postgresql_may_freeze_in_the_middle_of_a_sweep(
    cli, start, moody, team_server
):
    mlflow, home = team_server
    logged()
    moody.misbehave({2: "wait"})
    sweep = start("algo=moody", *SWEEP)
    until(lambda: sum(run.info.status == "FINISHED" for run in logged()) == 2)
    os.killpg(mlflow.pid, signal.SIGSTOP)
    (moody.folder / "go").touch()
    out, err = sweep.communicate(timeout=240)
    assert (sweep.returncode, err.count("Warning")) == (0, 1)
    assert "does not answer" in err
    assert "View run" not in out

    os.killpg(mlflow.pid, signal.SIGCONT)
    assert cli("sync").status == 0
    assert_mirrored("outputs")
    assert len(list(home.rglob("gantt.png"))) == 1
    assert not Path("outputs/mlflow.db").exists()
