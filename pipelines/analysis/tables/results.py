"""What a run has worked out, ready to publish."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.schemas.contract import conform, key_of
from fuelswitch.schemas.issue_table import issues_table
from fuelswitch.schemas.issues import gathered
from fuelswitch.schemas.messages import Language
from fuelswitch.schemas.outputs import ISSUES
from fuelswitch.schemas.settings import Settings


@dataclass(frozen=True)
class Results:
    settings: Settings
    as_of: date
    lang: Language
    # By name, each already in its contract's shape and order. Lazy, since `monthly` and `records` may lie on disk.
    tables: dict[str, pl.LazyFrame]
    sources: pl.DataFrame
    factor_checksums: dict[str, str]
    # `read`, and a count for each fate.
    row_counts: dict[str, int]
    findings: pl.DataFrame
    accepted: pl.DataFrame
    # The `portfolio` row of the run that `changes` compares with. Empty for a first run.
    earlier_totals: dict[str, Any] = field(default_factory=dict)
    # The `last_awaited_month` of each site that has one.
    awaited: pl.LazyFrame = field(default_factory=pl.LazyFrame)
    # Each site's addressee and language, what the sites owe, and the messages that ask for it, by their files' names.
    contacts: pl.DataFrame = field(default_factory=pl.DataFrame)
    owed: dict[str, pl.DataFrame] = field(default_factory=dict)
    requests: dict[str, str] = field(default_factory=dict)

    def table(self, name: str) -> pl.DataFrame:
        return self.tables[name].collect()

    @property
    def error_count(self) -> int:
        return int((self.table("issues")["severity"] == "error").sum())

    def with_table(self, frame: pl.DataFrame, contract: DataFrameSchema) -> Self:
        """Stamp, sort and validate a table, and add it."""
        key = key_of(contract)
        stamped = (frame.sort(key) if key else frame).with_columns(as_of=pl.lit(self.as_of))
        return replace(self, tables=self.tables | {str(contract.name): conform(stamped, contract).lazy()})

    def with_findings(self, found: pl.DataFrame) -> Self:
        """Add findings, and word the `issues` table anew."""
        everything = gathered([self.findings, found])
        issues = issues_table(everything, self.sources, self.accepted, self.lang)
        return replace(self, findings=everything).with_table(issues, ISSUES)
