"""Rows that stand twice: overlapping exports, corrections, and two tanker loads in a day."""

import polars as pl

from fuelswitch.pipelines.checks.faults import Fault

_IDS = ("invoice_id", "meter_id")
_EQUAL = ("slot", "is_charge", "value")


def find_repeats(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series, list[Fault]]:
    """Return the rows that count, the numbers of those dropped, and the faults.

    `rows` is sorted by `slot`, one number for a stream and a time, so only neighbours can be repeats.
    """
    slot = pl.col("slot")
    shares_slot = rows.select((slot == slot.shift()).fill_null(False) | (slot == slot.shift(-1)).fill_null(False))
    if not shares_slot.to_series().any():
        return rows, rows["row"].clear(), []
    # Rounding lets 14,000 L equal 14 kL.
    value = pl.coalesce("quantity", "amount").round_sig_figs(11)
    alike = rows.filter(shares_slot.to_series()).with_columns(is_charge=pl.col("quantity").is_null(), value=value)
    in_several_files = pl.col("source").min().over("slot") != pl.col("source").max().over("slot")
    across = alike.filter(in_several_files)
    ranked = _ranked(across)
    dropped = ranked.filter(pl.col("place") >= pl.col("wanted"))
    faults = [
        *_dropped(ranked, dropped),
        *_differing(across),
        *_within_a_file(alike.join(dropped, on="row", how="anti", maintain_order="left")),
    ]
    if dropped.height:
        rows = rows.join(dropped, on="row", how="anti", maintain_order="left")
        rows = rows.update(_inherited_amounts(ranked), on="row", maintain_order="left")
    return rows, dropped["row"], faults


def _ranked(rows: pl.DataFrame) -> pl.DataFrame:
    """Order equal rows by how much they deserve to stay (`place`), and count the purchases they are (`wanted`).

    There are as many as the fullest file shows, or as their distinct ids prove, whichever is more.
    """
    rows = rows.sort("source", "row")
    proofs = []
    for ids in ((), _IDS[:1], _IDS[1:], _IDS):
        name = "_".join(("new", *ids))
        nth = pl.int_range(pl.len()).over(*_EQUAL, *ids, "source")
        has_ids = pl.all_horizontal(True, *(pl.col(id_).is_not_null() for id_ in ids))
        rows = rows.with_columns((has_ids & pl.struct(*_EQUAL, *ids, nth.alias("nth")).is_first_distinct()).alias(name))
        proofs.append(name)
    return rows.sort(
        [*reversed(proofs[1:]), pl.col("amount").is_not_null(), proofs[0]], descending=True, maintain_order=True
    ).with_columns(
        wanted=pl.max_horizontal(pl.col(name).sum().over(_EQUAL) for name in proofs),
        place=pl.int_range(pl.len()).over(_EQUAL),
        other_row=pl.col("row").first().over(_EQUAL),
    )


def _inherited_amounts(ranked: pl.DataFrame) -> pl.DataFrame:
    """A row that stays without an amount takes that of a dropped twin."""
    stays, nth = pl.col("place") < pl.col("wanted"), pl.int_range(pl.len()).over(_EQUAL)
    heirs = ranked.filter(stays, pl.col("amount").is_null()).select("row", *_EQUAL, nth=nth)
    twins = ranked.filter(~stays, pl.col("amount").is_not_null()).select("amount", *_EQUAL, nth=nth)
    return heirs.join(twins, on=[*_EQUAL, "nth"]).select("row", "amount")


def _dropped(ranked: pl.DataFrame, dropped: pl.DataFrame) -> list[Fault]:
    kept = ranked.filter(pl.col("place") < pl.col("wanted"), pl.col("amount").is_not_null())
    cents = pl.col("amount").round(2)
    disagreeing = (
        dropped.filter(pl.col("amount").is_not_null())
        .join(kept, on=_EQUAL, how="semi")
        .join(kept, on=[*_EQUAL, cents], how="anti")
    )
    return [
        Fault("duplicate_dropped", dropped.join(disagreeing, on="row", how="anti")),
        Fault("duplicate_dropped.amount", disagreeing),
    ]


def _disagreement(rows: pl.DataFrame, *group: str) -> pl.DataFrame:
    """The rows of groups in which no one file holds all the quantities, each with a row of another file."""
    by_meter = pl.when(pl.col("meter_id").is_not_null().all().over(group)).then("meter_id")
    keys = [*group, "meter"]
    rows = rows.with_columns(meter=by_meter).with_columns(in_file=pl.col("value").n_unique().over(*keys, "source"))
    is_first_file = pl.col("source") == pl.col("source").first().over(keys)
    return (
        rows.filter(pl.col("value").n_unique().over(keys) > pl.col("in_file").max().over(keys))
        .sort("source", "row")
        .with_columns(
            is_first_file=is_first_file,
            other_row=pl.when(is_first_file)
            .then(pl.col("row").last().over(keys))
            .otherwise(pl.col("row").first().over(keys)),
        )
    )


def _differing(rows: pl.DataFrame) -> list[Fault]:
    is_charge, is_later = pl.col("is_charge"), ~pl.col("is_first_file")
    invoiced = _disagreement(rows.filter(pl.col("invoice_id").is_not_null()), "slot", "is_charge", "invoice_id")
    doubtful = _disagreement(rows.filter(~is_charge).join(invoiced, on="row", how="anti"), "slot")
    return [
        Fault("conflicting_rows", invoiced.filter(~is_charge)),
        Fault("possible_duplicate.charge", invoiced.filter(is_charge, is_later)),
        Fault("possible_duplicate.files", doubtful.filter(is_later)),
    ]


def _within_a_file(rows: pl.DataFrame) -> list[Fault]:
    group = [*_EQUAL, "source"]
    averages = rows.filter(pl.col("time_form") == "average", ~pl.col("is_charge"))
    rows = rows.filter(pl.col("value") != 0).filter(pl.struct(group).is_duplicated())
    # An id tells rows apart only if all of them have one.
    ids = [pl.when(pl.col(id_).is_not_null().all().over(group)).then(id_).alias(f"by_{id_}") for id_ in _IDS]
    group += [f"by_{id_}" for id_ in _IDS]
    is_later = pl.col("row") != pl.col("other_row")
    twins = rows.with_columns(ids).with_columns(other_row=pl.col("row").min().over(group)).filter(is_later)
    added = averages.with_columns(other_row=pl.col("row").min().over("slot", "source", "meter_id")).filter(is_later)
    return [
        Fault("possible_duplicate", twins),
        Fault("possible_duplicate.averages", added.join(twins, on="row", how="anti")),
    ]
