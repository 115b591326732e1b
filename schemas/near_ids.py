"""Ids that were probably meant as others."""

import polars as pl

from fuelswitch.schemas.words import nearest

# Looking for a near name is slow, and nobody reads more hints than this.
_MOST_HINTS = 50


def loosely(name: str) -> pl.Expr:
    """An id without what Excel and typists lose: case, punctuation and leading zeros."""
    plain = pl.col(name).str.to_lowercase().str.replace_all(r"[^\p{L}\p{N}]", "")
    return plain.str.replace_all(r"(^|\D)0+(\d)", "${1}${2}")


def look_alikes(ids: pl.DataFrame) -> pl.DataFrame:
    """Rows whose last column differs from another's only in case, spacing or punctuation, with that one as `other`.

    Between digits, punctuation tells ids apart: 1-12 is not 11-2.
    """
    *within, name = ids.columns
    plain = (
        pl.col(name).str.to_lowercase().str.replace_all(r"(\d)[\W_]+(\d)", "${1}x${2}").str.replace_all(r"[\W_]", "")
    )
    alike = (
        ids.select(pl.col(name).drop_nulls().unique()).with_columns(plain=plain).filter(pl.col("plain").is_duplicated())
    )
    found = ids.join(alike, on=name).unique().with_columns(other=pl.col(name).min().over(*within, "plain"))
    return found.filter(pl.col(name) != pl.col("other"))


def site_hints(rows: pl.DataFrame, known: pl.Series) -> pl.Expr:
    """For each row's `site_id`, the known site that it resembles, else some that there are."""
    known = known.unique().sort()
    unknown = rows["site_id"].drop_nulls().unique().sort()
    unknown = unknown.filter(~unknown.is_in(known.implode())).head(_MOST_HINTS)
    some = ", ".join(known.head(8))
    alike = (
        dict(known.to_frame("site").select(loosely("site").alias("loose"), "site").iter_rows()) if unknown.len() else {}
    )
    written = unknown.to_frame("site").select("site", loose=loosely("site"))
    hints = {site: alike.get(loose) or nearest(site, known) or some for site, loose in written.iter_rows()}
    return pl.col("site_id").replace_strict(hints, default=some, return_dtype=pl.String)
