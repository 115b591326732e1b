"""Whole-site records go to the site's furnaces by their shares. What is left under 100% is other use."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.use import has_step

_SHARED = ("quantity", "amount", "fixed_amount", "bought")


def allocate(batch: Batch) -> pl.DataFrame:
    """The counted records with their `furnace` and its stream: the furnaces' own, then those that are `is_shared`."""
    rows = batch.counted
    of_furnaces = batch.streams.filter(pl.col("furnace").is_not_null())
    split = rows["stream"].search_sorted(of_furnaces.height)
    own, whole_site = rows.head(split).with_columns(is_shared=False), rows.slice(split)
    if whole_site.height:
        routes = (
            batch.streams.select("stream", "account", "fuel")
            .join(batch.shares, on="account")
            .join(of_furnaces.select("furnace", "fuel", to="stream"), on=["furnace", "fuel"])
            .select("stream", "to", "share")
            .sort("to")
        )
        shared = routes.join(whole_site.filter(~has_step(rows, "main_meter")), on="stream", maintain_order="left_right")
        shared = shared.with_columns(
            *(pl.col(name) * pl.col("share") for name in _SHARED if name in rows), stream="to", is_shared=True
        )
        own = pl.concat([own, shared.select(own.columns)], rechunk=True)
    return own.with_columns(batch.of_stream("furnace"))
