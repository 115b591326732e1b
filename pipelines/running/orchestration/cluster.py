"""Checks that a Dask cluster is fit for a run, and notices when it is lost. Needs the `dask` extra."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import dask.config
from distributed import KilledWorker
from distributed.comm.core import CommClosedError

from fuelswitch.schemas.issues import Refusal

# How long a cluster may have no worker: long enough for one to be restarted.
_WORKER_WAIT_S = 60
_PACKAGES = ("fuelswitch", "polars", "prefect", "prefect-dask")


@dataclass(frozen=True)
class Cluster:
    address: str
    client: Any

    def checked_threads(self) -> int:
        """Count the threads, after checking that the scheduler and the workers have our versions of the packages."""
        self._wait_for_a_worker()
        packages = _PACKAGES

        # Local, so that it is sent whole and also runs where fuelswitch is not installed.
        def versions() -> str:
            try:
                return ", ".join(f"{name} {version(name)}" for name in packages)
            except PackageNotFoundError as error:
                return f"{error.name} -"

        theirs = {self.address: self.client.run_on_scheduler(versions)} | self.client.run(versions, on_error="ignore")
        for place, installed in theirs.items():
            if installed != versions():
                raise Refusal("flow.cluster_differs", place=place, theirs=installed, ours=versions())
        return sum(self.client.nthreads().values()) or 1

    def wait_for(self, future: Any) -> None:
        """Wait for a future, but refuse once every worker is lost. Dask alone would wait for ever."""
        while not future.done():
            try:
                future.exception(timeout=5)
            except TimeoutError:
                self._wait_for_a_worker()

    def on_every_worker(self, function: Callable[[], None]) -> None:
        """Call a function on every worker and ignore its faults, so no figure may depend on it."""
        if self.client.status == "running":
            with suppress(Exception):
                self.client.run(function, on_error="ignore")

    def _wait_for_a_worker(self) -> None:
        deadline = time.monotonic() + _WORKER_WAIT_S
        while not self.client.nthreads():
            if time.monotonic() > deadline:
                raise Refusal("flow.no_workers", address=self.address, seconds=_WORKER_WAIT_S)
            time.sleep(0.5)


@contextmanager
def connected(address: str, connect: Callable[[], Any]) -> Iterator[Cluster]:
    """Connect to the cluster, silence Dask's log, and turn the cluster's faults into refusals."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = connect()
    except Exception as error:
        raise Refusal("flow.no_cluster", address=address, reason=error) from error
    # A batch goes through the scheduler on purpose: from there it can be sent again when its worker dies.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
        try:
            yield Cluster(address, client)
        except KilledWorker as error:
            raise Refusal("flow.workers_die", address=address) from error
        except Exception as error:
            if isinstance(error, CancelledError | CommClosedError) or client.status != "running":
                raise Refusal("flow.cluster_lost", address=address) from error
            raise
