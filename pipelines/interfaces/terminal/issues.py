"""The issues, for somebody who has to fix them."""

import polars as pl
from rich.console import Console

from fuelswitch.schemas.messages import Language, say

_LONGEST_LINE = 600


def issue_lines(issues: pl.DataFrame, lang: Language, per_code: int, *, with_errors: bool = True) -> list[str]:
    """The counts, then the first few open issues of each kind: a thousand alike must not bury the next kind."""
    is_error, is_open = pl.col("severity") == "error", ~pl.col("accepted")
    counts = issues.select(errors=is_error.sum(), warnings=(~is_error & is_open).sum(), accepted=(~is_open).sum())
    lines = [say("summary.issues", lang, **counts.row(0, named=True))]
    kind = ["severity", "code"]
    file = pl.concat_str("source_file", pl.format("[{}]", "source_sheet"), ignore_nulls=True)
    place = pl.when(pl.col("source_file").is_not_null()).then(
        pl.concat_str(file, "source_row", separator=":", ignore_nulls=True)
    )
    furnace = pl.when(pl.col("site_id").is_not_null()).then(
        pl.concat_str("site_id", "furnace_id", separator=" / ", ignore_nulls=True)
    )
    shown = (
        issues.filter(is_open, ~is_error | with_errors)
        .with_columns(more=pl.len().over(kind).cast(pl.Int64) - per_code)
        .filter(pl.int_range(pl.len()).over(kind) < per_code)
        .with_columns(head=pl.concat_str(*kind, place, furnace, separator="  ", ignore_nulls=True))
    )
    for _, rows in shown.group_by(kind, maintain_order=True):
        # A cell's text must not move the cursor or change the colours.
        text = rows.select(
            pl.format("  {}: {}", "head", "message").str.replace_all(r"\p{Cc}", " ").str.head(_LONGEST_LINE)
        )
        lines += text.to_series().to_list()
        if (more := rows["more"][0]) > 0:
            lines.append("    " + say("summary.more", lang, count=f"{more:,}"))
    return lines


def print_issues(
    console: Console, issues: pl.DataFrame, lang: Language, per_code: int, *, with_errors: bool = True
) -> None:
    for line in issue_lines(issues, lang, per_code, with_errors=with_errors):
        console.print(line, style="red" if line.startswith("  error") else None)
