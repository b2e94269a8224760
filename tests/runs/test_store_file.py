"""A SQLite store that is moved, damaged, or written by another release."""

import shutil
import sqlite3
from contextlib import closing
from importlib import resources
from pathlib import Path

import pytest
from mlflow_tools import artifacts, best_within, client, curve, summaries
from sweep_tools import SMALL, assert_mirrored, connect, logged

from hfsbench.records.folder import find_runs
from hfsbench.records.store import Tracking
from hfsbench.records.store.connection import drop_connections

pytestmark = pytest.mark.slow

SWEEP = SMALL, "seed=0..2", "-m"
RELEASE = Path(__file__).parents[1] / "released" / "0.1.0"


def query(database, statement):
    with closing(sqlite3.connect(database)) as sql, sql:
        return sql.execute(statement).fetchall()


@pytest.mark.parametrize("carry", [shutil.move, shutil.copytree])
def test_artifacts_follow_a_folder_that_is_moved_or_copied(cli, database, monkeypatch, carry):
    cli(*SWEEP, "hydra.sweep.dir=outputs/a")
    before = {run.info.run_id: artifacts(run) for run in logged()}
    old, new = Path("outputs").absolute(), Path("new place/outputs").absolute()
    carry(old, new)
    left = sorted(old.rglob("*"))
    monkeypatch.chdir(new.parent)
    assert cli("sync").status == 0
    assert {run.info.run_id: artifacts(run) for run in logged()} == before
    cli(SMALL, "seed=7")
    assert all(run.info.artifact_uri.startswith(new.as_uri()) for run in logged())
    assert len(list(new.glob("mlflow-artifacts/*/*/gantt.png"))) == 2
    assert sorted(old.rglob("*")) == left


def test_sync_sends_lost_artifacts_again(cli, database):
    cli(*SWEEP)
    before = {run.info.run_id: artifacts(run) for run in logged()}
    shutil.rmtree("outputs/mlflow-artifacts")
    assert "3 were added or updated" in cli("sync").out
    assert {run.info.run_id: artifacts(run) for run in logged()} == before


@pytest.mark.parametrize("kept", [0, 4096])
def test_a_damaged_store_names_sync_which_rebuilds_all_of_it(cli, database, kept):
    cli(*SWEEP, "hydra.sweep.dir=outputs/a")
    whole = Path(database).read_bytes()
    damaged = whole[:kept] + b"\xff" * (len(whole) - kept)
    Path(database).write_bytes(damaged)
    assert "is damaged. `hfsbench sync`" in cli(*SWEEP, "hydra.sweep.dir=outputs/b").err
    assert "is damaged. `hfsbench sync`" in cli("ui").err
    done = cli("sync", "outputs/b")
    [aside] = Path("outputs").glob("mlflow.damaged-*.db")
    assert (done.status, aside.read_bytes()) == (0, damaged)
    assert aside.name in done.err
    drop_connections()
    assert_mirrored("outputs")


def test_a_file_that_is_no_store_is_left_as_it_is(cli):
    cli(SMALL, "tracking=none")
    Path("thesis.tex").write_text("not a database, and longer than its header would be" * 9)
    query("other.db", "CREATE TABLE mine (x)")
    for name in ("thesis.tex", "other.db"):
        before = Path(name).read_bytes()
        assert cli("sync", "--uri", f"sqlite:///{name}").status == 1
        assert Path(name).read_bytes() == before


def test_an_older_schema_is_backed_up_and_upgraded(cli, database):
    from alembic import command
    from alembic.config import Config
    from sqlalchemy import NullPool, create_engine

    cli(*SWEEP)
    ids = {run.info.run_id for run in logged()}
    config = Config()
    config.set_main_option(
        "script_location", str(resources.files("mlflow") / "store/db_migrations")
    )
    config.set_main_option("sqlalchemy.url", f"sqlite:///{database}")
    with create_engine(f"sqlite:///{database}", poolclass=NullPool).begin() as connection:
        config.attributes["connection"] = connection
        command.downgrade(config, "-1")
    older = Path(database).read_bytes()
    done = cli("sync")
    [backup] = Path("outputs").glob("mlflow.backup-*.db")
    assert (done.status, backup.read_bytes()) == (0, older)
    assert f"is now upgraded. Its backup is {backup.absolute()}" in done.err
    version = "SELECT version_num FROM alembic_version"
    assert query(database, version) != query(backup, version)
    drop_connections()
    assert {run.info.run_id for run in logged()} == ids


def test_a_newer_schema_is_left_alone_with_the_way_out(cli, database):
    query(database, "UPDATE alembic_version SET version_num = 'of_next_year'")
    done = cli(SMALL)
    assert done.status == 0
    assert "If a newer MLflow wrote it" in done.err
    assert query(database, "SELECT version_num FROM alembic_version") == [("of_next_year",)]


def test_the_released_store_gains_views_and_curves_and_keeps_what_a_user_added(cli):
    shutil.copytree(RELEASE / "sweep", "outputs/sweep")
    with closing(sqlite3.connect("outputs/mlflow.db")) as sql:
        sql.executescript(f"PRAGMA synchronous=OFF; {(RELEASE / 'mlflow.sql').read_text()}")
    noted = logged()[0]
    mine = {"mine": "yes", "mlflow.note.content": "Look at this", "mlflow.runName": "my favourite"}
    for key, value in mine.items():
        client().set_tag(noted.info.run_id, key, value)
    assert "4 were added or updated" in cli("sync").out
    assert "0 were added or updated" in cli("sync").out
    assert_mirrored("outputs")
    runs = {run.data.tags["hfsbench.id"]: run for run in logged()}
    for folder in find_runs(Path("outputs")):
        points = curve(runs[folder.record["id"]])
        assert list(points)[-6:] == [50, 60, 80, 100, 150, 200]
        assert points == {step: best_within(folder, step) for step in points}
    kept = runs[noted.data.tags["hfsbench.id"]].data.tags
    assert {key: kept[key].removeprefix("★ ") for key in mine} == mine
    tags = client().get_experiment(connect(Tracking())[1]).tags
    assert tags["mlflow.experimentKind"] == "custom_model_development"
    assert sum(key.startswith("mlflow.sharedViewState.") for key in tags) == 2
    assert len(summaries("sweep")) == 1
