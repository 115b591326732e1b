"""What `check` prints: a line for each site, the questions, and the warnings."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fuelswitch.pipelines.analysis.site_summary import open_errors, site_summary
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.ingest.questions import Question, causes, questions_of
from fuelswitch.pipelines.interfaces.terminal.issues import print_issues
from fuelswitch.pipelines.interfaces.terminal.summary import coverage_line
from fuelswitch.pipelines.interfaces.terminal.understanding import print_understanding, some_of
from fuelswitch.schemas.messages import Language, say

_MOST_SITES, _MOST_QUESTIONS, _MOST_ANSWERS = 30, 10, 3
# More causes than this are counted, and not worded.
_MOST_WORDED = 2000


def print_check(console: Console, results: Results, *, verbose: bool) -> None:
    lang = results.lang
    _print_sites(console, site_summary(results), lang, verbose=verbose)
    register = results.tables["furnaces"].select("site_id", "furnace_id").collect()
    print_questions(console, open_errors(results), results.sources, register, lang, verbose=verbose)
    if verbose:
        print_understanding(console, results.sources, lang)
    console.print(say("summary.rows", lang, **{fate: f"{count:,}" for fate, count in results.row_counts.items()}))
    console.print(coverage_line(results))
    print_issues(console, results.table("issues"), lang, per_code=20 if verbose else 2, with_errors=verbose)


def _print_sites(console: Console, sites: pl.DataFrame, lang: Language, *, verbose: bool) -> None:
    """Where they do not all fit, those that need attention come first."""
    shown = (
        sites
        if verbose or sites.height <= _MOST_SITES
        else sites.sort("is_read", maintain_order=True).head(_MOST_SITES)
    )
    table = Table(box=None, pad_edge=False, header_style="bold")
    for name in ("site", "read", "furnaces", "months", "questions", "fuels"):
        is_count = name in ("furnaces", "months", "questions")
        table.add_column(say(f"check.{name}", lang), justify="right" if is_count else "left", overflow="fold")
    for site in shown.iter_rows(named=True):
        counts = (f"{site[name]:,}" for name in ("furnaces", "months", "questions"))
        state = Text(say("check.yes" if site["is_read"] else "check.no", lang), style="" if site["is_read"] else "red")
        table.add_row(Text(site["site_id"]), state, *counts, Text("; ".join(map(_fuel, site["fuels"] or ()))))
    console.print(table)
    if rest := sites.height - shown.height:
        is_all_read = sites["is_read"].not_().sum() <= shown.height
        console.print(say("check.more_sites" if is_all_read else "check.more_open_sites", lang, count=rest))
    console.print()


def _fuel(fuel: Mapping[str, Any]) -> str:
    def figure(value: float) -> str:
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"

    price = "" if fuel["price"] is None else f" @ {figure(fuel['price'])}"
    return f"{fuel['fuel']} {figure(fuel['quantity'])} {fuel['unit']}{price}"


def print_questions(
    console: Console,
    findings: pl.DataFrame,
    sources: pl.DataFrame,
    register: pl.DataFrame,
    lang: Language,
    *,
    verbose: bool,
) -> None:
    """One cause that stands in many files is shown once, with their names."""
    alike: dict[tuple[str, str], list[Question]] = {}
    for question in questions_of(findings, sources, register, lang, _MOST_WORDED):
        alike.setdefault((question.key, question.cause), []).append(question)
    shown = list(alike.values())[: None if verbose else _MOST_QUESTIONS]
    for number, questions in enumerate(shown, 1):
        _print_question(console, number, questions, lang, None if verbose else _MOST_ANSWERS)
    if rest := causes(findings, sources).select("message_key", "cause").n_unique() - len(shown):
        console.print(say("check.more_questions", lang, count=rest) + "\n")


def _print_question(
    console: Console, number: int, questions: Sequence[Question], lang: Language, most: int | None
) -> None:
    first, count = questions[0], sum(question.count for question in questions)
    rows = ":" + ", ".join(map(str, first.rows)) if first.rows else ""
    here = f"{first.file}{f'[{first.sheet}]' if first.sheet else ''}{rows}" if first.file else first.site_id or ""
    places = some_of([here, *(question.file or "" for question in questions[1:])], lang)
    touched = f" ({say('check.rows', lang, count=count)})" if count > len(questions) else ""
    console.print(Text(f"{say('check.question', lang, number=number)}  {places}{touched}", style="bold red"))
    values = f" [{', '.join(first.values)}]" if len(first.values) > 1 else ""
    console.print(Text(" ".join(f"{first.message}{values}".split())[:600]), soft_wrap=True)
    if first.answers:
        console.print(say("check.answers", lang))
    for answer in first.answers[:most]:
        console.print(Text(f"    # {answer.label}", style="dim"), soft_wrap=True)
        console.print(Text("\n".join(f"    {line}" for line in answer.lines.splitlines())), soft_wrap=True)
    if most and len(first.answers) > most:
        console.print("    " + say("check.more_answers", lang, count=len(first.answers) - most))
    console.print()
