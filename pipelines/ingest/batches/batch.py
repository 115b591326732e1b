"""Some whole sites on their way through the stages. Each stage fills in its own fields."""

from dataclasses import dataclass, field, replace
from typing import Self

import polars as pl

from fuelswitch.pipelines.ingest.reference.bundle import Reference
from fuelswitch.schemas.issues import gathered, no_findings


@dataclass(frozen=True)
class Batch:
    """Rows are keyed by small integers, which are also row numbers of the tables that they point into.

    furnace  a row of `furnaces`
    account  a row of `accounts`: a site and furnace as the purchases write them. The furnaces come first, under their
             own numbers; then whole sites, and ids that the register lacks
    stream   an account and a fuel: a row of `streams`
    row      a row of `purchases`
    """

    reference: Reference
    sources: pl.DataFrame
    # None where the portfolio has no register.
    register: pl.DataFrame | None
    purchases: pl.DataFrame
    production: pl.DataFrame
    # Faults that reach a site without naming it: an unreadable file, a row without a site.
    invalidations: pl.DataFrame
    keep_records: bool
    findings: pl.DataFrame = field(default_factory=no_findings)

    # check_records
    furnaces: pl.DataFrame = field(default_factory=pl.DataFrame)
    streams: pl.DataFrame = field(default_factory=pl.DataFrame)
    accounts: pl.DataFrame = field(default_factory=pl.DataFrame)
    # account, furnace, share: where whole-site purchases go.
    shares: pl.DataFrame = field(default_factory=pl.DataFrame)
    # account, furnace: the furnaces that a bad row of the account spoils.
    account_furnaces: pl.DataFrame = field(default_factory=pl.DataFrame)
    # The records that count, sorted by stream and time; and the others, each with its `fate`. See schemas/use.py.
    counted: pl.DataFrame = field(default_factory=pl.DataFrame)
    left_out: pl.DataFrame = field(default_factory=pl.DataFrame)
    # derive_use
    records: pl.DataFrame = field(default_factory=pl.DataFrame)
    verdicts: pl.DataFrame = field(default_factory=pl.DataFrame)
    monthly: pl.DataFrame = field(default_factory=pl.DataFrame)
    dated_factors: pl.DataFrame = field(default_factory=pl.DataFrame)
    gaps: pl.DataFrame = field(default_factory=pl.DataFrame)
    between_loads: pl.DataFrame = field(default_factory=pl.DataFrame)
    uncovered_days: pl.DataFrame = field(default_factory=pl.DataFrame)
    output: pl.DataFrame = field(default_factory=pl.DataFrame)
    # build_baselines
    baseline: pl.DataFrame = field(default_factory=pl.DataFrame)
    # plan_changes
    fuels: pl.DataFrame = field(default_factory=pl.DataFrame)
    figures: pl.DataFrame = field(default_factory=pl.DataFrame)
    # monitor_changes
    monitoring: pl.DataFrame = field(default_factory=pl.DataFrame)
    eligibility: pl.DataFrame = field(default_factory=pl.DataFrame)

    def advanced(self, *found: pl.DataFrame, **fields: pl.DataFrame) -> Self:
        """A copy with these findings added and these fields set."""
        return replace(self, findings=gathered([self.findings, *found]), **fields)  # type: ignore[arg-type]

    def of_furnace(self, name: str) -> pl.Expr:
        """A column of `furnaces`, for each row of another frame."""
        return pl.lit(self.furnaces[name]).gather(pl.col("furnace")).alias(name)

    def of_stream(self, name: str) -> pl.Expr:
        return pl.lit(self.streams[name]).gather(pl.col("stream")).alias(name)

    def of_account(self, name: str) -> pl.Expr:
        return pl.lit(self.accounts[name]).gather(pl.col("account")).alias(name)

    def has(self, *names: str) -> bool:
        """Whether any purchase has a value in one of these columns."""
        return any(self.purchases[name].count() for name in names)

    def of_row(self, name: str) -> pl.Expr:
        return pl.lit(self.purchases[name]).gather(pl.col("row")).alias(name)

    def named(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add the ids of each row's `furnace`."""
        return rows.with_columns(self.of_furnace("site_id"), self.of_furnace("furnace_id"))

    def spoiling(self, furnaces: pl.Series) -> pl.DataFrame:
        """`furnaces` with these marked as in error."""
        return self.furnaces.with_columns(pl.col("is_spoiled") | pl.col("furnace").is_in(furnaces.implode()))
