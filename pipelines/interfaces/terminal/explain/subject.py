"""The furnace that was asked for, with its rows of the published tables."""

import unicodedata
from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from fuelswitch.pipelines.publish.published import PublishedRun
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.words import nearest

Row = dict[str, Any]
_MOST_NAMED = 12


@dataclass(frozen=True)
class Subject:
    furnace: Row
    fuels: pl.DataFrame
    monthly: pl.DataFrame
    monitoring: pl.DataFrame
    intensities: pl.DataFrame
    eligibility: pl.DataFrame
    # These two include what belongs to the whole site. `records` is None if the run did not write it.
    issues: pl.DataFrame
    records: pl.DataFrame | None
    settings: Row

    @property
    def is_monitored(self) -> bool:
        """Whether the yearly figures are twelve monitored months, not a plan."""
        return bool(self.furnace["basis"] == "monitored")

    @property
    def complete_months(self) -> list[date]:
        return self.monitoring.filter("is_complete")["month"].to_list()

    @property
    def latest_year(self) -> pl.DataFrame:
        return self.monitoring.filter("in_yearly_figures")

    @property
    def counted_months(self) -> list[date]:
        starts = months_named(self.furnace["counted_years"])
        return [month for start in starts for month in twelve_from(start)]

    def phase(self, name: str) -> list[Row]:
        return self.fuels.filter(pl.col("phase") == name).to_dicts()

    def bought_in(self, months: list[date]) -> pl.DataFrame:
        return self.monthly.filter(pl.col("month").is_in(months))

    def self_consumption_pct(self, fuel: str) -> float:
        return float(self.furnace["lng_self_consumption_pct"] or 0) if fuel == "lng" else 0.0


def months_named(text: str | None) -> list[date]:
    """From a list such as `2023-04, 2024-04`."""
    return [date.fromisoformat(f"{month}-01") for month in text.split(", ")] if text else []


def twelve_from(start: date) -> list[date]:
    return [date(start.year + month // 12, month % 12 + 1, 1) for month in range(start.month - 1, start.month + 11)]


def find_subject(run: PublishedRun, site: str, furnace: str | None) -> Subject:
    row = _register_row(run, _as_id(site), None if furnace is None else _as_id(furnace))
    at_site, is_its = pl.col("site_id") == row["site_id"], pl.col("furnace_id") == row["furnace_id"]
    is_of_site = pl.col("furnace_id").is_null()

    def own(name: str) -> pl.DataFrame:
        return run.table(name).filter(at_site, is_its).collect()

    # A furnace without a share takes nothing from whole-site rows, but one that was rejected may still spoil it.
    reaches = pl.lit(bool(row["share_pct"])) | (pl.col("fate") == "rejected")
    is_submetered = (is_its & pl.col("submeter_of").is_not_null()).any().over("fuel")
    reaches |= (pl.col("step") == "main_meter") & is_submetered
    return Subject(
        furnace=row,
        fuels=own("fuels"),
        monthly=own("monthly"),
        monitoring=own("monitoring"),
        intensities=own("intensities"),
        eligibility=own("eligibility"),
        issues=run.table("issues").filter(at_site, is_its | is_of_site).collect(),
        records=run.table("records").filter(at_site).filter(is_its | (is_of_site & reaches)).collect()
        if run.has_records
        else None,
        settings=run.manifest["settings"],
    )


def _as_id(typed: str) -> str:
    # Bytes that the terminal's encoding lacks arrive as lone surrogates, which polars cannot hold.
    return unicodedata.normalize("NFKC", typed.encode(errors="replace").decode()).strip()


def _register_row(run: PublishedRun, site: str, furnace: str | None) -> Row:
    furnaces = run.table("furnaces").collect()
    at_site = furnaces.filter(pl.col("site_id") == site)
    if at_site.is_empty():
        ids = furnaces["site_id"].unique(maintain_order=True)
        meant = dict(furnaces.select("site_name", "site_id").drop_nulls().iter_rows()) | {name: name for name in ids}
        if near := nearest(site, meant):
            raise Refusal("explain.no_site.near", site=site, hint=meant[near])
        raise Refusal("explain.no_site", site=site, known=_some(ids))
    ids = at_site["furnace_id"]
    if furnace is None:
        if at_site.height > 1:
            raise Refusal("explain.which_furnace", site=site, known=_some(ids))
        return at_site.row(0, named=True)
    if furnace not in ids:
        if near := nearest(furnace, ids):
            raise Refusal("explain.no_furnace.near", site=site, furnace=furnace, hint=near)
        raise Refusal("explain.no_furnace", site=site, furnace=furnace, known=_some(ids))
    return at_site.row(by_predicate=pl.col("furnace_id") == furnace, named=True)


def _some(ids: pl.Series) -> str:
    return ", ".join(ids.head(_MOST_NAMED)) + (", ..." if ids.len() > _MOST_NAMED else "")
