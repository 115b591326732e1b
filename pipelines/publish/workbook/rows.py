"""The published tables as the sheets' rows: numbered, in the reader's words and the Ministry's units."""

import polars as pl

from fuelswitch.factor_db.fuels import catalog
from fuelswitch.factor_db.units import GAS
from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.workbook.cells import CellWriter
from fuelswitch.pipelines.publish.workbook.columns import KEYS_PER_FURNACE
from fuelswitch.pipelines.publish.workbook.limits import LISTS, first_rows, shown_records
from fuelswitch.pipelines.publish.workbook.records import record_rows, with_record_sums
from fuelswitch.schemas.inputs import METHODS
from fuelswitch.schemas.messages import phrase, say
from fuelswitch.schemas.outputs import STATUSES
from fuelswitch.schemas.use import STATE

_IDS = ["site_id", "furnace_id"]
_FACTOR = ["fuel", "unit", "hhv_gj_per_unit", "co2_t_per_unit", "factor_source"]
_MONEY = (
    r"^((records_)?(price|fixed_cost)|cost|cost_saving|(baseline|project)_cost|(fixed_)?amount|(variable|fixed)_paid)$"
)
_LONGEST_CELL = 32_000
_IS_SWITCH, _IS_PLANNED = pl.col("method") == "fuel_switch", pl.col("basis").ne_missing("monitored")


def sheet_rows(results: Results, writer: CellWriter) -> dict[str, pl.DataFrame]:
    sites = results.table("sites").with_row_index("site_no", 1)
    furnaces = results.table("furnaces").with_row_index("no", 1)
    furnaces = furnaces.join(sites.select("site_id", "site_no"), on="site_id", maintain_order="left")
    fuels = results.table("fuels")
    factors = fuels.select(_FACTOR).unique().sort(_FACTOR, nulls_last=True).with_row_index("factor_no", 1)
    dated = results.tables["monthly"].select(*_IDS, "fuel").unique().with_columns(is_dated=True).collect()
    fuels = fuels.join(factors, on=_FACTOR, nulls_equal=True).join(dated, on=[*_IDS, "fuel"], how="left")
    fuels = _fuels(fuels, furnaces, writer)
    records = record_rows(shown_records(results), fuels, results.tables["monitoring"])
    fuels = with_record_sums(fuels, records)
    lists = {name: first_rows(results, name) for name in LISTS}
    lists["progress"] = lists["progress"].with_columns(pl.col("site_id").fill_null(writer.word("all_sites")))
    tables = {
        "results": _results(furnaces, fuels, writer),
        "sites": sites,
        "before": fuels.filter(pl.col("phase") == "baseline"),
        "after": fuels.filter(pl.col("phase") == "project"),
        "factors": factors,
        "records": records,
        **lists,
    }
    return {name: for_reader(rows, writer) for name, rows in tables.items()}


def _fuel_name(column: str, writer: CellWriter) -> pl.Expr:
    fuels = catalog()
    return pl.col(column).replace(fuels["fuel"], fuels[f"name_{writer.lang}"])


def for_reader(rows: pl.DataFrame, writer: CellWriter) -> pl.DataFrame:
    def translated(name: str, prefix: str, words: tuple[str, ...]) -> pl.Expr:
        return pl.col(name).replace({word: say(f"{prefix}.{word}", writer.lang) for word in words})

    shown = {
        **{name: _fuel_name(name, writer) for name in ("fuel", "target_fuel")},
        **{name: pl.col(name).replace(GAS, writer.word("gas_unit")) for name in ("unit", "project_unit")},
        "method": translated("method", "workbook.method", METHODS),
        "status": translated("status", "status", STATUSES),
        "result": translated("result", "workbook.result", ("pass", "fail", "unknown")),
        "state": translated("state", "coverage", tuple(STATE.categories)),
        "severity": translated("severity", "workbook.severity", ("error", "warning")),
    }
    # XML has no place for control characters, nor a cell for more than 32,767 letters.
    return rows.with_columns(**{name: words for name, words in shown.items() if name in rows}).with_columns(
        pl.col(_MONEY) / writer.money_scale,
        pl.col(pl.String).str.replace_all(r"[\p{Cc}\x{FFFE}\x{FFFF}]", " ").str.head(_LONGEST_CELL),
    )


def _fuels(fuels: pl.DataFrame, furnaces: pl.DataFrame, writer: CellWriter) -> pl.DataFrame:
    is_target, is_project = pl.col("fuel").eq_missing(pl.col("target_fuel")), pl.col("phase") == "project"
    is_replaced, is_lng = pl.col("method") == "furnace_replacement", pl.col("fuel") == "lng"
    share = pl.col("planned_biomass_share_pct")
    heat_pct = (
        pl.when(_IS_SWITCH)
        .then(100.0)
        .when(is_replaced)
        .then(100 - pl.col("planned_energy_saving_pct"))
        .when(is_target)
        .then(share)
        .otherwise(100 - share)
    )
    source = (
        pl.when(pl.col("quantity").is_null())
        .then(phrase("workbook.source.unrecorded", writer.lang))
        .when(~_IS_PLANNED & is_project)
        .then(phrase("workbook.source.monitored", writer.lang))
        .when(~_IS_PLANNED)
        .then(phrase("workbook.source.counterfactual", writer.lang))
        .when(is_project & _IS_SWITCH)
        .then(phrase("workbook.source.same_heat", writer.lang))
        .when(is_project)
        .then(phrase("workbook.source.plan", writer.lang))
        .when(pl.col("counted_years").is_null() | pl.col("is_dated").is_null())
        .then(phrase("workbook.source.average", writer.lang))
        .otherwise(phrase("workbook.source.years", writer.lang))
    )
    return (
        fuels.join(furnaces, on=_IDS)
        .sort("no", "phase", ~(is_target & is_project), "fuel")
        .with_columns(
            pl.when(_IS_PLANNED & is_lng).then(pl.col("lng_self_consumption_pct").fill_null(0)),
            key=pl.col("no") * KEYS_PER_FURNACE + pl.int_range(1, pl.len() + 1).over("no", "phase"),
            heat_gj=pl.when(_IS_PLANNED).then("baseline_energy_gj"),
            heat_pct=pl.when(_IS_PLANNED).then(heat_pct),
            price=pl.coalesce("variable_price", "price"),
            is_planned=_IS_PLANNED,
            is_credit_plan=_IS_PLANNED & ~_IS_SWITCH,
            is_planned_lng=_IS_PLANNED & is_lng,
            quantity_source=source,
            lacks_figure=(pl.col("co2_t") + pl.col("energy_gj")).is_null().cast(pl.Int8),
            lacks_price=(pl.col("cost").is_null() & pl.col("quantity").ne_missing(0)).cast(pl.Int8),
        )
        # Negative after the change, so that one number names a row of either sheet.
        .with_columns(fuel_key=pl.when(is_project).then(-pl.col("key")).otherwise("key"))
    )


def _results(furnaces: pl.DataFrame, fuels: pl.DataFrame, writer: CellWriter) -> pl.DataFrame:
    names = (
        fuels.filter(pl.col("phase") == "baseline")
        .select("no", baseline_fuels=_fuel_name("fuel", writer))
        .group_by("no")
        .agg(pl.col("baseline_fuels").str.join(", "))
    )
    is_ok = pl.col("status") == "ok"
    remark = (
        pl.when(~is_ok)
        .then("status_reason")
        .when(pl.col("project_co2_t").is_null())
        .then(phrase("workbook.remark.unrecorded", writer.lang))
        .when(~_IS_PLANNED)
        .then(phrase("workbook.remark.monitored", writer.lang))
        .when(~_IS_SWITCH)
        .then(phrase("workbook.remark.planned", writer.lang))
    )
    return furnaces.join(names, on="no", how="left", maintain_order="left").with_columns(
        has_leakage=(pl.col("method") == "coke_to_biomass") & pl.col("project_co2_t").is_not_null(),
        has_baseline=pl.col("baseline_co2_t").is_not_null(),
        has_project=pl.col("project_co2_t").is_not_null(),
        has_target=pl.col("project_quantity").is_not_null(),
        is_switch=is_ok & _IS_SWITCH,
        published_reduction_t="co2_reduction_t",
        is_ok=is_ok.cast(pl.Int8),
        is_costed=(is_ok & pl.col("cost_saving").is_not_null()).cast(pl.Int8),
        is_started=pl.col("is_started").cast(pl.Int8),
        remark=remark,
    )
