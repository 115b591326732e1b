"""How much of a large portfolio the report holds, so that it stays under 5 MB."""

import polars as pl

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.schemas.issues import finding, gathered

MOST_ROWS = {"furnaces": 2_000, "sites": 500, "issues": 1_000}
MOST_NAME_CHARACTERS, MOST_MESSAGE_CHARACTERS = 60, 500
# These warnings come after the count and are always shown, so they stand outside the limit.
IS_ABOUT_A_CUT = pl.col("code") == "output_cut"


def cuts(results: Results) -> pl.DataFrame:
    """A warning for each list that the report will cut short."""
    tables = results.tables | {"issues": results.tables["issues"].filter(~IS_ABOUT_A_CUT)}
    counts = {name: tables[name].select(pl.len()).collect().item() for name in MOST_ROWS}
    return gathered(
        finding(f"output_cut.report_{name}", shown=f"{most:,}", count=f"{counts[name]:,}")
        for name, most in MOST_ROWS.items()
        if counts[name] > most
    )


def clipped(text: str, most: int = MOST_NAME_CHARACTERS) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
