"""Runs each stage as a Prefect task, in this process or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import opaque

from fuelswitch.pipelines.analysis.tables.outcome import Outcome
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.running.orchestration.listener import ProgressListener
from fuelswitch.pipelines.running.orchestration.payload import TaskPayload
from fuelswitch.pipelines.running.orchestration.servers import flush_reports
from fuelswitch.pipelines.running.stages import BatchStage
from fuelswitch.schemas.issues import Refusal

P = ParamSpec("P")
T = TypeVar("T")


def _task(stage: Callable[..., T]) -> Task[..., T]:
    """Make a task that neither hashes nor stores frames. It is not retried: the reader and the publisher retry."""
    return Task(stage, cache_policy=NO_CACHE, persist_result=False, retries=0)


def call_as_task(stage: Callable[..., T], /, *args: Any, **kwargs: Any) -> T:
    """Run a stage as a task. `opaque` keeps the links between tasks, but stops Prefect from walking the arguments."""
    result: T = _task(stage)(*map(opaque, args), **{name: opaque(value) for name, value in kwargs.items()})
    return result


def batch_of_sites(batch_stages: Sequence[BatchStage], payload: TaskPayload[Batch]) -> TaskPayload[Outcome]:
    """Take a batch through its stages as tasks within this one, so that it crosses the network only twice."""
    work: Any = payload.take()
    for stage in batch_stages:
        work = call_as_task(stage, work)
    return TaskPayload(work)


@dataclass(frozen=True)
class PrefectRunner:
    progress: ProgressListener
    task_runner: TaskRunner[Any]
    most_in_flight: int = 1
    wait_for: Callable[[Any], None] = lambda task: task.wait()

    def call(self, stage: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        self.progress.step(stage.__name__)
        return call_as_task(stage, *args, **kwargs)

    def each(self, batch_stages: Sequence[BatchStage], batches: Iterable[Batch], /) -> Iterator[Outcome]:
        task, in_flight = _task(batch_of_sites), deque[PrefectFuture[Any]]()
        for number, payload in enumerate(map(TaskPayload, batches), 1):
            self.progress.step("batch", number=number)
            in_flight.append(self.task_runner.submit(task, {"batch_stages": batch_stages, "payload": payload}))
            if len(in_flight) == self.most_in_flight:
                yield self._outcome(in_flight.popleft())
        while in_flight:
            yield self._outcome(in_flight.popleft())

    def _outcome(self, task: PrefectFuture[TaskPayload[Outcome]]) -> Outcome:
        self.wait_for(task)
        return task.result().take()


@contextmanager
def local_runner(progress: ProgressListener) -> Iterator[PrefectRunner]:
    """Yield a runner that takes one batch at a time, since polars uses every core on it."""
    with ThreadPoolTaskRunner[Any](max_workers=1) as task_runner:
        yield PrefectRunner(progress, task_runner)


@contextmanager
def cluster_runner(progress: ProgressListener, address: str) -> Iterator[PrefectRunner]:
    """Yield a runner on a Dask cluster. Enter it within the flow, so that an absent cluster sets off an alert."""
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
            cluster.on_every_worker(flush_reports)


def check_dask_installed(dask: str | None) -> None:
    if dask and not find_spec("prefect_dask"):
        raise Refusal("flow.no_dask")
