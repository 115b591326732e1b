"""The flow: runs the stages as tasks, and shows the result as a state and artifacts."""

import time
from contextlib import ExitStack, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any
from zoneinfo import ZoneInfo

import httpx
from prefect import State, flow, get_client
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from fuelswitch.pipelines.ingest import language_of
from fuelswitch.pipelines.interfaces.flows.artifacts import artifacts_of, state_message
from fuelswitch.pipelines.interfaces.terminal.console import filtered_output, plain_console
from fuelswitch.pipelines.interfaces.terminal.progress import Progress
from fuelswitch.pipelines.interfaces.terminal.refusal import print_refusal
from fuelswitch.pipelines.interfaces.terminal.summary import coverage_line, print_summary
from fuelswitch.pipelines.publish import Published
from fuelswitch.pipelines.running import stages
from fuelswitch.pipelines.running.orchestration import servers, tasks
from fuelswitch.pipelines.running.orchestration.addresses import reason_of
from fuelswitch.pipelines.running.orchestration.environment import prepare_for_prefect
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job
from fuelswitch.schemas.messages import Language, say


@dataclass
class _Caller:
    """Takes the result back to `run_once` outside Prefect, so that a server lost at the end cannot lose it."""

    progress: Progress
    ending: Published | Refusal | None = None


_CALLER: ContextVar[_Caller] = ContextVar("caller")


@flow(name="fuelswitch", persist_result=False, retries=0)
def portfolio_flow(job: Job, dask: str | None = None, timezone: str | None = None) -> State[None]:
    """Work out a portfolio and publish it. With a time zone, `as_of` defaults to the scheduled date there."""
    if timezone and not job.as_of:
        job = replace(job, as_of=flow_run.scheduled_start_time.astimezone(ZoneInfo(timezone)).date())
    # This function is pickled whole for other processes, and a context variable cannot be.
    return _run_and_report(job, dask)


def _run_and_report(job: Job, dask: str | None) -> State[None]:
    if caller := _CALLER.get(None):
        lang = caller.progress.lang
        ending = caller.ending = _run_stages(job, dask, caller.progress)
    else:
        lang = job.lang or language_of(job.portfolio)
        ending = _run_scheduled(job, dask, lang)
    with suppress(httpx.HTTPError):  # The task shows as failed; the run is published all the same.
        tasks.call_as_task(report, ending, lang)
    return _state_of(ending, lang)


def _run_scheduled(job: Job, dask: str | None, lang: Language) -> Published | Refusal:
    """Run the stages and print the result, as the command line would. A scheduled run has a process of its own."""
    prepare_for_prefect()
    with filtered_output():
        ending = _run_stages(job, dask, Progress(lang))
        if isinstance(ending, Refusal):
            print_refusal(ending, lang, None)
        else:
            print_summary(plain_console(), ending)
    return ending


def _run_stages(job: Job, dask: str | None, progress: Progress) -> Published | Refusal:
    try:
        with tasks.cluster_runner(progress, dask) if dask else tasks.local_runner(progress) as runner:
            return stages.run(job, runner)
    except Refusal as refusal:
        return refusal


def report(ending: Published | Refusal, lang: Language) -> None:
    for key, markdown in artifacts_of(ending, lang).items():
        create_markdown_artifact(markdown, key=key)


def _state_of(ending: Published | Refusal, lang: Language) -> State[None]:
    if isinstance(ending, Refusal):
        return Failed(message=state_message(ending.text(lang)))
    if ending.failures:
        # Plain `Failed`, so that an alert that was set up for failures fires.
        return Failed(message=state_message(say("flow.later_step_failed", lang, failures=" ".join(ending.failures))))
    if count := ending.results.error_count:
        message = say("flow.with_errors", lang, count=f"{count:,}", coverage=coverage_line(ending.results))
        return Completed(name="CompletedWithErrors", message=state_message(message))
    return Completed(message=state_message(coverage_line(ending.results)))


def run_once(job: Job, dask: str | None, progress: Progress) -> Published:
    """Run the flow in this process, and return what it published or raise its refusal."""
    tasks.check_dask_installed(dask)
    is_embedded, caller = not servers.server_url(), _Caller(progress)
    with ExitStack() as stack:
        stack.enter_context(servers.on_embedded_server(progress) if is_embedded else servers.on_named_server(progress))
        stack.callback(_CALLER.reset, _CALLER.set(caller))
        try:
            state = portfolio_flow(job, dask, return_state=True)
            if is_embedded:
                _wait_until_recorded(state)
        except httpx.HTTPError as error:
            if caller.ending is None:
                raise Refusal("flow.no_server", url=servers.server_url(), reason=reason_of(error)) from error
            progress.note("flow.server_lost", url=servers.server_url())
        if caller.ending is None:
            state.result()  # Raises what went wrong, which is a fault of ours.
    if isinstance(caller.ending, Published):
        return caller.ending
    raise caller.ending or Refusal("flow.stopped", state=state.name)


def _wait_until_recorded(state: State[Any]) -> None:
    """Wait until the server has stored `report`, the last task. It stores tasks in the background, in order."""
    this_run = FlowRunFilter.model_validate({"id": {"any_": [state.state_details.flow_run_id]}})
    last = TaskRunFilter.model_validate({"name": {"like_": "report-"}, "state": {"type": {"any_": ["COMPLETED"]}}})
    deadline = time.monotonic() + 10
    with get_client(sync_client=True) as client:
        while not client.read_task_runs(flow_run_filter=this_run, task_run_filter=last) and time.monotonic() < deadline:
            time.sleep(0.1)
