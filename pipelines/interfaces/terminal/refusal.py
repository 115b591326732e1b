"""Why nothing was done."""

from pathlib import Path

import polars as pl

from fuelswitch.pipelines.ingest import language_of
from fuelswitch.pipelines.interfaces.terminal.console import plain_console
from fuelswitch.pipelines.interfaces.terminal.issues import print_issues
from fuelswitch.pipelines.interfaces.terminal.understanding import print_understanding
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language


def print_refusal(refusal: Refusal, lang: Language | None, portfolio: Path | None) -> None:
    lang = lang or (language_of(portfolio) if portfolio else "en")
    console = plain_console()
    sources, found = refusal.details.get("sources"), refusal.details.get("found")
    if isinstance(sources, pl.DataFrame) and isinstance(found, pl.DataFrame):
        print_understanding(console, sources, found, lang)
    if refusal.issues is not None:
        print_issues(console, refusal.issues, lang, per_code=20)
    plain_console(stderr=True).print(refusal.text(lang), style="bold red")
