"""`fuelswitch estimate`: heating values and CO2 factors from a file of fuel analyses, as CSV."""

import sys
import tempfile
from pathlib import Path

import polars as pl

from fuelswitch.factor_db.analysis.estimates import estimates
from fuelswitch.factor_db.analysis.lots import lot_faults, lot_values
from fuelswitch.pipelines.ingest import read_file
from fuelswitch.pipelines.publish.tables import write_csv
from fuelswitch.schemas.inputs import FUEL_SPECS
from fuelswitch.schemas.issues import Refusal, gathered, worded
from fuelswitch.schemas.messages import Language, say
from fuelswitch.schemas.settings import Settings

_COLUMNS = (
    *("fuel", "unit", "hhv_gj_per_unit", "carbon_t_per_gj", "co2_t_per_unit", "equation"),
    *("lhv_gj_per_unit", "net_carbon_t_per_gj", "net_equation", "co2max_dry_pct", "co2max_wet_pct"),
    *("site_id", "lot", "samples", "hhv_low", "hhv_high", "carbon_low", "carbon_high", "source_row"),
)
# Unlike a row of a portfolio's fuel_specs, a blend here may be of different fuels.
_LOT = ("site_id", "valid_from", "valid_to", "lot", "sampled_fuel")


def _print_findings(found: pl.DataFrame, sources: pl.DataFrame, lang: Language) -> None:
    placed = worded(found, lang).join(sources.select("source", "source_file", "source_sheet"), on="source", how="left")
    place = pl.concat_str("source_file", "source_sheet", "source_row", separator=":", ignore_nulls=True)
    lines = placed.sort("source", "source_row", maintain_order=True).select(place, "severity", "code", "message")
    for where, severity, code, message in lines.iter_rows():
        print(f"{where}: {say(f'estimate.{severity}', lang)} {code}: {message}", file=sys.stderr)


def _print_csv(table: pl.DataFrame) -> None:
    # Through the writer of every other CSV, which keeps a lot's name from becoming a formula.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "estimates.csv")
        write_csv(table.lazy(), path)
        sys.stdout.write(path.read_text(encoding="utf-8-sig"))


def print_estimates(file: Path, lang: Language) -> int:
    """A line for each sound row, then one for each lot. Returns 0, or 3 if errors kept some rows out."""
    if not file.is_file():
        raise Refusal("estimate.no_file", path=file)
    table = read_file(file, FUEL_SPECS)
    found, printed = table.findings, pl.DataFrame()
    if table.rows.height:
        is_read = pl.col("fate").is_null() | (pl.col("fate") == "rejected")
        rows, in_rows = estimates(table.rows.filter(is_read), Settings().invoice_m3_to_nm3)
        rows, in_lots = lot_faults(
            rows.with_columns(sampled_fuel=pl.when(pl.col("blend_pct").is_null()).then("fuel")), _LOT
        )
        found = gathered([found, in_rows, in_lots])
        lots = lot_values(rows, _LOT).drop("source_row")
        printed = pl.concat([rows.filter(~pl.col("is_rejected")), lots], how="diagonal").select(_COLUMNS)
    _print_findings(found, table.sources, lang)
    if printed.is_empty():
        raise Refusal("estimate.nothing", path=file)
    # Enough digits for any use, without the noise of binary fractions.
    _print_csv(printed.with_columns(pl.col(pl.Float64).round_sig_figs(10)))
    return 3 if "error" in found["severity"] else 0
