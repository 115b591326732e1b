"""The pipeline as a Prefect flow, run once or on a schedule. Prefect is imported only when one of these is called."""

from fuelswitch.pipelines.ingest import language_of
from fuelswitch.pipelines.interfaces.terminal.progress import Progress
from fuelswitch.pipelines.publish import Published
from fuelswitch.pipelines.running.orchestration.environment import prefect_loaded
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job


def run_flow(job: Job, dask: str | None) -> Published:
    """Run the flow once, on the server that Prefect's settings name, or else on the embedded one."""
    if not job.portfolio.exists():
        raise Refusal("portfolio.missing", path=job.portfolio)  # The commonest slip should not wait for a server.
    with Progress(job.lang or language_of(job.portfolio)) as progress, prefect_loaded(job, progress) as job:
        from fuelswitch.pipelines.interfaces.flows.portfolio import run_once

        return run_once(job, dask, progress)


def serve_monthly(job: Job, cron: str, timezone: str, dask: str | None) -> None:
    """Register the deployment, and start its runs until stopped."""
    progress = Progress(job.lang or language_of(job.portfolio))
    with prefect_loaded(job, progress) as job:
        from fuelswitch.pipelines.interfaces.flows.portfolio import portfolio_flow
        from fuelswitch.pipelines.running.orchestration.deployment import serve

        serve(portfolio_flow, job, cron, timezone, dask, progress)
