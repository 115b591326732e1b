"""A throwaway PostgreSQL server on loopback, for the example dashboard and the tests."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def server_programs() -> Path | None:
    """The folder of the server's programs. Debian and Ubuntu keep it off the PATH."""
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    installed = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    return max((path.parent for path in installed), key=lambda folder: float(folder.parent.name), default=None)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def temporary_server(programs: Path) -> Iterator[str]:
    """Start an empty server, and give its administrator's URL without a database. It is deleted afterwards."""
    password, port = secrets.token_hex(16), str(free_port())
    with tempfile.TemporaryDirectory(prefix="fuelswitch-postgres-") as name:
        home = Path(name)
        data, secret, log = home / "data", home / "password", home / "log"
        secret.write_text(password)
        how: dict[str, Any] = {"cwd": home}
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            import pwd  # Windows has none.

            # The server refuses to run as root.
            for path in (home, secret):
                shutil.chown(path, "nobody")
            how |= {"user": "nobody", "group": pwd.getpwnam("nobody").pw_gid, "extra_groups": []}
        options = ["--username=postgres", f"--pwfile={secret}", "--auth=scram-sha-256", "--encoding=UTF8"]
        subprocess.run(
            [programs / "initdb", *options, "--no-locale", "--no-sync", data],
            stdout=subprocess.DEVNULL,
            check=True,
            **how,
        )
        command = [str(programs / "postgres"), "-D", str(data), "-h", "127.0.0.1", "-p", port, "-k", "", "-F"]
        with log.open("w") as output, subprocess.Popen(command, stderr=output, **how) as server:
            try:
                while subprocess.run([programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", port]).returncode:
                    if server.poll() is not None:
                        raise RuntimeError(f"PostgreSQL did not start: {log.read_text()}")
                    time.sleep(0.1)
                yield f"postgresql://postgres:{password}@127.0.0.1:{port}"
            finally:
                server.send_signal(signal.SIGINT)  # Its fast shutdown, which does not wait for clients.
