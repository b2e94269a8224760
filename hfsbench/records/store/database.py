"""The SQLite file of a store: creating it, upgrading it, and following it when it is moved."""

import gc
import os
import shutil
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from filelock import FileLock

from hfsbench.errors import HfsbenchError, InputError
from hfsbench.records.store import address_of

ARTIFACTS = "mlflow-artifacts"  # beside the database
REBUILD = "`hfsbench sync` sets it aside and rebuilds it from the run folders."
_LOCK_PATIENCE = 5  # seconds
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_SUFFIXES = (".db", ".sqlite", ".sqlite3")


def prepare(database: Path, for_writing: bool = True) -> str | None:
    """Make the file fit for the installed MLflow. Return what to tell the user, if anything."""
    if not (for_writing or database.is_file()):
        raise InputError(f"There is no MLflow store at {database}. Name one with --uri.")
    if not for_writing and (_is_stamped(database) or not os.access(database.parent, os.W_OK)):
        return None
    database.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{database}.lock"):  # two processes that create or upgrade it would collide
        if for_writing and not (database.exists() and database.stat().st_size):
            with _draft_of(database) as draft:
                _migrate(draft)
                _replace(database, draft)
        notice = None if _is_stamped(database) else _upgrade(database)
        if for_writing:
            _follow_move(database)
    return notice


def set_aside_if_damaged(database: Path) -> Path | None:
    """Rename a database that fails SQLite's own check, and return its new path."""
    if not database.is_file() or database.suffix not in _SUFFIXES:
        return None
    try:
        with closing(sqlite3.connect(database, timeout=_LOCK_PATIENCE)) as sql:
            if sql.execute("PRAGMA quick_check(1)").fetchone() == ("ok",):
                return None
    except sqlite3.Error as error:
        if not _is_damage(error):
            return None  # opening it will name the cause
    aside = _backup_path(database, "damaged")
    try:
        with FileLock(f"{database}.lock"):
            database.replace(aside)
    except OSError as error:
        raise HfsbenchError(f"Cannot rename the damaged {database}: {error.strerror}.") from None
    return aside


def local_path(uri: str) -> Path | None:
    """Return the path of a ``file:`` address on this machine."""
    parts = urlsplit(uri)
    return Path(url2pathname(parts.path)) if parts.scheme == "file" and not parts.netloc else None


@contextmanager
def _opened(database: Path) -> Iterator[sqlite3.Connection]:
    """Give up on a lock sooner than MLflow, which would wait 20 s and then try again."""
    try:
        with closing(sqlite3.connect(database, timeout=_LOCK_PATIENCE)) as sql:
            yield sql
    except sqlite3.Error as error:
        if _is_damage(error) and database.suffix in _SUFFIXES:
            raise HfsbenchError(f"{database} is damaged. {REBUILD}") from None
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise HfsbenchError(f"{database} is locked by another program.") from None
        raise HfsbenchError(f"Cannot open {database}: {error}.") from None


def _is_damage(error: sqlite3.Error) -> bool:
    return error.sqlite_errorcode & 0xFF in _DAMAGE  # the higher bits give the detail


def _revision(database: Path) -> str:
    """Read the schema's version. MLflow would add its tables to any SQLite file that it opens."""
    with _opened(database) as sql:
        tables = {name for (name,) in sql.execute("SELECT name FROM sqlite_master")}
        if not {"runs", "experiments", "alembic_version"} <= tables:
            raise InputError(f"There is no MLflow store at {database}. Name one with --uri.")
        return (sql.execute("SELECT version_num FROM alembic_version").fetchone() or [""])[0]


def _stamp(database: Path) -> int:
    """Hash the schema's version with MLflow's. It is stored once the two are known to fit."""
    return zlib.crc32(f"{_revision(database)} {metadata.version('mlflow')}".encode()) >> 1


def _is_stamped(database: Path) -> bool:
    with _opened(database) as sql:
        return sql.execute("PRAGMA user_version").fetchone() == (_stamp(database),)


def _set_stamp(database: Path) -> None:
    if os.access(database, os.W_OK):
        with _opened(database) as sql:
            sql.execute(f"PRAGMA user_version = {_stamp(database)}")


def _upgrade(database: Path) -> str | None:
    """Upgrade a copy, since a migration that is cut short leaves a store that nothing opens."""
    with _draft_of(database) as draft:
        with _opened(database) as source, closing(sqlite3.connect(draft)) as copy:
            source.backup(copy)
        try:
            _migrate(draft)
        except Exception as error:  # a migration may raise anything
            cause = str(error).partition("\n")[0][:80]
            raise HfsbenchError(
                f"MLflow cannot upgrade {database} ({cause}). If a newer MLflow wrote it, install "
                "that. Or move it away and run `hfsbench sync`, which rebuilds it from the folders."
            ) from error
        if _revision(draft) == _revision(database):
            _set_stamp(database)
            return None
        backup = shutil.copy2(database, _backup_path(database, "backup"))
        _replace(database, draft)
    return f"{database} was made by an older MLflow, and is now upgraded. Its backup is {backup}."


def _migrate(database: Path) -> None:
    """Run ``mlflow db upgrade``, which also fills an empty database."""
    from mlflow.db import commands

    commands.main(["upgrade", address_of(database)], standalone_mode=False)
    if os.name == "nt":
        gc.collect()  # closes its connection, without which Windows would not rename the file
    _set_stamp(database)


@contextmanager
def _draft_of(database: Path) -> Iterator[Path]:
    draft = database.with_name(f".{database.name}.tmp")
    for path in (draft, Path(f"{draft}-journal")):
        path.unlink(missing_ok=True)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _replace(database: Path, draft: Path) -> None:
    Path(f"{database}-journal").unlink(missing_ok=True)
    draft.replace(database)


def _backup_path(database: Path, kind: str) -> Path:
    return database.with_stem(f"{database.stem}.{kind}-{time.strftime('%Y-%m-%d_%H-%M-%S')}")


def _follow_move(database: Path) -> None:
    """Point the artifacts to the folder beside the database. MLflow has no call for this."""
    here = database.parent / ARTIFACTS
    with _opened(database) as sql:
        try:
            sql.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise
            return  # a read-only store can still be read
        ours = "SELECT DISTINCT artifact_location FROM experiments WHERE artifact_location LIKE ?"
        for (location,) in sql.execute(ours, [f"file:%/{ARTIFACTS}"]).fetchall():
            there = local_path(location)
            if there and there.resolve() != here.resolve() and os.access(database, os.W_OK):
                _repoint(sql, location, here)
                if there.is_dir() and not here.exists():  # the database travelled alone
                    shutil.copytree(there, here)
        sql.commit()


def _repoint(sql: sqlite3.Connection, location: str, folder: Path) -> None:
    names = {"old": location, "new": folder.as_uri()}
    sql.execute(
        "UPDATE runs SET artifact_uri = :new || substr(artifact_uri, length(:old) + 1) "
        "WHERE instr(artifact_uri, :old || '/') = 1",
        names,
    )
    sql.execute(
        "UPDATE experiments SET artifact_location = :new WHERE artifact_location = :old", names
    )
