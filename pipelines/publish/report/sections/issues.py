"""The issues, grouped by file so that each site can be sent its own."""

from typing import Any

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, figure
from fuelswitch.pipelines.publish.report.limits import IS_ABOUT_A_CUT, MOST_MESSAGE_CHARACTERS, MOST_ROWS, clipped
from fuelswitch.pipelines.publish.report.parts import Issue, IssueGroup, ReportSection

_KINDS = ("error", "warning", "accepted")
_KIND = pl.when("accepted").then(pl.lit("accepted")).otherwise("severity").cast(pl.Enum(_KINDS))
# An issue that names no file goes with its site.
_GROUP = ("source_file", "site_without_file")
_LONGEST_PATH = 120


def section(results: Results, t: LocaleFormatter) -> ReportSection | None:
    issues = results.table("issues")
    if issues.is_empty():
        return None
    issues = issues.with_columns(kind=_KIND, site_without_file=pl.when(pl.col("source_file").is_null()).then("site_id"))
    shown = _within_limit(
        issues.with_columns((pl.col("kind") == kind).sum().over(_GROUP).alias(kind) for kind in _KINDS)
    )
    counts = {kind: issues.filter(kind=kind).height for kind in _KINDS}
    is_cut = shown.height < issues.height
    cut = t("issues.cut", shown=figure(shown.height), count=figure(issues.height)) if is_cut else None
    ordered = shown.sort(pl.col("kind").min().over(_GROUP), *_GROUP, nulls_last=True, maintain_order=True)
    return ReportSection(
        "issues",
        lead=t.sentences(t("issues.lead", counts=_counts(counts, t)), cut),
        groups=[_group(rows, t) for rows in ordered.partition_by(_GROUP, maintain_order=True)],
    )


def _within_limit(issues: pl.DataFrame) -> pl.DataFrame:
    """Errors first, and a turn for each file and code, so that one file's thousands do not bury the others."""
    turn = pl.int_range(pl.len()).over(*_GROUP, "kind", "code")
    numbered = issues.with_row_index()
    kept = numbered.filter(~IS_ABOUT_A_CUT).sort("kind", turn, "index").head(MOST_ROWS["issues"])
    return pl.concat([kept, numbered.filter(IS_ABOUT_A_CUT)]).sort("index")


def _counts(counts: dict[str, Any], t: LocaleFormatter) -> str:
    return t.listed(t.count(kind, counts[kind]) for kind in _KINDS if counts[kind])


def _group(rows: pl.DataFrame, t: LocaleFormatter) -> IssueGroup:
    issues = rows.to_dicts()
    first = issues[0]
    if first["source_file"] is not None:
        title = clipped(first["source_file"], _LONGEST_PATH)
    elif first["site_id"] is not None:
        title = t("issues.site", site=t.site(first["site_id"]))
    else:
        title = t("issues.portfolio")
    more = sum(first[kind] for kind in _KINDS) - rows.height
    note = t("issues.more", count=figure(more)) if more else ""
    return IssueGroup(title, _counts(first, t), [_issue(issue, t) for issue in issues], note)


def _issue(issue: dict[str, Any], t: LocaleFormatter) -> Issue:
    places = {
        "sheet": issue["source_sheet"],
        "row": issue["source_row"],
        "column": issue["source_column"],
        "furnace": " / ".join(name for name in (issue["site_id"], issue["furnace_id"]) if name),
    }
    place = " · ".join(t(f"place.{key}", name=clipped(str(name))) for key, name in places.items() if name)
    reason = t("issues.reason", reason=clipped(issue["accepted_reason"], 200)) if issue["accepted_reason"] else None
    message = t.sentences(clipped(issue["message"], MOST_MESSAGE_CHARACTERS), reason)
    return Issue(issue["kind"], place, message, issue["code"])
