"""Connects to the Prefect server that the user names, or else to the embedded one."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager

import httpx
from prefect import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import get_current_settings, temporary_settings

from fuelswitch.pipelines.running.orchestration.addresses import bypass_proxy_for, reason_of, without_password
from fuelswitch.pipelines.running.orchestration.embedded import embedded_server
from fuelswitch.pipelines.running.orchestration.listener import ProgressListener
from fuelswitch.pipelines.running.orchestration.settings_files import file_naming_server
from fuelswitch.schemas.issues import Refusal

_PAUSE_S = 3


def server_url() -> str | None:
    """Return the address of the server in use, without its password. None means that none is named."""
    url = get_current_settings().api.url
    return without_password(url) if url else None


def announce_server_file(progress: ProgressListener) -> None:
    """Say so if a file in the working folder names the server, since that file may be meant for another project."""
    if file := file_naming_server():
        progress.note("flow.server_from_file", file=file, url=server_url())


@contextmanager
def on_named_server(progress: ProgressListener) -> Iterator[None]:
    announce_server_file(progress)
    progress.step("server")
    # With Prefect's five, a server lost midway holds the summary back for many minutes.
    with temporary_settings(set_defaults={"client.max_retries": 3}):
        _require_server()
        yield


@contextmanager
def on_embedded_server(progress: ProgressListener) -> Iterator[None]:
    progress.step("embedded")
    # Other users of this machine can reach the port.
    auth = f"fuelswitch:{secrets.token_hex()}"
    with (
        embedded_server(get_current_settings().home, auth, progress) as url,
        temporary_settings(
            {
                "api.url": url,
                "api.auth_string": auth,
                # It is our own version, and a Dask worker on another machine could not ask.
                "client.server_version_check_enabled": False,
            }
        ),
    ):
        _require_server()
        try:
            yield
        finally:
            flush_reports()


def wait_for_server(progress: ProgressListener) -> None:
    """Wait for as long as the server is down. Refuse at once what waiting cannot mend, such as a wrong password."""
    if _is_down(fault := server_fault()):
        progress.note("flow.waiting", url=server_url())
        while _is_down(fault := server_fault()):
            time.sleep(_PAUSE_S)
    if fault:
        raise Refusal("flow.no_server", url=server_url(), reason=reason_of(fault))


def _is_down(fault: Exception | None) -> bool:
    """Whether the fault is that of a server that is off or starting, seen directly or through a proxy."""
    if isinstance(fault, httpx.HTTPStatusError):
        return fault.response.is_server_error
    return isinstance(fault, httpx.TransportError) and not isinstance(fault, httpx.UnsupportedProtocol)


def server_fault() -> Exception | None:
    """Try a real request. A health check would pass without the password, and at any address of the UI."""
    try:
        bypass_proxy_for(str(get_current_settings().api.url))
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
            if get_current_settings().client.server_version_check_enabled:
                client.raise_for_api_version_mismatch()
    except Exception as error:
        return error
    return None


def flush_reports() -> None:
    """Send the events and log lines that Prefect still has queued."""
    EventsWorker.drain_all(timeout=10)
    APILogWorker.drain_all(timeout=10)


def _require_server() -> None:
    if fault := server_fault():
        raise Refusal("flow.no_server", url=server_url(), reason=reason_of(fault))
