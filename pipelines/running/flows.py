"""The stages as a Prefect flow, run once or on a schedule. No other module imports Prefect."""

# ruff: noqa: E402
from fuelswitch.pipelines.running.orchestration.environment import prepare_for_prefect

# Prefect reads its settings, makes its home folder and starts its analytics as it is imported.
prepare_for_prefect()

import io
import secrets
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Any, ParamSpec, TypeVar
from zoneinfo import ZoneInfo

import httpx
from prefect import State, Task, flow, get_client
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.events.worker import EventsWorker
from prefect.futures import PrefectFuture
from prefect.logging.handlers import APILogWorker
from prefect.runtime import flow_run
from prefect.schedules import Cron
from prefect.settings import get_current_settings, temporary_settings
from prefect.states import Completed, Failed
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.types.entrypoint import EntrypointType
from prefect.utilities.annotations import opaque

from fuelswitch.pipelines.analysis.tables.outcome import Outcome
from fuelswitch.pipelines.ingest import language_of
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.interfaces.terminal.console import plain_console
from fuelswitch.pipelines.interfaces.terminal.refusal import print_refusal
from fuelswitch.pipelines.interfaces.terminal.summary import coverage_line, print_summary
from fuelswitch.pipelines.publish import Published
from fuelswitch.pipelines.running import stages
from fuelswitch.pipelines.running.orchestration.addresses import bypass_proxy_for, reason_of, without_password
from fuelswitch.pipelines.running.orchestration.artifacts import artifacts_of, state_message
from fuelswitch.pipelines.running.orchestration.deployment import deployment_name, lasting_job, next_time
from fuelswitch.pipelines.running.orchestration.embedded import embedded_server
from fuelswitch.pipelines.running.orchestration.parcel import Parcel
from fuelswitch.pipelines.running.orchestration.progress import Progress
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job
from fuelswitch.schemas.messages import Language, say

P = ParamSpec("P")
T = TypeVar("T")


@dataclass
class _Watch:
    """How a run reaches its caller: beside Prefect, so that a server lost at the end cannot lose the result."""

    progress: Progress
    ending: Published | Refusal | None = None


_WATCH: ContextVar[_Watch] = ContextVar("watch")


def _task(stage: Callable[..., T]) -> Task[..., T]:
    """Frames are neither hashed nor stored. Nothing is retried: the reader and the publisher retry what may pass."""
    return Task(stage, cache_policy=NO_CACHE, persist_result=False, retries=0)


def _call(stage: Callable[..., T], /, *args: Any, **kwargs: Any) -> T:
    """`opaque` keeps the link from task to task, but stops Prefect from walking through the arguments."""
    result: T = _task(stage)(*map(opaque, args), **{name: opaque(value) for name, value in kwargs.items()})
    return result


def batch_of_sites(batch_stages: Sequence[stages.BatchStage], parcel: Parcel[Batch]) -> Parcel[Outcome]:
    """The stages are tasks within this one, so a batch crosses the network twice, not at every stage."""
    work: Any = parcel.open()
    for stage in batch_stages:
        work = _call(stage, work)
    return Parcel(work)


@dataclass(frozen=True)
class PrefectRunner:
    progress: Progress
    task_runner: TaskRunner[Any]
    most_in_flight: int = 1
    wait_for: Callable[[Any], None] = lambda task: task.wait()

    def call(self, stage: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        self.progress.step(stage.__name__)
        return _call(stage, *args, **kwargs)

    def each(self, batch_stages: Sequence[stages.BatchStage], batches: Iterable[Batch], /) -> Iterator[Outcome]:
        task, in_flight = _task(batch_of_sites), deque[PrefectFuture[Any]]()
        for number, parcel in enumerate(map(Parcel, batches), 1):
            self.progress.step("batch", number=number)
            in_flight.append(self.task_runner.submit(task, {"batch_stages": batch_stages, "parcel": parcel}))
            if len(in_flight) == self.most_in_flight:
                yield self._outcome(in_flight.popleft())
        while in_flight:
            yield self._outcome(in_flight.popleft())

    def _outcome(self, task: PrefectFuture[Parcel[Outcome]]) -> Outcome:
        self.wait_for(task)
        return task.result().open()


@contextmanager
def _threads(progress: Progress) -> Iterator[PrefectRunner]:
    """One batch at a time: polars uses every core on it."""
    with ThreadPoolTaskRunner[Any](max_workers=1) as task_runner:
        yield PrefectRunner(progress, task_runner)


@contextmanager
def _cluster(progress: Progress, address: str) -> Iterator[PrefectRunner]:
    """Entered within the flow, so that a cluster that is away fails the run, and an alert goes out."""
    from prefect_dask.task_runners import DaskTaskRunner

    from fuelswitch.pipelines.running.orchestration.cluster import connected

    progress.step("cluster")
    task_runner = DaskTaskRunner(address=address, client_kwargs={"timeout": 15})
    with task_runner, connected(address, lambda: task_runner.client) as cluster:
        in_flight = cluster.checked_threads() + 1
        try:
            yield PrefectRunner(progress, task_runner, in_flight, lambda task: cluster.wait_for(task.wrapped_future))
        finally:
            # A worker outlives the run, and would otherwise go on reporting to this run's server.
            cluster.on_every_worker(_send_reports)


def _send_reports() -> None:
    EventsWorker.drain_all(timeout=10)
    APILogWorker.drain_all(timeout=10)


def report(ending: Published | Refusal, lang: Language) -> None:
    for key, markdown in artifacts_of(ending, lang).items():
        create_markdown_artifact(markdown, key=key)


@flow(name="fuelswitch", persist_result=False, retries=0)
def portfolio_flow(job: Job, dask: str | None = None, timezone: str | None = None) -> State[None]:
    """Work out a portfolio and publish it. With a time zone, `as_of` defaults to the scheduled date there."""
    if timezone and not job.as_of:
        job = replace(job, as_of=flow_run.scheduled_start_time.astimezone(ZoneInfo(timezone)).date())
    # This function is pickled whole for other processes, and a context variable cannot be.
    return _run_stages(job, dask)


def _run_stages(job: Job, dask: str | None) -> State[None]:
    watch = _WATCH.get(None)
    progress = watch.progress if watch else Progress(_language(job))
    lang = progress.lang
    ending: Published | Refusal
    try:
        with _cluster(progress, dask) if dask else _threads(progress) as runner:
            ending = stages.run(job, runner)
    except Refusal as refusal:
        ending = refusal
    # A scheduled run has no caller, so it prints for itself.
    if watch:
        watch.ending = ending
    elif isinstance(ending, Refusal):
        print_refusal(ending, lang, None)
    else:
        print_summary(plain_console(), ending)
    with suppress(httpx.HTTPError):  # The task shows as failed; the run is published all the same.
        _call(report, ending, lang)
    if isinstance(ending, Refusal):
        return Failed(message=state_message(ending.text(lang)))
    if ending.failures:
        # Plain `Failed`, so that an alert that was set up for failures fires.
        return Failed(message=state_message(say("flow.later_step_failed", lang, failures=" ".join(ending.failures))))
    if count := ending.results.error_count:
        message = say("flow.with_errors", lang, count=f"{count:,}", coverage=coverage_line(ending.results))
        return Completed(name="CompletedWithErrors", message=state_message(message))
    return Completed(message=state_message(coverage_line(ending.results)))


def run_flow(job: Job, dask: str | None) -> Published:
    """One run, on the server that Prefect's settings name, or else on the embedded one."""
    _check_extra(dask)
    if not job.portfolio.exists():
        raise Refusal("portfolio.missing", path=job.portfolio)  # The commonest slip should not wait for a server.
    with Progress(_language(job)) as progress, ExitStack() as stack:
        is_embedded = not get_current_settings().api.url
        progress.step("embedded" if is_embedded else "server")
        if is_embedded:
            stack.enter_context(_on_embedded_server(progress))
        else:
            # With Prefect's five, a server lost midway holds the summary back for many minutes.
            stack.enter_context(temporary_settings(set_defaults={"client.max_retries": 3}))
        url, watch = _reachable_server(), _Watch(progress)
        stack.callback(_WATCH.reset, _WATCH.set(watch))
        try:
            state = portfolio_flow(job, dask, return_state=True)
            if is_embedded:
                _wait_until_recorded(state)
        except httpx.HTTPError as error:
            if watch.ending is None:
                raise Refusal("flow.no_server", url=url, reason=reason_of(error)) from error
            progress.note("flow.server_lost", url=url)
        if watch.ending is None:
            state.result()  # Raises what went wrong, which is a fault of ours.
    if isinstance(watch.ending, Published):
        return watch.ending
    raise watch.ending or Refusal("flow.stopped", state=state.name)


@contextmanager
def _on_embedded_server(progress: Progress) -> Iterator[None]:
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
        try:
            yield
        finally:
            _send_reports()


def _wait_until_recorded(state: State[Any]) -> None:
    """The server writes task runs down in the background, in order, and `report` is the last."""
    this_run = FlowRunFilter.model_validate({"id": {"any_": [state.state_details.flow_run_id]}})
    last = TaskRunFilter.model_validate({"name": {"like_": "report-"}, "state": {"type": {"any_": ["COMPLETED"]}}})
    deadline = time.monotonic() + 10
    with get_client(sync_client=True) as client:
        while not client.read_task_runs(flow_run_filter=this_run, task_run_filter=last) and time.monotonic() < deadline:
            time.sleep(0.1)


def serve_monthly(job: Job, cron: str, timezone: str, dask: str | None) -> None:
    """Register the deployment, and start its runs until stopped."""
    first = next_time(cron, timezone)
    _check_extra(dask)
    job = lasting_job(job)
    if not get_current_settings().api.url:
        raise Refusal("flow.needs_server")
    url, name, progress = _reachable_server(), deployment_name(job), Progress(_language(job))
    progress.note("flow.serving", name=f"{portfolio_flow.name}/{name}", url=url, time=f"{first:%Y-%m-%d %H:%M %Z}")
    while True:
        try:
            with redirect_stdout(io.StringIO()):  # Prefect prints tracebacks there when the server is away.
                portfolio_flow.serve(
                    name,
                    schedule=Cron(cron, timezone=timezone),
                    parameters={"job": job, "dask": dask, "timezone": timezone},
                    entrypoint_type=EntrypointType.MODULE_PATH,
                    limit=1,
                    # A month that falls due while this process is down shows as late, and runs when it is back.
                    pause_on_shutdown=False,
                    print_starting_message=False,
                )
            return
        except Exception as error:
            if not _server_fault():
                raise Refusal("flow.not_served", url=url, reason=reason_of(error)) from error
        progress.note("flow.waiting", url=url)
        while _server_fault():
            time.sleep(10)


def _reachable_server() -> str:
    """The server's address, fit to be shown."""
    url = without_password(str(get_current_settings().api.url))
    if fault := _server_fault():
        raise Refusal("flow.no_server", url=url, reason=reason_of(fault))
    return url


def _server_fault() -> Exception | None:
    """More than a health check, which a server answers without a password, and its UI at any address."""
    try:
        bypass_proxy_for(str(get_current_settings().api.url))
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
            if get_current_settings().client.server_version_check_enabled:
                client.raise_for_api_version_mismatch()
    except Exception as error:
        return error
    return None


def _check_extra(dask: str | None) -> None:
    if dask and not find_spec("prefect_dask"):
        raise Refusal("flow.no_dask")


def _language(job: Job) -> Language:
    return job.lang or language_of(job.portfolio)
