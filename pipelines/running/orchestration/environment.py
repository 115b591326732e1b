"""What Prefect reads from the environment, some of it while it is being imported."""

import atexit
import logging
import os
import shutil
import tempfile
from pathlib import Path

_NO_ANALYTICS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_ASKS_FOR_LOGS = ("PREFECT_LOGGING_LEVEL", "PREFECT_DEBUG_MODE")


def prepare_for_prefect() -> None:
    """No analytics, no log on the terminal unless it is asked for, and a home that Prefect can use."""
    os.environ.update(_NO_ANALYTICS)
    if not any(os.environ.get(name) for name in _ASKS_FOR_LOGS):
        # The handlers, not the loggers: the server still gets the run's log.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")
        logging.raiseExceptions = False  # Else each line that cannot be sent to a lost server is complained of.
    user_home = os.path.expanduser("~")  # noqa: PTH111 (`Path.home` raises for an account that has none)
    if not os.access(user_home, os.X_OK):
        os.environ["USERPROFILE" if os.name == "nt" else "HOME"] = str(passing_folder())
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    if not _is_writable(home):
        if os.access(home / "profiles.toml", os.R_OK):
            os.environ.setdefault("PREFECT_PROFILES_PATH", str(home / "profiles.toml"))
        os.environ["PREFECT_HOME"] = str(passing_folder())


def passing_folder() -> Path:
    """A private folder that goes when the process ends."""
    folder = tempfile.mkdtemp(prefix="fuelswitch-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
