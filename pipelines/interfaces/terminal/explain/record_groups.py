"""Records that go through the same arithmetic, added up so that each group takes one line."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from fuelswitch.pipelines.interfaces.terminal.explain.page import Page, number, runs
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Row, Subject
from fuelswitch.pipelines.publish.record_arithmetic import DAYS, IS_AVERAGE, days_within

FILE = ("source_file", "source_sheet")
# Rows that agree in these count with the same `part`.
SAME_PART = (*FILE, "fuel", "is_shared", "days_inside", "days")
_MOST_RUNS = 40


def in_months(records: pl.DataFrame, subject: Subject, months: Sequence[date] | None) -> pl.DataFrame:
    """The records with days in these months or, without months, the averages; and the `part` of each that counts.

    `days` and `days_inside` are null for a record that lies wholly inside.
    """
    if months is None:
        rows = records.filter(IS_AVERAGE).with_columns(days_inside=pl.lit(1), days=pl.lit(1))
    else:
        overlaps = (days_within(month, pl.lit(month).dt.month_end()) for month in months)
        rows = records.filter(~IS_AVERAGE).with_columns(days_inside=pl.sum_horizontal(0, *overlaps), days=DAYS)
    inside, days, is_shared = pl.col("days_inside"), pl.col("days"), pl.col("furnace_id").is_null()
    return rows.filter(inside > 0).with_columns(
        pl.when(inside < days).then(pl.col("days_inside", "days")),
        is_shared=is_shared,
        part=inside / days * pl.when(is_shared).then((subject.furnace["share_pct"] or 0) / 100).otherwise(1.0),
    )


def grouped(rows: pl.DataFrame, alike: Sequence[str], *sums: pl.Expr) -> pl.DataFrame:
    """A row for each group of what `in_months` gives, in the order of time."""
    keys = [*SAME_PART, *alike]
    return (
        rows.group_by(keys)
        .agg("source_row", pl.col("part").first(), *sums, first=pl.col("period_start").min())
        .sort("first", *keys)
    )


def place(page: Page, file: str, sheet: str | None, rows: list[int]) -> str:
    """A file and some of its rows, as `a.csv rows 2-13, 15`."""
    spans = [str(first) if first == last else f"{first}-{last}" for first, last in runs(rows)]
    shown = ", ".join(spans[:_MOST_RUNS]) + (page.word("more_rows", last=max(rows)) if spans[_MOST_RUNS:] else "")
    return page.word("rows" if len(set(rows)) > 1 else "row", file=f"{file}[{sheet}]" if sheet else file, rows=shown)


class Working:
    """One group's arithmetic, with a note for each step that says what it does."""

    def __init__(self, page: Page, group: Row, start: str) -> None:
        self._page, self._group = page, group
        self._steps = [start]
        self._notes: list[str] = []

    def add(self, *steps: str, note: str | None = None, **details: object) -> None:
        self._steps += filter(None, steps)
        if note:
            self._notes.append(self._page.word(f"note.{note}", **details))

    def add_days(self) -> None:
        inside, days = self._group["days_inside"], self._group["days"]
        if days:
            self.add(f"× {inside} ÷ {days}", note="days", inside=inside, days=days)

    def add_share(self, share_pct: float | None) -> None:
        if self._group["is_shared"]:
            self.add(f"× {number(share_pct)}%" if share_pct != 100 else "", note="shared")

    def show(self, what: str, result: str, depth: int) -> None:
        where = place(self._page, self._group["source_file"], self._group["source_sheet"], self._group["source_row"])
        notes = f" ({'; '.join(self._notes)})" if self._notes else ""
        self._page.step(f"{what}, {where}{notes}", " ".join(self._steps), result, depth)
