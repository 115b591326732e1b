"""A run that the page starts, and the stages that it has reached."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import ParamSpec, TypeVar

from fuelswitch.pipelines.analysis.tables.outcome import Outcome
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.publish import Published
from fuelswitch.pipelines.running.stages import BatchStage, DirectRunner, run
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job

P = ParamSpec("P")
T = TypeVar("T")


class BackgroundRun(DirectRunner):
    """`steps` are the stages begun so far, each with its batch's number. At the end there is a result or a refusal."""

    def __init__(self, job: Job) -> None:
        self.steps: list[tuple[str, int]] = []
        self.published: Published | None = None
        self.refusal: Refusal | None = None
        threading.Thread(target=self._run, args=[job]).start()

    @property
    def is_running(self) -> bool:
        return not (self.published or self.refusal)

    def call(self, stage: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        self.steps.append((stage.__name__, 0))
        return stage(*args, **kwargs)

    def each(self, stages: Sequence[BatchStage], batches: Iterable[Batch]) -> Iterator[Outcome]:
        def counted() -> Iterator[Batch]:
            for number, batch in enumerate(batches, 1):
                self.steps.append(("batch", number))
                yield batch

        return super().each(stages, counted())

    def _run(self, job: Job) -> None:
        try:
            self.published = run(job, self)
        except Refusal as refusal:
            self.refusal = refusal
        except Exception as error:  # Or the page would wait for ever.
            logging.getLogger(__name__).exception("The run failed")
            self.refusal = Refusal("review.failed", reason=error)
