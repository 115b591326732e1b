"""Prepares the environment and the working folder for Prefect, which reads both as it is imported."""

import atexit
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from uuid import uuid4

from pydantic import ValidationError

from fuelswitch.pipelines.running.orchestration.addresses import reason_of
from fuelswitch.pipelines.running.orchestration.listener import ProgressListener
from fuelswitch.pipelines.running.orchestration.settings_files import read_fault, settings_files
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job

_NO_ANALYTICS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_ASKS_FOR_LOGS = ("PREFECT_LOGGING_LEVEL", "PREFECT_DEBUG_MODE")


@contextmanager
def prefect_loaded(job: Job, progress: ProgressListener) -> Iterator[Job]:
    """Import Prefect, leaving out any settings file that it could not read. Yield the job to run meanwhile.

    Prefect reads those files again in every process and at every change of a setting, and has no switch against it.
    So if one is unreadable, we work from a folder with copies of the others, and the job's paths become absolute.
    """
    prepare_for_prefect()
    faults = {file: read_fault(file) for file in settings_files()}
    with ExitStack() as stack:
        if any(faults.values()):
            job, folder = with_absolute_paths(job), temporary_folder()
            for file, fault in faults.items():
                if fault:
                    progress.note("flow.unread_settings", file=file, reason=reason_of(fault))
                else:
                    shutil.copy(file, folder)
            stack.enter_context(chdir(folder))
        try:
            import_module("prefect.context")
        except ValidationError as error:
            wrong = "; ".join(f"{'.'.join(map(str, item['loc']))}: {item['msg']}" for item in error.errors())
            raise Refusal("flow.bad_settings", reason=wrong) from error
        except (OSError, ValueError, TypeError, AttributeError) as error:
            raise Refusal("flow.bad_settings", reason=reason_of(error)) from error
        yield job


def with_absolute_paths(job: Job) -> Job:
    return replace(job, portfolio=job.portfolio.absolute(), out=job.out.absolute())


def prepare_for_prefect() -> None:
    """Turn off analytics, keep Prefect's log off the terminal unless it is asked for, and find it a usable home."""
    os.environ.update(_NO_ANALYTICS)
    if not any(os.environ.get(name) for name in _ASKS_FOR_LOGS):
        # The handlers, not the loggers: the server still gets the run's log.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")
        logging.raiseExceptions = False  # Else each line that cannot be sent to a lost server is complained of.
        logging.getLogger("dotenv").setLevel(logging.ERROR)  # Else an odd line of `.env` is reported at every reading.
    user_home = os.path.expanduser("~")  # noqa: PTH111 (`Path.home` raises for an account that has none)
    if not os.access(user_home, os.X_OK):
        os.environ["USERPROFILE" if os.name == "nt" else "HOME"] = str(temporary_folder())
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    if not _is_writable(home):
        if os.access(home / "profiles.toml", os.R_OK):
            os.environ.setdefault("PREFECT_PROFILES_PATH", str(home / "profiles.toml"))
        os.environ["PREFECT_HOME"] = str(temporary_folder())


def temporary_folder() -> Path:
    """Make a private folder that is deleted when the process ends."""
    folder = tempfile.mkdtemp(prefix="fuelswitch-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _is_writable(folder: Path) -> bool:
    """Try once to make a file. On Windows, `tempfile` takes a denial for a clash of names and tries without end."""
    probe = folder / f"fuelswitch-{uuid4().hex}"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True
