"""What the monthly deployment is made of, checked before it is registered rather than on the night it first runs."""

import hashlib
import re
import socket
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from fuelswitch.pipelines.ingest import open_portfolio
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job


def next_time(cron: str, timezone: str) -> datetime:
    if timezone not in available_timezones():
        raise Refusal("flow.bad_zone", value=timezone)
    try:
        # With a sixth field, the first would be seconds, and a monthly run could become an hourly one.
        if len(cron.split()) == 5:
            return next(CronSim(cron, datetime.now(ZoneInfo(timezone))))
    except (CronSimError, StopIteration):
        pass
    raise Refusal("flow.bad_cron", value=cron)


def lasting_job(job: Job) -> Job:
    """The job as it can be run from any folder. Refuses a portfolio that is absent or whose settings are broken."""
    open_portfolio(job.portfolio, target_fuel=job.target_fuel)
    return replace(job, portfolio=job.portfolio.absolute(), out=job.out.absolute())


def deployment_name(job: Job) -> str:
    """Two portfolios on one server must not replace each other's schedule, even if both folders are called `inputs`."""
    places = ascii((socket.gethostname(), str(job.portfolio.resolve()), str(job.out.resolve())))
    folder = re.sub(r"\W+", "-", job.portfolio.resolve().stem)
    return f"{folder}-{hashlib.sha256(places.encode()).hexdigest()[:6]}"
