"""The one list of stages. A `Runner` decides how they are called: in order here, or as Prefect tasks in a flow."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any, ParamSpec, Protocol, TypeVar

from fuelswitch.pipelines.analysis.assembly import build_tables
from fuelswitch.pipelines.analysis.closing.stage import close_month
from fuelswitch.pipelines.analysis.decisions import decide, scenarios_of
from fuelswitch.pipelines.analysis.tables.figures import Figures, put_together
from fuelswitch.pipelines.analysis.tables.outcome import Outcome, tabulate
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.baseline.stage import build_baselines
from fuelswitch.pipelines.checks.records import check_records
from fuelswitch.pipelines.ingest import open_portfolio
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.ingest.batches.ledger import read_ledger
from fuelswitch.pipelines.ingest.batches.spill import SpillStore
from fuelswitch.pipelines.ingest.overlap import overlapped
from fuelswitch.pipelines.ingest.reference.bundle import load_factors
from fuelswitch.pipelines.ingest.reference.side_tables import check_side_tables
from fuelswitch.pipelines.methods.stage import monitor_changes, plan_changes
from fuelswitch.pipelines.publish import Published, publish
from fuelswitch.pipelines.publish.database import database_url, load_database
from fuelswitch.pipelines.use.stage import derive_use
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job

P = ParamSpec("P")
T = TypeVar("T")
BatchStage = Callable[[Batch], Any]

# Each takes what the one before returned. They need no files, so a batch can go through them on any machine.
BATCH_STAGES: tuple[BatchStage, ...] = (
    check_records,
    derive_use,
    build_baselines,
    plan_changes,
    monitor_changes,
    tabulate,
)


class Runner(Protocol):
    def call(self, stage: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run one stage in this process."""

    def each(self, stages: Sequence[BatchStage], batches: Iterable[Batch]) -> Iterator[Outcome]:
        """Take every batch through the stages. Outcomes come in the batches' order, and only a few are held at once."""


class DirectRunner:
    def call(self, stage: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return stage(*args, **kwargs)

    def each(self, stages: Sequence[BatchStage], batches: Iterable[Batch]) -> Iterator[Outcome]:
        def through_stages(work: Any) -> Any:
            for stage in stages:
                work = stage(work)
            return work

        return overlapped(through_stages, batches)


def calculate(job: Job, runner: Runner, spill: SpillStore) -> Results:
    """Everything but publishing. The large tables may lie on `spill`."""
    portfolio = runner.call(open_portfolio, job.portfolio, as_of=job.as_of, target_fuel=job.target_fuel)
    lang = job.lang or portfolio.settings.language
    side = runner.call(check_side_tables, portfolio, lang)
    scenarios = scenarios_of(portfolio.settings, side)
    ledger = runner.call(read_ledger, portfolio, side, spill, job.batch_rows, lang)

    def figures_under(factor_sets: tuple[str, ...], keep_records: bool) -> Figures:
        reference = runner.call(load_factors, portfolio, side, factor_sets, lang)
        return put_together(runner.each(BATCH_STAGES, ledger.batches(reference, keep_records)), reference, spill)

    figures = figures_under(portfolio.settings.factor_sets, "records" in job.formats)
    results = runner.call(build_tables, figures, ledger)
    if scenarios:
        # The base's chain comes first, and its figures are at hand.
        _, *other_chains = dict.fromkeys(scenario.factor_sets or () for scenario in scenarios.values())
        others = [figures_under(chain, False) for chain in other_chains]
        results = runner.call(decide, results, scenarios, [figures, *others], side.options)
    return runner.call(close_month, results, figures, ledger)


def run(job: Job, runner: Runner) -> Published:
    """Raises a `Refusal` if nothing is published. Afterwards, read `monthly` and `records` from the published files."""
    if job.out.resolve().is_relative_to(job.portfolio.resolve() / "purchases"):
        raise Refusal("refused.out_in_purchases", out=job.out)
    with closing(SpillStore()) as spill:
        results = calculate(job, runner, spill)
        if job.strict and results.error_count:
            raise Refusal("refused.strict", issues=results.table("issues"), count=results.error_count)
        published = runner.call(publish, results, job)
    try:
        return runner.call(load_database, published, job) if database_url() else published
    except Refusal as refusal:
        # The files are published by now, so this is reported as a failure and undoes nothing.
        return published.with_failure(refusal.text(results.lang))
