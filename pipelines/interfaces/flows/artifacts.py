"""A run's summary and errors as Markdown, for Prefect's UI."""

import io
import re

import polars as pl

from fuelswitch.pipelines.interfaces.terminal.console import text_console
from fuelswitch.pipelines.interfaces.terminal.issues import issue_lines
from fuelswitch.pipelines.interfaces.terminal.summary import print_summary
from fuelswitch.pipelines.publish import Published
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language

_ERRORS_PER_CODE, _LONGEST_ARTIFACT, _LONGEST_MESSAGE = 20, 100_000, 1_000


def artifacts_of(ending: Published | Refusal, lang: Language) -> dict[str, str]:
    """Return the artifacts by key. A run without errors has no `fuelswitch-errors`."""
    if isinstance(ending, Refusal):
        summary, issues = ending.text(lang), ending.issues
    else:
        page = io.StringIO()
        print_summary(text_console(page, width=120), ending)
        summary, issues = page.getvalue(), ending.results.table("issues")
    texts = {"fuelswitch-summary": summary}
    if issues is not None and (errors := issues.filter(pl.col("severity") == "error")).height:
        # The first line counts all issues, and is in the summary.
        texts["fuelswitch-errors"] = "\n".join(issue_lines(errors, lang, _ERRORS_PER_CODE)[1:])
    return {key: _verbatim(text) for key, text in texts.items()}


def state_message(text: str) -> str:
    return _storable(text, _LONGEST_MESSAGE)


def _verbatim(text: str) -> str:
    """Put text in a code block that no site's name can close, so that it is never a link, an image or HTML."""
    text = _storable(text.rstrip(), _LONGEST_ARTIFACT)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"


def _storable(text: str, longest: int) -> str:
    """Shorten text, and blank the control characters and undecodable bytes that a server's database may reject."""
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", " ", text)
    return text if len(text) <= longest else text[:longest] + " ..."
