"""`furnace_key`: a furnace's two ids as one text, since a relationship in a BI tool needs a single column."""

import polars as pl

FURNACE_KEY = "furnace_key"
# In SQL, so that polars and DuckDB share one definition. With the site's own bars escaped, the first bar is the
# separator, and no two furnaces have one key. Users keep these keys in their own tables: never change it.
FURNACE_KEY_SQL = "replace(replace(site_id, '%', '%25'), '|', '%7C') || '|' || furnace_id"


def furnace_key() -> pl.Expr:
    """The key of each row. Blank if either id is."""
    return pl.sql_expr(FURNACE_KEY_SQL).alias(FURNACE_KEY)


def furnace_keys(rows: pl.DataFrame) -> pl.Series:
    """`furnace_key`, worked out once for each run of rows of one furnace, which is several times faster."""
    ids = rows.select(pl.col("site_id", "furnace_id").cast(pl.String))
    if ids.height <= 1:
        return ids.select(furnace_key()).to_series()
    starts = ids.select(pl.any_horizontal(pl.all().ne_missing(pl.all().shift()))).to_series().scatter(0, True)
    return ids.filter(starts).select(furnace_key()).to_series().gather(starts.cum_sum() - 1)
