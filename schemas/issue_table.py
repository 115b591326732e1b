"""From findings to the `issues` table: where each one is, its sentence, and whether it has been signed off."""

import polars as pl

from fuelswitch.schemas.issues import SOURCES, Refusal, worded
from fuelswitch.schemas.messages import Language

_NARROWERS = ("site_id", "furnace_id", "month")
_ORDER = ("severity", "accepted", "source_file", "source_sheet", "source_row", *_NARROWERS, "code", "message")


def locations(sources: pl.DataFrame, source: str = "source", row: str = "source_row") -> pl.Expr:
    """A row's place in words that need no translation: `purchases.xlsx[2025]:12`."""
    sheet = pl.format("[{}]", "source_sheet")
    names = sources.select("source", name=pl.concat_str("source_file", sheet, ignore_nulls=True))
    file = pl.col(source).replace_strict(names["source"], names["name"], default=None, return_dtype=pl.String)
    return pl.concat_str(file, pl.col(row), separator=":", ignore_nulls=True)


def with_acceptance(found: pl.DataFrame, accepted: pl.DataFrame) -> pl.DataFrame:
    """Add `accepted_reason`. A blank site, furnace or month in the sign-off matches any."""
    found = found.with_columns(accepted_reason=pl.lit(None, pl.String))
    given = accepted.with_columns(pl.col(name).is_not_null().alias(f"has_{name}") for name in _NARROWERS)
    patterns = given.partition_by([f"has_{name}" for name in _NARROWERS], as_dict=True)
    for pattern in sorted(patterns, reverse=True):
        key = ["code", *(name for name, is_given in zip(_NARROWERS, pattern, strict=True) if is_given)]
        reasons = patterns[pattern].unique(key, keep="first").select(*key, "reason")
        found = found.join(reasons, on=key, how="left", maintain_order="left")
        found = found.with_columns(pl.coalesce("accepted_reason", "reason")).drop("reason")
    return found


def issues_table(found: pl.DataFrame, sources: pl.DataFrame, accepted: pl.DataFrame, lang: Language) -> pl.DataFrame:
    marked = with_acceptance(found, accepted).with_columns(accepted=pl.col("accepted_reason").is_not_null())
    return (
        worded(months_together(marked), lang)
        .with_columns(severity=pl.when("accepted").then(pl.lit("warning")).otherwise("severity"))
        .join(sources.select(SOURCES.names()), on="source", how="left", maintain_order="left")
        .sort(_ORDER, nulls_last=True, maintain_order=True)
    )


def months_together(found: pl.DataFrame) -> pl.DataFrame:
    """Empty months are found and signed off one by one, and the open ones shown as one issue a furnace."""
    is_open = (pl.col("code") == "missing_months") & ~pl.col("accepted")
    together = (
        found.filter(is_open)
        .sort("month")
        .group_by("site_id", "furnace_id")
        .agg(pl.exclude("details").first(), details=pl.col("details").list.first().str.join(", "))
        .with_columns(pl.concat_list("details"))
    )
    return pl.concat([found.filter(~is_open), together.select(found.columns)])


def refusal(key: str, found: pl.DataFrame, sources: pl.DataFrame, lang: Language) -> Refusal:
    """Stop the run, with every finding so far."""
    nothing_accepted = pl.DataFrame(schema=dict.fromkeys(("code", *_NARROWERS, "reason"), pl.String))
    return Refusal(key, issues=issues_table(found, sources, nothing_accepted, lang), sources=sources, found=found)
