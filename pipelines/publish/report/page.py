"""Putting the sections, the styles and the scripts into one file."""

from pathlib import Path

import polars as pl
from jinja2 import Environment, StrictUndefined

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.report.formatter import LocaleFormatter
from fuelswitch.pipelines.publish.report.headline import attention, cards
from fuelswitch.pipelines.publish.report.sections import (
    changes,
    curve,
    furnaces,
    issues,
    monitoring,
    scenarios,
    sites,
    sources,
    trend,
)
from fuelswitch.schemas.messages import say

_ASSETS = Path(__file__).parent / "assets"
_SECTIONS = (sites, curve, scenarios, trend, monitoring, changes, furnaces, issues, sources)


def write_report(results: Results, path: Path) -> None:
    # A site goes by its name where that tells it from the others.
    named = results.table("sites").select("site_id", "site_name").drop_nulls().filter(pl.col("site_name").is_unique())
    formatter = LocaleFormatter(results.lang, results.settings.currency, dict(named.iter_rows()))
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    page = environment.from_string(_asset("page.html.j2")).render(
        t=formatter,
        asset=_asset,
        name=results.settings.name or say("summary.unnamed", results.lang),
        as_of=formatter.day(results.as_of),
        cards=cards(results, formatter),
        attention=attention(results, formatter),
        plan=curve.plan_in_brief(results, formatter),
        sections=[section for module in _SECTIONS if (section := module.section(results, formatter))],
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
