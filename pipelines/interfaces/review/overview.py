"""What the first screen shows: `check`'s sites, questions and warnings, and which months have arrived."""

from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from fuelswitch.pipelines.analysis.closing.grid import CoverageGrid, coverage_grid
from fuelswitch.pipelines.analysis.site_summary import open_errors, site_summary
from fuelswitch.pipelines.ingest import Portfolio, open_portfolio
from fuelswitch.pipelines.ingest.batches.spill import SpillStore
from fuelswitch.pipelines.ingest.questions import Question, causes, questions_of, unregistered_furnaces
from fuelswitch.pipelines.ingest.reference.side_tables import ACCEPTABLE
from fuelswitch.pipelines.ingest.register import Register
from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job
from fuelswitch.schemas.messages import Language

MOST_ROWS, _MOST_QUESTIONS, _MOST_EXAMPLES = 300, 50, 8


@dataclass(frozen=True)
class IssueGroup:
    """The open issues of one code. `scopes` are the sites, furnaces and months that a sign-off can name."""

    code: str
    count: int
    examples: list[dict[str, Any]]
    scopes: list[tuple[str, str, str]]


@dataclass
class Overview:
    """With a `refusal`, a run would publish nothing, and only what is known so far is filled in."""

    portfolio: Portfolio | None = None
    refusal: Refusal | None = None
    sites: list[dict[str, Any]] = field(default_factory=list)
    site_count: int = 0
    questions: list[Question] = field(default_factory=list)
    question_count: int = 0
    new_furnaces: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[IssueGroup] = field(default_factory=list)
    signed_off_count: int = 0
    coverage: CoverageGrid | None = None


def overview_of(folder: Path, lang: Language) -> Overview:
    view = Overview()
    try:
        view.portfolio = open_portfolio(folder)
        with closing(SpillStore()) as spill:
            results = stages.calculate(Job(folder, formats=(), lang=lang), stages.DirectRunner(), spill)
            sites, view.coverage = site_summary(results), coverage_grid(results.tables["coverage"], MOST_ROWS)
            issues, furnaces = results.table("issues"), results.table("furnaces").select("site_id", "furnace_id")
    except Refusal as refusal:
        view.refusal, found, sources = refusal, refusal.details.get("found"), refusal.details.get("sources")
        if isinstance(found, pl.DataFrame) and isinstance(sources, pl.DataFrame) and refusal.issues is not None:
            _add_findings(view, found, sources, refusal.issues, lang)
        return view
    errors = open_errors(results)
    _add_findings(view, errors, results.sources, issues, lang)
    if view.portfolio.register.rows.is_empty():
        unsettled = _open_questions(errors, results.sources).select(site_id="sites").explode("site_id")
        view.new_furnaces = (
            furnaces.drop_nulls().join(unsettled, on="site_id", how="anti", maintain_order="left").rows()
        )
    counts = issues.filter(severity="warning", accepted=False).group_by("site_id").agg(warnings=pl.len())
    files = results.sources.group_by(site_id="site_hint").agg(files=pl.col("source_file").unique().sort())
    shown = sites.sort("is_read", "site_id").head(MOST_ROWS)
    shown = shown.join(counts, on="site_id", how="left", maintain_order="left")
    view.sites = shown.join(files, on="site_id", how="left", maintain_order="left").to_dicts()
    view.site_count = sites.height
    return view


def _add_findings(
    view: Overview, found: pl.DataFrame, sources: pl.DataFrame, issues: pl.DataFrame, lang: Language
) -> None:
    register = view.portfolio.register if view.portfolio else Register()
    questions = questions_of(found, sources, register.rows, lang, _MOST_QUESTIONS)
    # Two files that contradict each other raise one question twice.
    view.questions = list(
        {frozenset(question.answers) or at: question for at, question in enumerate(questions)}.values()
    )
    view.question_count = causes(found, sources).height - len(questions) + len(view.questions)
    settled = sources.join(_open_questions(found, sources), on="source_file", how="anti")
    view.new_furnaces = unregistered_furnaces(
        found.join(settled, on="source", how="semi", maintain_order="left")
    ).rows()
    view.signed_off_count = issues.filter("accepted").height
    is_listed = (pl.col("severity") == "warning") | pl.col("code").is_in(ACCEPTABLE)
    for (code,), rows in issues.filter(is_listed, ~pl.col("accepted")).partition_by("code", as_dict=True).items():
        scopes = _scopes(rows) if code in ACCEPTABLE else []
        view.warnings.append(IssueGroup(code, rows.height, rows.head(_MOST_EXAMPLES).to_dicts(), scopes))


def _open_questions(found: pl.DataFrame, sources: pl.DataFrame) -> pl.DataFrame:
    """Those whose answer may change which furnaces a file names. The others are answered by the register itself."""
    return causes(found.filter(~pl.col("code").is_in(["unknown_furnace", "unallocated"])), sources)


def _scopes(issues: pl.DataFrame) -> list[tuple[str, str, str]]:
    """Narrowest first, ending with all sites. A blank matches any."""
    # One issue lists all of a furnace's empty months, and carries only the first.
    month = pl.when(pl.col("code") != "missing_months").then(pl.col("month").dt.strftime("%Y-%m"))
    own = issues.select("site_id", "furnace_id", month).fill_null("").unique(maintain_order=True).head(MOST_ROWS).rows()
    sites = [(site, "", "") for site, _, _ in own]
    return list(dict.fromkeys([*own, *sites, ("", "", "")]))
