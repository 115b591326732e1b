"""Rows that stand twice: overlapping exports, corrected invoices, and two tanker loads in a day."""

import polars as pl

from fuelswitch.pipelines.checks.faults import RowFault
from fuelswitch.pipelines.ingest.batches.batch import Batch
from fuelswitch.pipelines.use.charges import with_charge_kinds
from fuelswitch.pipelines.use.corrected_copies import rows_of_corrected_copies
from fuelswitch.pipelines.use.step import Changes, Step
from fuelswitch.schemas.use import optional, step_contract, step_named

_IDS = ("invoice_id", "meter_id")
_EQUAL = ("slot", "is_charge", "value")
_MONEY = ("amount", "fixed_amount")


def drop_repeats(rows: pl.DataFrame, batch: Batch) -> Changes:
    """Count a row that stands in several files once. The rows are sorted by `slot`, so only neighbours can repeat."""
    slot = pl.col("slot")
    shares_slot = rows.select((slot == slot.shift()) | (slot == slot.shift(-1))).to_series()
    if not shares_slot.any():
        return Changes(rows.clear())
    alike = rows.filter(shares_slot).with_columns(
        *map(batch.of_row, _IDS),
        *(optional(rows, name) for name in ("step", "related_row", "fixed_amount")),
        is_charge=pl.col("quantity").is_null(),
        # Rounding lets 14,000 L equal 14 kL.
        value=pl.coalesce("quantity", "amount").round_sig_figs(11),
    )
    across = alike.filter(pl.col("source").min().over("slot") != pl.col("source").max().over("slot"))
    if across.is_empty():
        return Changes(across, _within_a_file(alike, batch))
    ranked = _ranked(across)
    dropped = ranked.filter(pl.col("place") >= pl.col("wanted"))
    faults = [
        *_dropped(ranked, dropped),
        *_differing(across, batch),
        *_within_a_file(alike.join(dropped, on="row", how="anti", maintain_order="left"), batch),
    ]
    repeated = dropped.with_columns(step=step_named("repeated"), related_row="other_row")
    return Changes(pl.concat([repeated, _with_duplicates_amounts(ranked)], how="diagonal").sort("slot", "row"), faults)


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


def _with_duplicates_amounts(ranked: pl.DataFrame) -> pl.DataFrame:
    """The rows that stay without an amount, each with that of a dropped duplicate."""
    stays, nth = pl.col("place") < pl.col("wanted"), pl.int_range(pl.len()).over(_EQUAL)
    unpriced = ranked.filter(stays, pl.col("amount").is_null()).drop(_MONEY).with_columns(nth=nth)
    duplicates = ranked.filter(~stays, pl.col("amount").is_not_null()).select(*_MONEY, *_EQUAL, nth=nth)
    return unpriced.join(duplicates, on=[*_EQUAL, "nth"])


def _dropped(ranked: pl.DataFrame, dropped: pl.DataFrame) -> list[RowFault]:
    kept = ranked.filter(pl.col("place") < pl.col("wanted"), pl.col("amount").is_not_null())
    cents = pl.col("amount").round(2)
    disagreeing = (
        dropped.filter(pl.col("amount").is_not_null())
        .join(kept, on=_EQUAL, how="semi")
        .join(kept, on=[*_EQUAL, cents], how="anti")
    )
    return [
        RowFault("duplicate_dropped", dropped.join(disagreeing, on="row", how="anti")),
        RowFault("duplicate_dropped.amount", disagreeing),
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


def _differing(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    is_charge, is_later = pl.col("is_charge"), ~pl.col("is_first_file")
    invoiced = _disagreement(rows.filter(pl.col("invoice_id").is_not_null()), "slot", "is_charge", "invoice_id")
    doubtful = _disagreement(rows.filter(~is_charge).join(invoiced, on="row", how="anti"), "slot")
    corrected = rows_of_corrected_copies(doubtful, rows.filter(~is_charge), batch)
    doubtful = doubtful.join(corrected, on="row", how="anti")
    return [
        RowFault("conflicting_rows.copy", corrected),
        RowFault("conflicting_rows", invoiced.filter(~is_charge)),
        RowFault("possible_duplicate.charge", invoiced.filter(is_charge, is_later)),
        RowFault("possible_duplicate.files", doubtful.filter(is_later)),
    ]


def _within_a_file(rows: pl.DataFrame, batch: Batch) -> list[RowFault]:
    group = [*_EQUAL, "source"]
    if batch.has("charge_type"):
        # Loads or known charges of different names were not entered twice. Gas under unknown names may have been.
        is_told_apart = ~pl.col("is_piped") | pl.col("is_charge") | pl.col("kind").is_not_null()
        rows = with_charge_kinds(rows, batch).with_columns(pl.when(is_told_apart).then("charge_type"))
        group.append("charge_type")
    averages = rows.filter(pl.col("time_form") == "average", ~pl.col("is_charge"))
    rows = rows.filter(pl.col("value") != 0).filter(pl.struct(group).is_duplicated())
    # An id tells rows apart only if all of them have one.
    ids = [pl.when(pl.col(id_).is_not_null().all().over(group)).then(id_).alias(f"by_{id_}") for id_ in _IDS]
    group += [f"by_{id_}" for id_ in _IDS]
    is_later = pl.col("row") != pl.col("other_row")
    duplicates = rows.with_columns(ids).with_columns(other_row=pl.col("row").min().over(group)).filter(is_later)
    added = averages.with_columns(other_row=pl.col("row").min().over("slot", "source", "meter_id")).filter(is_later)
    return [
        RowFault("possible_duplicate", duplicates),
        RowFault("possible_duplicate.averages", added.join(duplicates, on="row", how="anti")),
    ]


STEP = Step(drop_repeats, step_contract("repeats", "fixed_amount", "related_row", "step"))
