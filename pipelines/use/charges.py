"""What a line of a bill is for, by the words of `vocabulary/charges.toml`."""

import polars as pl

from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.schemas.words import vocabulary

# Of the usual price. A freight charge or an adjustment is far less.
_LOAD_PRICE = 0.7


def _any_of(patterns: list[str]) -> str:
    return "|".join(f"(?:{pattern})" for pattern in patterns)


def with_charge_kinds(rows: pl.DataFrame, batch: Batch) -> pl.DataFrame:
    """Add each row's `charge_type`, its `kind` (null if it is no known charge), and the `charge` that it belongs to.

    Lines of one `charge` split a quantity, as tiers and loads do. Lines of different ones may repeat it.
    """
    words = vocabulary("charges")
    rows = rows.with_columns(batch.of_row("charge_type"), batch.of_stream("is_piped"))
    text, kind, is_piped = pl.col("text"), pl.col("kind"), pl.col("is_piped")
    patterns = {name: _any_of(group) for name, group in words["kinds"].items()}
    fits = {name: text.str.contains(pattern) for name, pattern in patterns.items()}
    fits["network"] |= is_piped & text.str.contains(_any_of(words["piped_network"]))
    plain = pl.col("charge_type").cast(pl.String).str.normalize("NFKC").str.to_lowercase()
    texts = (
        rows.select("charge_type", "is_piped")
        .drop_nulls()
        .unique()
        .with_columns(text=plain.str.replace_all(_any_of(words["qualifiers"]), " ").str.strip_chars(" ()"))
        .with_columns(kind=pl.coalesce(pl.when(holds).then(pl.lit(name)) for name, holds in fits.items()))
        # 託送従量料金 is the network's charge on the volume, and 従量料金値引 an adjustment.
        .with_columns(
            kind=pl.when(kind == "duty")
            .then(pl.lit("adjustment"))
            .when(kind == "usage")
            .then(pl.coalesce(*(pl.when(fits[name]).then(pl.lit(name)) for name in ("adjustment", "network")), kind))
            .otherwise(kind)
        )
    )
    without_steps = text.str.replace_all(rf"{patterns['tier']}|\d|\W", "")
    charge = (
        pl.when(kind.is_in(["adjustment", "network", "other"]))
        .then(without_steps)
        .when(is_piped & kind.is_in(["usage", "supply"]) & ~fits["tier"])
        .then(text.str.extract(f"({patterns['usage']}|{patterns['supply']})"))
    )
    texts = texts.select("charge_type", "is_piped", "kind", "text", charge=charge)
    rows = rows.join(texts, on=["charge_type", "is_piped"], how="left", maintain_order="left")
    rows = rows.with_columns(pl.when(~_is_load_with_a_remark(batch)).then(pl.col("kind", "charge")))
    # Piped fuel comes in no loads, so beside a line that names the volume, a line of any other name is a charge.
    is_beside_volume = is_piped & kind.is_null() & (kind.is_in(["usage", "supply"]).any().over("slot", "source"))
    return rows.with_columns(charge=pl.coalesce("charge", pl.when(is_beside_volume).then(text), pl.lit(""))).drop(
        "text"
    )


def _is_load_with_a_remark(batch: Batch) -> pl.Expr:
    """A row of stored fuel whose text merely mentions a charge: it repeats no quantity, or costs what a load does."""
    quantity, kind = pl.col("quantity").round_sig_figs(7), pl.col("kind")
    is_plain = kind.is_in(["usage", "supply", "tier"]).fill_null(True)
    plain, price = pl.when(is_plain).then("quantity"), pl.col("amount") / pl.col("quantity")
    repeats = (
        (pl.len().over("slot", quantity) > 1)
        | (quantity == plain.sum().over("slot", "source").round_sig_figs(7))
        | (quantity == plain.sum().over("stream", "source", "last_month").round_sig_figs(7))
        | ((kind == "fixed") & (batch.of_row("quantity") == 1))
    )
    usual_price = pl.when(is_plain).then(price).median().over("stream")
    costs_a_load = ((price >= _LOAD_PRICE * usual_price) & (kind != "total")).fill_null(False)
    return (~pl.col("is_piped") & ~is_plain & (quantity > 0) & (~repeats | costs_a_load)).fill_null(False)
