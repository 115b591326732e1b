"""`make dashboard`: load the example into a throwaway PostgreSQL, and show it in Superset until stopped."""

import os
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from zipfile import ZipFile

from dashboard.postgres import free_port, server_programs, temporary_server
from fuelswitch.pipelines.ingest import open_portfolio
from fuelswitch.pipelines.publish.database import named_database
from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job

HERE = Path(__file__).resolve().parent
EXAMPLE, BUNDLE = HERE.parent / "inputs", HERE / "bundle"
BUNDLED_URL = "postgresql://dashboards:XXXXXXXXXX@db.example.com:5432/carbon"


def load_example(url: str, out: Path) -> None:
    """Run the example for its own month and the two before, so that there is a history to draw."""
    days = [open_portfolio(EXAMPLE).as_of]
    for _ in range(2):
        days.insert(0, (days[0].replace(day=1) - timedelta(days=1)).replace(day=10))
    with named_database(url):
        for day in days:
            if failures := stages.run(Job(EXAMPLE, out, day, formats=("parquet",)), stages.DirectRunner()).failures:
                sys.exit(" ".join(failures))


def write_bundle(url: str, path: Path) -> None:
    with ZipFile(path, "w") as archive:
        for file in BUNDLE.rglob("*.yaml"):
            text = file.read_text(encoding="utf-8").replace(BUNDLED_URL, url)
            archive.writestr(file.relative_to(HERE).as_posix(), text)


def serve(superset: Path, home: Path, bundle: Path) -> None:
    """Set up a new Superset in `home`, import the bundle, and serve it."""
    password, port, log = secrets.token_hex(6), free_port(), home / "superset.log"
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SUPERSET")} | {
        "SUPERSET_HOME": str(home),
        "SUPERSET_CONFIG_PATH": str(HERE / "superset_config.py"),
        "SUPERSET_SECRET_KEY": secrets.token_hex(),
    }
    admin = ["--username=admin", "--firstname=Example", "--lastname=Admin", "--email=admin@example.com"]
    steps = [
        ["db", "upgrade"],
        ["init"],
        ["fab", "create-admin", *admin, f"--password={password}"],
        ["import-dashboards", "--username=admin", f"--path={bundle}"],
    ]
    with log.open("w") as output:

        def start(arguments: list[str]) -> subprocess.Popen[bytes]:
            return subprocess.Popen([superset, *arguments], cwd=home, env=environment, stdout=output, stderr=output)

        for step in steps:
            if start(step).wait():
                sys.exit(f"{log.read_text()[-3000:]}\n`superset {step[0]}` failed.")
        with start(["run", "--host=127.0.0.1", f"--port={port}", "--with-threads"]) as server:
            try:
                while server.poll() is None and not _is_listening(port):
                    time.sleep(0.5)
                if server.poll() is None:
                    print(f"Open http://127.0.0.1:{port}/superset/dashboard/fuelswitch/")
                    print(f"Sign in as admin, with the password {password}. Ctrl+C stops everything.", flush=True)
                server.wait()
                sys.exit(f"{log.read_text()[-3000:]}\nSuperset has stopped.")
            finally:
                server.terminate()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def main(superset: Path) -> None:
    if not (programs := server_programs()):
        sys.exit("The dashboard needs PostgreSQL's server programs. On Debian or Ubuntu: sudo apt install postgresql")
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), temporary_server(programs) as server, tempfile.TemporaryDirectory() as name:
        home, url = Path(name), f"{server}/postgres"
        print("Loading the example into PostgreSQL, and setting up Superset. This takes a minute or two.", flush=True)
        load_example(url, home / "outputs")
        write_bundle(url, home / "bundle.zip")
        serve(superset, home, home / "bundle.zip")


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]).absolute())
    except Refusal as refusal:
        sys.exit(str(refusal))
