"""Parquet, as a grid whose first row holds the column names."""

import io

import polars as pl

from fuelswitch.pipelines.ingest.containers.grid import (
    MAX_COLUMNS,
    MAX_ROWS,
    POINT_OR_THOUSANDS,
    Form,
    Grid,
    Unreadable,
    cells_of,
    check_limit,
)


def read_parquet(data: bytes) -> Grid:
    if not data.endswith(b"PAR1"):
        raise Unreadable("cut_off")
    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        schema = scan.collect_schema()
        check_limit("columns", len(schema), MAX_COLUMNS)
        check_limit("rows", scan.select(pl.len()).collect().item(), MAX_ROWS)
        texts = (_as_text(pl.nth(at), dtype).alias(str(at)) for at, dtype in enumerate(schema.dtypes()))
        body = scan.select(texts).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise Unreadable("damaged", reason=str(error).partition("\n")[0]) from error
    return Grid(pl.concat([cells_of([schema.names()]), body]), Form("Parquet"))


def _as_text(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_nested() or dtype in (pl.Duration, pl.Object):
        return pl.repeat(None, pl.len(), dtype=pl.String)
    if dtype == pl.String:
        return column.str.replace(POINT_OR_THOUSANDS, "$1 ")
    if dtype == pl.Datetime:
        return column.dt.date().cast(pl.String)
    # An id or a year that passed through floating point is still "12", not "12.0".
    return column.cast(pl.String).str.strip_suffix(".0") if dtype.is_float() else column.cast(pl.String)
