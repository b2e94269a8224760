"""Serve MLflow's UI on this machine alone."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import IO

from hfsbench.cli.links import HOST, announced, served_at
from hfsbench.cli.usage import Parser
from hfsbench.errors import HfsbenchError, InputError
from hfsbench.records.store import Tracking
from hfsbench.records.store.connection import QUIET_ENVIRONMENT, as_own_error, open_store
from hfsbench.runs.tracking.landing import Landing, landing_of, latest_landing
from hfsbench.shell import user_path

_PORTS = range(5000, 5100)
_PATIENCE = 180  # seconds


def run(arguments: list[str]) -> int:
    """Serve until Ctrl-C."""
    parser = Parser("ui", __doc__)
    add = parser.add_argument
    about = "a sweep or study; default: the latest"
    add("folder", nargs="?", type=Path, metavar="FOLDER", help=about)
    add("--port", type=int, help="default: the first free one from 5000")
    add("--uri", help="the store; default: as for a run")
    add("--experiment", help="default: the folder's, or else hfsbench")
    flags = parser.parse_args(arguments)
    tracking = Tracking(uri=flags.uri)
    if tracking.database and not tracking.database.exists():
        raise InputError(
            f"There are no runs in {tracking.database} yet. Make one: hfsbench algo=abc. "
            "For runs that have folders already: hfsbench sync"
        )
    port = 0 if tracking.is_served else _free_port(flags.port)
    landing = _find_landing(tracking, flags.folder, flags.experiment)
    if tracking.is_served:
        print("The tracking server has its own UI.")
        _print_links(served_at(tracking), landing)
        return 0
    return _serve(tracking, port, landing)


def _find_landing(tracking: Tracking, folder: Path | None, experiment: str | None) -> Landing:
    if folder is None:
        with as_own_error():
            name = experiment or Tracking.experiment
            return latest_landing(open_store(tracking), name, with_studies=experiment is None)

    from hfsbench.runs.tracking.syncing import batches_in

    batches, own = batches_in(user_path(folder))
    with as_own_error():
        landing = landing_of(
            open_store(tracking), experiment or own or Tracking.experiment, batches
        )
    if landing is None:
        raise InputError(f"MLflow has no view of {folder}. `hfsbench sync` with it makes one.")
    return landing


def _print_links(address: str | None, landing: Landing) -> None:
    print(f"Open {address}/{landing.page}")
    if landing.ranking:
        print(f"Ranking and report: {address}/{landing.ranking}")


def _free_port(wanted: int | None) -> int:
    for port in _PORTS if wanted is None else [wanted]:
        with socket.socket() as probe, suppress(OSError, OverflowError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name == "posix")
            probe.bind((HOST, port))
            return probe.getsockname()[1]
    raise InputError(f"Port {wanted or _PORTS[0]} is not free. Choose another with --port.")


def _serve(tracking: Tracking, port: int, landing: Landing) -> int:
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", tracking.address]
    command += ["--host", HOST, "--port", str(port), "--workers", "1", "--no-serve-artifacts"]
    command += ["--app-name", "hfsbench"]
    environment = os.environ | QUIET_ENVIRONMENT | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    for name in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
        signal.signal(getattr(signal, name), signal.default_int_handler)
    print("Starting MLflow's UI…", flush=True)
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(
            command, env=environment, stdout=log, stderr=log, start_new_session=True
        )
        try:
            if _wait_until_ready(server, port):
                with announced(tracking, port):
                    _print_links(f"http://{HOST}:{port}", landing)
                    print("Ctrl-C stops it.", flush=True)
                    server.wait()
            raise HfsbenchError(f"MLflow's UI stopped or did not start: {_last_line(log)}")
        except KeyboardInterrupt:
            return 0
        finally:
            _stop(server)


def _wait_until_ready(server: subprocess.Popen[bytes], port: int) -> bool:
    deadline = time.monotonic() + _PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        connection = HTTPConnection(HOST, port, timeout=2)
        with suppress(OSError, HTTPException):
            connection.request("GET", "/health")
            connection.getresponse().close()
            return True
        time.sleep(0.2)
    return False


def _stop(server: subprocess.Popen[bytes]) -> None:
    """End the server and the worker that it started."""
    with suppress(ProcessLookupError):
        if hasattr(os, "killpg"):
            os.killpg(server.pid, signal.SIGTERM)
        else:
            server.terminate()
    server.wait()


def _last_line(log: IO[bytes]) -> str:
    log.seek(0)
    return (log.read().decode(errors="replace").strip() or "it printed nothing.").splitlines()[-1]
