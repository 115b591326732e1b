"""A run's summary and errors as Markdown, for Prefect's UI."""

import io
import re

import polars as pl
from rich.console import Console

from fuelswitch.pipelines.interfaces.terminal.issues import issue_lines
from fuelswitch.pipelines.interfaces.terminal.summary import print_summary
from fuelswitch.pipelines.publish import Published
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language

_ERRORS_PER_CODE, _LONGEST_ARTIFACT, _LONGEST_MESSAGE = 20, 100_000, 1_000


def artifacts_of(ending: Published | Refusal, lang: Language) -> dict[str, str]:
    """By key. A run without errors has no `fuelswitch-errors`."""
    if isinstance(ending, Refusal):
        summary, issues = ending.text(lang), ending.issues
    else:
        page = io.StringIO()
        console = Console(file=page, width=120, color_system=None, markup=False, emoji=False, soft_wrap=True)
        print_summary(console, ending)
        summary, issues = page.getvalue(), ending.results.table("issues")
    texts = {"fuelswitch-summary": summary}
    if issues is not None and (errors := issues.filter(pl.col("severity") == "error")).height:
        # The first line counts all issues, and is in the summary.
        texts["fuelswitch-errors"] = "\n".join(issue_lines(errors, lang, _ERRORS_PER_CODE)[1:])
    return {key: _verbatim(text) for key, text in texts.items()}


def state_message(text: str) -> str:
    return _storable(text, _LONGEST_MESSAGE)


def _verbatim(text: str) -> str:
    """A code block whose fence no site's name can close, so that users' text is never a link, an image or HTML."""
    text = _storable(text.rstrip(), _LONGEST_ARTIFACT)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"


def _storable(text: str, longest: int) -> str:
    """Without control characters, which PostgreSQL rejects, or the undecodable bytes of a file's name."""
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", " ", text)
    return text if len(text) <= longest else text[:longest] + " ..."
