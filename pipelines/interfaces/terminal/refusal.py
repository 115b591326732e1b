"""Why nothing was done."""

from pathlib import Path

import polars as pl

from fuelswitch.pipelines.ingest import language_of, open_portfolio
from fuelswitch.pipelines.ingest.register import Register
from fuelswitch.pipelines.interfaces.terminal.check import print_questions
from fuelswitch.pipelines.interfaces.terminal.console import plain_console
from fuelswitch.pipelines.interfaces.terminal.issues import print_issues
from fuelswitch.pipelines.interfaces.terminal.understanding import print_understanding
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language


def print_refusal(refusal: Refusal, lang: Language | None, portfolio: Path | None, *, verbose: bool = False) -> None:
    lang = lang or (language_of(portfolio) if portfolio else "en")
    console = plain_console()
    sources, found = refusal.details.get("sources"), refusal.details.get("found")
    is_asked = isinstance(sources, pl.DataFrame) and isinstance(found, pl.DataFrame)
    if isinstance(sources, pl.DataFrame) and isinstance(found, pl.DataFrame):
        print_questions(console, found, sources, _register_of(portfolio).rows, lang, verbose=verbose)
        if verbose:
            print_understanding(console, sources, lang)
    if refusal.issues is not None:
        print_issues(
            console,
            refusal.issues,
            lang,
            per_code=20 if verbose or not is_asked else 2,
            with_errors=verbose or not is_asked,
        )
    plain_console(stderr=True).print(refusal.text(lang), style="bold red")


def _register_of(portfolio: Path | None) -> Register:
    """The furnaces that an answer can name, if the portfolio can be opened."""
    try:
        return open_portfolio(portfolio).register if portfolio else Register()
    except Refusal:
        return Register()
