"""The first screen: tonnes and money saved, how much of the portfolio that covers, and what needs attention."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.analysis.totals import IS_OK
from fuelswitch.pipelines.publish.report.formatter import BLANK, LocaleFormatter, figure, share
from fuelswitch.pipelines.publish.report.limits import IS_ABOUT_A_CUT, MOST_MESSAGE_CHARACTERS, clipped
from fuelswitch.pipelines.publish.report.sections.monitoring import performance_shortfall

_SITES_NAMED = 3
# Warnings that have a line of their own, or that a furnace's status already tells.
_TOLD = ("late_records", "missing_site", "unreachable_target", "solver_limit", "out_of_scope", "no_data", "no_plan")


@dataclass(frozen=True)
class Card:
    name: str
    title: str
    # The large figure, between its smaller words.
    figure: tuple[str, str, str]
    lines: list[str]
    tone: str = "plain"


@dataclass(frozen=True)
class Notice:
    severity: str
    text: str
    section: str


def cards(results: Results, t: LocaleFormatter) -> list[Card]:
    portfolio = results.table("portfolio").row(0, named=True)
    savings = results.table("scenarios")["register_cost_saving"].drop_nulls().sort()
    return [_co2(portfolio, t), _cost(portfolio, savings, t), _coverage(portfolio, t)]


def _co2(portfolio: dict[str, Any], t: LocaleFormatter) -> Card:
    reduction = portfolio["co2_reduction_t"]
    if reduction is None:
        return Card("co2", t("card.co2_falls"), ("", BLANK, ""), [t("card.no_reduction")])
    way, lines = "rises" if reduction < 0 else "falls", []
    if (pct := portfolio["co2_reduction_pct"]) is not None:
        before = figure(portfolio["baseline_co2_t"])
        lines.append(t("card.pct_rises" if pct < 0 else "card.pct_falls", pct=figure(abs(pct), 1), before=before))
    if portfolio["started_count"]:
        started = portfolio["started_reduction_t"]
        key = "card.started_rises" if started < 0 else "card.started_falls"
        lines.append(t(key, tonnes=figure(abs(started)), furnaces=t.count("furnace", portfolio["started_count"])))
    else:
        lines.append(t("card.none_started"))
    if portfolio["co2_reduction_low_t"] is not None:
        low, high = sorted(
            portfolio[f"co2_reduction_{end}_t"] * (-1 if reduction < 0 else 1) for end in ("low", "high")
        )
        lines.append(t("card.range", low=figure(low), high=figure(high)))
    shown = ("", figure(abs(reduction), 0 if abs(reduction) >= 100 else 1), t("card.tonnes"))
    return Card("co2", t(f"card.co2_{way}"), shown, lines, "bad" if reduction < 0 else "good")


def _cost(portfolio: dict[str, Any], scenario_savings: pl.Series, t: LocaleFormatter) -> Card:
    saving = portfolio["cost_saving"]
    if saving is None:
        why = t("card.no_prices" if portfolio["ok_count"] else "card.no_reduction")
        return Card("cost", t("card.cost_unknown"), ("", BLANK, ""), [why])
    before, after = portfolio["baseline_cost"], portfolio["project_cost"]
    lines = [
        t("card.from_to", before=t.money(before, after), after=t.money(after, before)),
        t(
            "card.costed",
            costed=figure(portfolio["costed_count"]),
            furnaces=t.count("furnace", portfolio["furnace_count"]),
        ),
    ]
    if scenario_savings.len() and (low := t.money(scenario_savings[0])) != (high := t.money(scenario_savings[-1])):
        lines.insert(1, t("card.scenarios", low=low, high=high))
    title, tone = ("card.cost_rises", "bad") if saving < 0 else ("card.cost_falls", "good")
    return Card("cost", t(title), t.money_parts(abs(saving)), lines, tone)


def _coverage(portfolio: dict[str, Any], t: LocaleFormatter) -> Card:
    lines = []
    everything, covered = portfolio["all_baseline_co2_t"], portfolio["baseline_co2_t"]
    known = {"tonnes": figure(everything), "furnaces": t.count("furnace", portfolio["baseline_count"])}
    if everything and covered is None:
        lines.append(t("card.baselines", **known))
    elif everything and covered < everything * (1 - 1e-9):
        lines.append(t("card.share", share=share(covered, everything), **known))
    if unknown := portfolio["furnace_count"] - portfolio["baseline_count"]:
        lines.append(t("card.no_baseline", furnaces=t.count("furnace", unknown)))
    lines.append(t("card.sites", sites=t.count("site", portfolio["site_count"])))
    of_all = t("card.of_all", furnaces=t.count("furnace", portfolio["furnace_count"]))
    return Card("coverage", t("card.coverage"), ("", figure(portfolio["ok_count"]), of_all), lines)


def attention(results: Results, t: LocaleFormatter) -> list[Notice]:
    """The gravest first."""
    furnaces = results.table("furnaces")
    issues = results.tables["issues"].filter(~pl.col("accepted"), ~IS_ABOUT_A_CUT).collect()
    notices = []

    def about(severity: str, key: str, where: pl.Expr, section: str) -> None:
        if (rows := furnaces.filter(where)).height:
            text = t(f"attention.{key}", furnaces=t.count("furnace", rows.height), sites=_some_sites(rows, t))
            notices.append(Notice(severity, text, section))

    about("error", "error", pl.col("status") == "error", "issues")
    if not notices and (errors := issues.filter(severity="error").height):
        notices.append(Notice("error", t("attention.errors", errors=t.count("error", errors)), "issues"))
    if (missing := issues.filter(code="missing_site")).height:
        notices.append(Notice("error", t("attention.missing_site", sites=_some_sites(missing, t)), "issues"))
    if (late := issues.filter(code="late_records")).height:
        text = t("attention.late", furnaces=t.count("furnace", late.height), sites=_some_sites(late, t))
        notices.append(Notice("warning", text, "arrivals"))
    notices += _missed_targets(results.table("progress"), t)
    if restated := results.table("restatements").height:
        notices.append(
            Notice("note", t("attention.restated", quantities=t.count("quantity", restated)), "restatements")
        )
    for message in issues.filter(pl.col("code").is_in(("unreachable_target", "solver_limit")))["message"].head(2):
        notices.append(Notice("warning", clipped(message, MOST_MESSAGE_CHARACTERS), "issues"))
    about("warning", "co2_rises", IS_OK & (pl.col("co2_reduction_t") < 0), "furnaces")
    about("warning", "no_price", IS_OK & pl.col("cost_saving").is_null(), "issues")
    if shortfall := performance_shortfall(results.tables["monitoring"]):
        notices.append(Notice("warning", t("attention.performance", tonnes=figure(shortfall)), "monitoring"))
    for status, severity in (("no_data", "warning"), ("no_plan", "note"), ("out_of_scope", "note")):
        about(severity, status, pl.col("status") == status, "issues")
    others = issues.filter(~pl.col("code").is_in((*_TOLD, "no_price")), severity="warning").height
    if others:
        notices.append(Notice("note", t("attention.warnings", warnings=t.count("warning", others)), "issues"))
    return notices


def _missed_targets(progress: pl.DataFrame, t: LocaleFormatter) -> list[Notice]:
    """Of the latest year that can be held against a target."""
    judged = progress.drop_nulls("gap_co2_t")
    missed = judged.filter(pl.col("fiscal_year") == pl.col("fiscal_year").max(), pl.col("gap_co2_t") > 0)
    if missed.is_empty():
        return []
    names = [t("sites.all") if missed["site_id"].has_nulls() else "", _some_sites(missed, t)]
    text = t("attention.missed_target", year=missed["fiscal_year"][0], sites=t.listed(filter(None, names)))
    return [Notice("warning", text, "emissions")]


def _some_sites(rows: pl.DataFrame, t: LocaleFormatter) -> str:
    ids = rows["site_id"].drop_nulls().unique().sort()
    named = t.listed(t.sites(ids.head(_SITES_NAMED)))
    more = ids.len() - _SITES_NAMED
    return t("and_more", names=named, sites=t.count("site", more)) if more > 0 else named
