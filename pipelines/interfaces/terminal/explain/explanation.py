"""The parts of an explanation, in order."""

import re
from pathlib import Path

import polars as pl

from fuelswitch.pipelines.interfaces.terminal.console import plain_console
from fuelswitch.pipelines.interfaces.terminal.explain import coke_to_biomass, fuel_switch, furnace_replacement
from fuelswitch.pipelines.interfaces.terminal.explain.base_period import show_base_period
from fuelswitch.pipelines.interfaces.terminal.explain.months import show_latest_year
from fuelswitch.pipelines.interfaces.terminal.explain.other_rows import show_other_rows
from fuelswitch.pipelines.interfaces.terminal.explain.page import CO2, Page
from fuelswitch.pipelines.interfaces.terminal.explain.rates import show_rates
from fuelswitch.pipelines.interfaces.terminal.explain.subject import Subject, find_subject
from fuelswitch.pipelines.interfaces.terminal.issues import issue_lines
from fuelswitch.pipelines.publish.published import PublishedRun, open_run
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language, say

_METHODS = {
    "fuel_switch": (fuel_switch.show_equations, fuel_switch.show_monitoring),
    "furnace_replacement": (furnace_replacement.show_equations, furnace_replacement.show_monitoring),
    "coke_to_biomass": (coke_to_biomass.show_equations, coke_to_biomass.show_monitoring),
}
_ISSUES_PER_CODE = 20
_IS_GAP = pl.col("code").is_in(["coverage_gap", "missing_months", "late_records"])
# A cell's text must not move the cursor or change the colours.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def print_explanation(out: Path, site: str, furnace: str | None, lang: Language | None) -> None:
    run = open_run(out)
    try:
        subject = find_subject(run, site, furnace)
    except (OSError, pl.exceptions.PolarsError) as error:
        raise Refusal("publish.damaged_table", path=run.out.latest) from error
    page = Page(lang or run.manifest["language"])
    _show_head(page, subject, run)
    if subject.furnace["status"] != "error":
        _show_working(page, subject)
    _show_eligibility(page, subject)
    show_other_rows(page, subject)
    _show_not_covered(page, subject)
    _show_issues(page, subject)
    console = plain_console()
    for text, is_heading in page.lines:
        console.print(_CONTROL.sub(" ", text), style="bold" if is_heading else None)


def _show_head(page: Page, subject: Subject, run: PublishedRun) -> None:
    furnace, status = subject.furnace, subject.furnace["status"]
    name = f" ({furnace['site_name']})" if furnace["site_name"] else ""
    page.lines.append((f"{furnace['site_id']}{name} / {furnace['furnace_id']}", True))
    page.say("head.run", as_of=run.manifest["as_of"], run_id=run.manifest["run_id"])
    page.say(f"head.{furnace['method']}")
    if furnace["start_date"]:
        page.say("head.start", date=furnace["start_date"])
    if furnace["end_date"]:
        page.say("head.closed", date=furnace["end_date"])
    if status == "ok":
        saving = furnace["cost_saving"]
        page.say(
            f"head.{furnace['basis']}",
            reduction=page.amount(furnace["co2_reduction_t"], CO2),
            saving=page.word("unknown") if saving is None else page.amount(saving, furnace["currency"]),
        )
    else:
        reason = furnace["status_reason"] or page.word("head.see_issues")
        page.say("head.held_back", status=say(f"status.{status}", page.lang), reason=reason)
    page.say("head.error" if status == "error" else "head.digits")
    if subject.records is None:
        page.say("head.no_records")
    if page.lang != run.manifest["language"]:
        page.say("head.other_language")


def _show_working(page: Page, subject: Subject) -> None:
    show_equations, show_monitoring = _METHODS[subject.furnace["method"]]
    if subject.is_monitored:
        show_latest_year(page, subject)
    else:
        show_base_period(page, subject)
    if subject.fuels.height:
        show_rates(page, subject)
        show_equations(page, subject)
    if subject.monitoring.height:
        page.heading("monitoring")
        show_monitoring(page, subject)


def _show_eligibility(page: Page, subject: Subject) -> None:
    if subject.eligibility.height:
        page.heading("eligibility")
    for row in subject.eligibility.to_dicts():
        fill_in = " " + page.word("fill_in", what=row["fill_in"]) if row["fill_in"] else ""
        page.line(f"[{say('workbook.result.' + row['result'], page.lang)}] {row['evidence']}{fill_in}")


def _show_not_covered(page: Page, subject: Subject) -> None:
    if (gaps := subject.issues.filter(_IS_GAP)).height:
        page.heading("not_covered")
        page.say("not_covered.why")
        _list_issues(page, gaps)


def _show_issues(page: Page, subject: Subject) -> None:
    if (others := subject.issues.filter(~_IS_GAP)).height:
        page.heading("issues")
        _list_issues(page, others)


def _list_issues(page: Page, issues: pl.DataFrame) -> None:
    for line in issue_lines(issues, page.lang, _ISSUES_PER_CODE):
        page.line(line)
    for code, reason in issues.filter("accepted").select("code", "accepted_reason").unique().sort("code").rows():
        page.say("accepted", depth=2, code=code, reason=reason)
