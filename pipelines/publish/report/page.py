"""Putting the sections, the styles and the scripts into one file."""

from pathlib import Path

import polars as pl
from jinja2 import Environment, StrictUndefined

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter, money_power
from fuelswitch.pipelines.publish.report.headline import attention, cards
from fuelswitch.pipelines.publish.report.plan import plan_summary
from fuelswitch.pipelines.publish.report.sections import (
    changes,
    coverage,
    curve,
    emissions,
    furnaces,
    issues,
    monitoring,
    restatements,
    scenarios,
    sites,
    sources,
    trend,
)
from fuelswitch.schemas.messages import say

_ASSETS = Path(__file__).parent / "assets"
_SECTIONS = (
    *(emissions, sites, curve, scenarios, trend, monitoring),
    *(coverage, changes, restatements, furnaces, issues, sources),
)


def write_report(results: Results, path: Path) -> None:
    formatter = formatter_for(results)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    page = environment.from_string(_asset("page.html.j2")).render(
        t=formatter,
        asset=_asset,
        name=results.settings.name or say("summary.unnamed", results.lang),
        as_of=formatter.day(results.as_of),
        cards=cards(results, formatter),
        attention=attention(results, formatter),
        plan=plan_summary(results, formatter),
        sections=[section for module in _SECTIONS if (section := module.section(results, formatter))],
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def formatter_for(results: Results) -> LocaleFormatter:
    # A site goes by its name where that tells it from the others.
    named = results.table("sites").select("site_id", "site_name").drop_nulls().filter(pl.col("site_name").is_unique())
    # Japanese counts in 万 and 億 but keeps accounts in 千 and 百万, and a page that mixes them is misread.
    power = None
    if results.lang == "ja":
        power = money_power([*results.table("furnaces")["cost_saving"], *results.table("options")["net_capex"]])
    return LocaleFormatter(results.lang, results.settings.currency, dict(named.iter_rows()), power)


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
