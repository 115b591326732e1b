"""Prefect's embedded server, for the length of one run.

Prefect's own launcher imports the server twice, gives up after 20 s, lets it print to the terminal, and leaves it
running when the run is killed. This one starts the same server without those faults.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from fuelswitch.pipelines.running.orchestration.environment import temporary_folder
from fuelswitch.pipelines.running.orchestration.listener import ProgressListener
from fuelswitch.schemas.issues import Refusal

_LONGEST_START_S = 600
_SETTINGS = {
    # No flow of ours uses a block. Without the second, a lasting server would think that they had been registered.
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
    "PREFECT_SERVER_API_BASE_PATH": "/api",
    # Automations and the event feed are for a lasting server.
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
    # A busy machine is slow, not broken.
    "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
    "PREFECT_SERVER_DATABASE_CONNECTION_TIMEOUT": "60",
}


@contextmanager
def embedded_server(home: Path, auth: str, progress: ProgressListener) -> Iterator[str]:
    """Start the server and yield its API's address. If its database cannot be used, a temporary one stands in."""
    settings = _SETTINGS | {"PREFECT_SERVER_API_AUTH_STRING": auth}
    with ExitStack() as stack:
        try:
            url = stack.enter_context(_started(home, settings, progress))
        except Refusal as refusal:
            progress.note("flow.unrecorded", folder=home, **refusal.details)
            spare = temporary_folder()
            database = {"PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{spare / 'prefect.db'}"}
            url = stack.enter_context(_started(spare, settings | database, progress))
        yield url


@contextmanager
def _started(home: Path, settings: dict[str, str], progress: ProgressListener) -> Iterator[str]:
    # -P keeps the script's neighbours from hiding modules of the same name.
    command = [sys.executable, "-P", str(Path(__file__).with_name("server_process.py")), str(home)]
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, env=os.environ | settings
        )
        assert server.stdin and server.stdout
        limit = threading.Timer(_LONGEST_START_S, server.kill)
        # Closing its input ends it. If it is still starting, it first finishes with the database's tables.
        with server.stdin, server.stdout:
            try:
                limit.start()
                ready = next((json.loads(line) for line in server.stdout if line.startswith(b'{"port"')), None)
            finally:
                limit.cancel()
            try:
                if ready is None:
                    log.seek(0)
                    raise Refusal("flow.no_embedded", reason=_last_error(log.read().decode(errors="replace")))
                if ready["own_database"]:
                    progress.note("flow.own_database", path=ready["own_database"])
                yield f"http://127.0.0.1:{ready['port']}/api"
            finally:
                server.stdin.close()
                server.wait()


def _last_error(log: str) -> str:
    errors = [line for line in log.splitlines() if line.partition(":")[0].endswith(("Error", "Exception"))]
    return errors[-1][:300] if errors else "?"
