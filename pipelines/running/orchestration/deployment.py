"""Registers the monthly deployment and starts its runs."""

import asyncio
import hashlib
import io
import re
import socket
from contextlib import redirect_stdout, suppress
from datetime import datetime
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo, available_timezones

import httpx
from cronsim import CronSim, CronSimError
from prefect import Flow
from prefect.exceptions import TerminationSignal
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from fuelswitch.pipelines.ingest import open_portfolio
from fuelswitch.pipelines.running.orchestration import crashes, servers
from fuelswitch.pipelines.running.orchestration.addresses import reason_of
from fuelswitch.pipelines.running.orchestration.environment import with_absolute_paths
from fuelswitch.pipelines.running.orchestration.listener import ProgressListener
from fuelswitch.pipelines.running.orchestration.tasks import check_dask_installed
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job
from fuelswitch.schemas.messages import say


def serve(
    flow: Flow[..., Any], job: Job, cron: str, timezone: str, dask: str | None, progress: ProgressListener
) -> None:
    """Serve the flow on a schedule until stopped, waiting whenever the server is down."""
    # What would fail on the night of the first run is refused now.
    _next_time(cron, timezone)
    check_dask_installed(dask)
    open_portfolio(job.portfolio, target_fuel=job.target_fuel)
    if not (url := servers.server_url()):
        raise Refusal("flow.needs_server")

    servers.announce_server_file(progress)
    name, abandoned = _deployment_name(job), say("flow.abandoned", progress.lang)
    while True:
        servers.wait_for_server(progress)
        try:
            # A month that falls due while this process is down shows as late, and runs when it is back.
            runner = Runner(name, limit=1, pause_on_shutdown=False, heartbeat_seconds=crashes.HEARTBEAT_S)
            deployment_id = runner.add_flow(
                flow,
                name,
                schedule=Cron(cron, timezone=timezone),
                parameters={"job": with_absolute_paths(job), "dask": dask, "timezone": timezone},
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            assert isinstance(deployment_id, UUID)  # It is a coroutine only within an event loop.
            crashes.crash_abandoned_runs(deployment_id, abandoned)
            try:
                crashes.add_watchdog(deployment_id, f"{flow.name}/{name}", abandoned)
            except httpx.HTTPStatusError as error:  # An account may be allowed deployments but no automations.
                progress.note("flow.no_watchdog", reason=reason_of(error))
            first = f"{_next_time(cron, timezone):%Y-%m-%d %H:%M %Z}"
            progress.note("flow.serving", name=f"{flow.name}/{name}", url=url, time=first)
            # Prefect prints tracebacks to standard output when the server is away.
            with redirect_stdout(io.StringIO()), suppress(KeyboardInterrupt, TerminationSignal):
                asyncio.run(runner.start())
            return
        except Exception as error:
            if not servers.server_fault():
                raise Refusal("flow.not_served", url=url, reason=reason_of(error)) from error


def _next_time(cron: str, timezone: str) -> datetime:
    if timezone not in available_timezones():
        raise Refusal("flow.bad_zone", value=timezone)
    try:
        # With a sixth field, the first would be seconds, and a monthly run could become an hourly one.
        if len(cron.split()) == 5:
            return next(CronSim(cron, datetime.now(ZoneInfo(timezone))))
    except (CronSimError, StopIteration):
        pass
    raise Refusal("flow.bad_cron", value=cron)


def _deployment_name(job: Job) -> str:
    """Name the deployment by its machine and folders, so that two portfolios called `inputs` can share a server.

    The name must never change: by it, a new release replaces the deployment that an earlier one saved.
    """
    places = ascii((socket.gethostname(), str(job.portfolio.resolve()), str(job.out.resolve())))
    folder = re.sub(r"\W+", "-", job.portfolio.resolve().stem)
    return f"{folder}-{hashlib.sha256(places.encode()).hexdigest()[:6]}"
