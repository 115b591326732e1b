"""The factor store: an in-memory DuckDB database, filled from the package's CSV files as it is asked."""

import hashlib
import tempfile
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from fuelswitch.factor_db.gas_suppliers import match_supplier, supplier_keys
from fuelswitch.factor_db.statistics import sd_from_interval
from fuelswitch.factor_db.tables import CONTRACTS, data_table, set_file
from fuelswitch.schemas.issues import Refusal

_OWN_ROWS = pl.Schema(
    {
        "factor_set": pl.String,
        "fuel": pl.String,
        "unit": pl.String,
        "hhv_gj_per_unit": pl.Float64,
        "co2_t_per_unit": pl.Float64,
        "source": pl.String,
    }
)
_SUPPLIER_FACTORS = pl.Schema(
    {
        "gas_supplier": pl.String,
        "co2_t_per_unit": pl.Float64,
        "factor_source": pl.String,
        "problem": pl.String,
        "hint": pl.String,
    }
)

_LOOKUP = """
WITH candidates AS (
    SELECT fuel, unit, hhv_gj_per_unit, co2_t_per_unit, factor_set, factor_source FROM factors
    UNION ALL
    SELECT fuel, own.unit, hhv_gj_per_unit, CASE WHEN is_biogenic THEN 0 ELSE co2_t_per_unit END,
           factor_set, concat_ws(': ', factor_set, source)
    FROM own_factors own LEFT JOIN fuels USING (fuel)
)
SELECT * FROM candidates
WHERE list_contains($chain, factor_set) AND hhv_gj_per_unit IS NOT NULL AND co2_t_per_unit IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY fuel ORDER BY list_position($chain, factor_set)) = 1
ORDER BY fuel
"""

# A named menu is an offer with credits or biogas in it. Ordinary customers have no menu, or the rest (残差).
_ORDINARY_GAS = """
SELECT supplier_id, supplier, area, basic_co2_t_per_thousand_m3 / size AS co2_t_per_unit, citation
FROM gas_suppliers, printed_units, documents
WHERE coalesce(menu, '残差') = '残差' AND volume_basis = '25 C, 100 kPa' AND document = 'gas-fy2025'
ORDER BY supplier_id, gas_suppliers.rowid
"""


class _ArrowStream:
    """Shows polars and DuckDB only each other's Arrow stream; they would otherwise go through pyarrow."""

    def __init__(self, table: Any) -> None:
        self._table = table

    def __arrow_c_stream__(self, requested_schema: object = None) -> Any:
        return self._table.__arrow_c_stream__(requested_schema)


class FactorStore:
    """The built-in sets, and `own_sets`: frames of fuel, unit, hhv_gj_per_unit, co2_t_per_unit and source."""

    def __init__(self, own_sets: Mapping[str, pl.DataFrame] | None = None) -> None:
        self._own_sets = dict(own_sets or {})
        self._loaded: set[str] = set()

    @cached_property
    def _database(self) -> duckdb.DuckDBPyConnection:
        database = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})
        own = [
            rows.with_columns(factor_set=pl.lit(name)).select(_OWN_ROWS.names()).cast(_OWN_ROWS)
            for name, rows in self._own_sets.items()
        ]
        database.from_arrow(_ArrowStream(pl.concat([_OWN_ROWS.to_frame(), *own]))).create("own_factors")
        self._load(database, ("printed_factors", "printed_units", "fuels", "documents"))
        database.execute(Path(__file__).with_name("factors.sql").read_text(encoding="utf-8"))
        return database

    def _load(self, database: duckdb.DuckDBPyConnection, tables: Sequence[str]) -> None:
        for name in tables:
            if name not in self._loaded:
                database.from_arrow(_ArrowStream(data_table(name))).create(name)
                self._loaded.add(name)

    def _query(self, sql: str, **parameters: object) -> pl.DataFrame:
        return pl.DataFrame(_ArrowStream(self._database.sql(sql, params=parameters)))

    def set_names(self) -> list[str]:
        return list(dict.fromkeys([*data_table("sets")["factor_set"], *self._own_sets]))

    def check_names(self, chain: Sequence[str]) -> None:
        for name in chain:
            if name not in self.set_names():
                raise Refusal("factors.unknown_set", name=name, known=", ".join(self.set_names()))

    def lookup(self, chain: Sequence[str]) -> pl.DataFrame:
        """For every fuel, the values of the first set in `chain` that has both a heating value and a CO2 factor."""
        self.check_names(chain)
        return self._query(_LOOKUP, chain=list(chain))

    def built_in_rows(self) -> pl.DataFrame:
        """Every row of every built-in set in factor units, with its source; also those that `lookup` passes over."""
        order = pl.col("factor_set").cast(pl.Enum(self.set_names()))
        return self._query("SELECT * FROM factors ORDER BY fuel").sort(order, maintain_order=True)

    def grid_average(self) -> tuple[float, str]:
        """Japan's national average grid factor in t per MWh, and its source."""
        row = self.lookup(["jp-shk-2024"]).row(by_predicate=pl.col("fuel") == "electricity", named=True)
        return row["co2_t_per_unit"], row["factor_source"]

    def gas_suppliers(self, names: Sequence[str]) -> pl.DataFrame:
        """The basic factor per thousand Nm3 for each distinct name, or the `problem` with it and a `hint`."""
        if not names:
            return _SUPPLIER_FACTORS.to_frame()
        self._load(self._database, ["gas_suppliers"])
        published = self._query(_ORDINARY_GAS)
        keys = supplier_keys(published, data_table("gas_supplier_names"))
        rows = []
        for name in dict.fromkeys(names):
            areas, problem, hint = match_supplier(name, keys, published)
            area = pl.col("area") if areas.height == 1 else pl.lit(None)
            who = pl.concat_str("supplier_id", "supplier", area, separator=" ", ignore_nulls=True)
            found = areas.select("co2_t_per_unit", source=pl.format("{}, basic factor of {}", "citation", who))
            rows.append((name, *(found.row(0) if found.height else (None, None)), problem, hint))
        return pl.DataFrame(rows, schema=_SUPPLIER_FACTORS, orient="row")

    def constant(self, name: str) -> float:
        return float(data_table("constants").filter(pl.col("name") == name)["value"].item())

    def spreads(self) -> pl.DataFrame:
        """Relative standard deviations of the samples in RIETI 14-J-047, for every fuel; null where it has none.

        Where the paper prints only the mean's interval and the number of samples, they are worked back from those.
        """
        means = data_table("printed_factors").filter(pl.col("factor_set") == "rieti-2013")
        hhv_sd = sd_from_interval(pl.col("hhv_low"), pl.col("hhv_high"), pl.col("hhv_samples"))
        carbon_sd = sd_from_interval(pl.col("carbon_low"), pl.col("carbon_high"), pl.col("carbon_samples"))
        return (
            data_table("fuels")
            .join(means.join(data_table("rieti_details"), on="fuel"), on="fuel", how="left", maintain_order="left")
            .select(
                "fuel",
                hhv_rel_sd=(pl.col("hhv_sample_sd") / pl.col("hhv_sample_mean")).fill_null(
                    hhv_sd / pl.col("hhv_gj_per_unit")
                ),
                carbon_rel_sd=carbon_sd / pl.col("carbon_t_per_gj"),
            )
        )

    def checksums(self, chain: Sequence[str]) -> dict[str, str]:
        """SHA-256 of the file of each built-in set in `chain`."""
        built_in = [name for name in chain if name in data_table("sets")["factor_set"]]
        return {name: hashlib.sha256(set_file(name).read_bytes()).hexdigest() for name in built_in}

    def export(self, path: Path) -> None:
        """Write every table, with its description, and the view `factors` to a DuckDB file, replacing `path`."""
        database = self._database
        self._load(database, list(CONTRACTS))
        for name, contract in CONTRACTS.items():
            database.execute(f"COMMENT ON TABLE {name} IS {duckdb.ConstantExpression(contract.description)}")
            for column, spec in contract.columns.items():
                database.execute(
                    f'COMMENT ON COLUMN {name}."{column}" IS {duckdb.ConstantExpression(spec.description)}'
                )
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, "factors.duckdb")
            database.execute(f"ATTACH {duckdb.ConstantExpression(str(draft))} AS export")
            try:
                database.execute("COPY FROM DATABASE memory TO export")
            finally:
                database.execute("DETACH export")
            draft.replace(path)
