"""Reaching MLflow's store, quietly and without a word to the outside."""

import logging
import os
import re
import sqlite3
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakSet

from hfsbench.errors import HfsbenchError, InputError, first_line, suggest
from hfsbench.records.store import Tracking
from hfsbench.records.store.database import ARTIFACTS, REBUILD, prepare

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment, Run
    from sqlalchemy import Connection, Engine

QUIET_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}
# MLflow's defaults try a server that is down for four minutes, and wait two for each answer.
_IMPATIENT = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "20"}
# Without this tag, the UI opens an experiment on its pages for language models.
_KIND, _WITH_RUNS = "mlflow.experimentKind", "custom_model_development"
_DATABASE_SERVERS = ("postgresql", "mysql", "mssql")
_DRIVERS = {"psycopg2": "psycopg2-binary", "psycopg": '"psycopg[binary]"'}
_PAGE = 500
_engines: "WeakSet[Engine]" = WeakSet()


def print_notice(notice: str) -> None:
    """Print what was done to a store."""
    print(notice, file=sys.stderr, flush=True)


def open_store(
    tracking: Tracking, on_notice: Callable[[str], None] = print_notice, for_writing: bool = True
) -> "MlflowClient":
    """Return a client. A SQLite store is upgraded if need be and, for writing, created."""
    load_mlflow()
    from mlflow import MlflowClient

    if tracking.database and (notice := prepare(tracking.database, for_writing)):
        drop_connections()
        on_notice(notice)
    if tracking.address.startswith(_DATABASE_SERVERS):
        from sqlalchemy import NullPool, create_engine

        # MLflow would try one that is down for 100 s.
        create_engine(tracking.address, poolclass=NullPool).connect().close()
    return MlflowClient(tracking.address)


def ensure_experiment(client: "MlflowClient", name: str, database: Path | None) -> str:
    """Return an experiment's id, creating it if need be."""
    from mlflow.exceptions import MlflowException

    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        artifacts = (database.parent / ARTIFACTS).as_uri() if database else None
        try:
            return client.create_experiment(name, artifacts, {_KIND: _WITH_RUNS})
        except MlflowException:  # another process may have been quicker
            if (experiment := client.get_experiment_by_name(name)) is None:
                raise
    if experiment.lifecycle_stage != "active":
        raise HfsbenchError(
            f"MLflow's experiment '{name}' is deleted. "
            "Restore it, or choose another with tracking.experiment=NAME."
        )
    if _KIND not in experiment.tags:
        with suppress(MlflowException):  # a member of a team may add runs, and yet not do this
            client.set_experiment_tag(experiment.experiment_id, _KIND, _WITH_RUNS)
    return experiment.experiment_id


def find_experiment(client: "MlflowClient", name: str) -> "Experiment | None":
    """Return an experiment, unless it is missing or deleted."""
    experiment = client.get_experiment_by_name(name)
    return experiment if experiment and experiment.lifecycle_stage == "active" else None


def no_experiment(client: "MlflowClient", name: str) -> InputError:
    """Return the error for an experiment that is missing."""
    hint = suggest(name, (each.name for each in client.search_experiments()))
    return InputError(f"MLflow has no experiment '{name}'. {hint}")


def search_all(
    client: "MlflowClient", experiment_id: str, condition: str, order: str = "start_time DESC"
) -> Iterator["Run"]:
    """Yield the runs that match a filter, page after page."""
    token = None
    while True:
        page = client.search_runs(
            [experiment_id], condition, max_results=_PAGE, order_by=[order], page_token=token
        )
        yield from page
        if not (token := page.token):
            return


def load_mlflow() -> None:
    """Import MLflow, set to be quiet and to give up soon."""
    os.environ.update(QUIET_ENVIRONMENT)
    os.environ.update(_IMPATIENT | os.environ)
    import mlflow  # noqa: F401 - it sets its own logger's level
    from sqlalchemy import Engine, event

    if not event.contains(Engine, "connect", _widen_cache):
        event.listen(Engine, "connect", _widen_cache)
        event.listen(Engine, "engine_connect", _remember_engine)
    for name in ("alembic", "urllib3"):
        logging.getLogger(name).setLevel(logging.ERROR)
    logging.getLogger("mlflow").setLevel(logging.CRITICAL)  # it logs what it then raises


def cause_of(error: Exception) -> str:
    """Put a store's error in one sentence, without the password that its address may hold."""
    if isinstance(error, HfsbenchError):
        return str(error)
    if isinstance(error, ModuleNotFoundError) and error.name in _DRIVERS:
        return f"PostgreSQL needs a driver (pip install {_DRIVERS[error.name]})."
    line = first_line(error)
    line = re.sub(r"(?<=://)[^/@\s]*@", "", line)
    if "database disk image is malformed" in line:
        return f"its database is damaged. {REBUILD}"
    if "Failed to establish a new connection" in line:
        line = f"nothing answers at {line.partition(' to ')[2].partition('/api/')[0]}"
    return f"{line[:300].rstrip('.')}."


@contextmanager
def as_own_error() -> Iterator[None]:
    """Turn whatever reading from MLflow raises into an error of one line."""
    try:
        yield
    except HfsbenchError:
        raise
    except Exception as error:  # MLflow passes on its drivers' errors, of any class
        cause = cause_of(error)
        if is_refusal(error):
            example = "params.algorithm = 'abc' and metrics.fitness < 1500"
            raise InputError(f"MLflow refuses: {cause}\nA filter reads like: {example}") from error
        raise HfsbenchError(f"Cannot read from MLflow: {cause}") from error


def is_refusal(error: Exception) -> bool:
    """Tell whether MLflow works, but does not accept one request."""
    return getattr(error, "error_code", None) == "INVALID_PARAMETER_VALUE"


def drop_connections() -> None:
    """Keep a process off the connections of its parent, and off a file that has been replaced."""
    for engine in list(_engines):
        engine.dispose(close=False)


def _remember_engine(connection: "Connection") -> None:
    _engines.add(connection.engine)


def _widen_cache(connection: object, record: object) -> None:
    """MLflow's indexes are keyed at random, so a large sweep outgrows SQLite's 2 MB of cache."""
    if isinstance(connection, sqlite3.Connection):
        connection.execute("PRAGMA cache_size = -100000")  # KiB, taken only as needed


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=drop_connections)
