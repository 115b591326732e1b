"""The summary's two lines on what changed."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.schemas.messages import Language, say
from fuelswitch.schemas.outputs import CAUSES, MEASURES

_SITES_NAMED = 5


def change_lines(results: Results) -> list[str]:
    """How the totals moved and why; then missing sites and the furnace that moved most. None for a first run."""
    if not results.earlier_totals:
        return []
    changes, lang = results.table("changes"), results.lang
    second = [text for text in (_missing(results), _largest(changes, lang)) if text]
    return [_totals(changes, results), " ".join(second) or say("changes.none_missing", lang)]


def _totals(changes: pl.DataFrame, results: Results) -> str:
    earlier, lang, currency = results.earlier_totals, results.lang, results.settings.currency
    parts = []
    for measure in MEASURES:
        rows = changes.filter(pl.col("measure") == measure, pl.col("portfolio_delta") != 0)
        by_cause = {cause: float(rows.filter(cause=cause)["portfolio_delta"].sum()) for cause in CAUSES}
        by_cause = {cause: delta for cause, delta in by_cause.items() if cause in rows["cause"]}
        if measure == "cost_saving" and earlier["currency"] != currency:
            parts.append(say("changes.new_currency", lang, old=earlier["currency"], currency=currency))
        elif by_cause:
            causes = ", ".join(
                say(f"changes.cause.{cause}", lang) + (f" {_signed(delta)}" if len(by_cause) > 1 else "")
                for cause, delta in by_cause.items()
            )
            total = _signed(sum(by_cause.values()))
            parts.append(say(f"changes.measure.{measure}", lang, delta=total, causes=causes, currency=currency))
    key = "changes.moved" if parts else "changes.outside_totals" if changes.height else "changes.unmoved"
    return say(key, lang, since=earlier["as_of"], measures="; ".join(parts))


def _missing(results: Results) -> str | None:
    sites = results.table("issues").filter(code="missing_site", accepted=False)["site_id"].unique().sort()
    if sites.is_empty():
        return None
    named = ", ".join(sites.head(_SITES_NAMED))
    if sites.len() > _SITES_NAMED:
        named = say("changes.and_more", results.lang, sites=named, count=f"{sites.len() - _SITES_NAMED:,}")
    return say("changes.missing", results.lang, sites=named)


def _largest(changes: pl.DataFrame, lang: Language) -> str | None:
    """By the reduction if that moved anywhere, else by the baseline, else by the saving."""
    if changes.is_empty():
        return None
    rank = pl.col("measure").replace_strict({"co2_reduction_t": 0, "baseline_co2_t": 1, "cost_saving": 2})
    moves = changes.group_by("site_id", "furnace_id", rank.alias("rank")).agg(size=-pl.col("delta").sum().abs())
    largest = moves.sort("rank", "size", "site_id", "furnace_id").row(0, named=True)
    return say("changes.largest", lang, count=f"{changes.n_unique(['site_id', 'furnace_id']):,}", **largest)


def _signed(number: float) -> str:
    return f"{number:+,.0f}" if abs(number) >= 10 else f"{round(number, 2) + 0:+.2f}"
