"""datapackage.json: the run's tables described as a Frictionless Data Package."""

from typing import Any

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.schemas.contract import dtypes_of, key_of
from fuelswitch.schemas.outputs import TABLES

_MEDIA_TYPES = {"csv": "text/csv", "parquet": "application/vnd.apache.parquet"}


def datapackage_of(results: Results, files: list[str]) -> dict[str, Any]:
    """Each table once, as CSV if there is one. A package needs a resource, so without tables it lists the files."""
    ending = "csv" if "furnaces.csv" in files else "parquet"
    tables = [_resource(contract, ending) for contract in TABLES if f"{contract.name}.{ending}" in files]
    return {
        "name": "fuelswitch",
        "title": results.settings.name or "fuelswitch",
        "description": f"CO2 and cost of furnaces before and after a change of fuel, as of {results.as_of}.",
        "resources": tables or [{"name": name, "path": name, "type": "file"} for name in files],
    }


def _resource(contract: DataFrameSchema, ending: str) -> dict[str, Any]:
    fields = [
        {"name": name, "type": _field_type(dtype), "description": contract.columns[name].description}
        for name, dtype in dtypes_of(contract).items()
    ]
    return {
        "name": contract.name,
        "description": contract.description,
        "path": f"{contract.name}.{ending}",
        "format": ending,
        "mediatype": _MEDIA_TYPES[ending],
        **({"encoding": "utf-8", "dialect": {"delimiter": ","}} if ending == "csv" else {}),
        "schema": {"fields": fields, **({"primaryKey": key_of(contract)} if key_of(contract) else {})},
    }


def _field_type(dtype: pl.DataType) -> str:
    if dtype.is_numeric():
        return "integer" if dtype.is_integer() else "number"
    return "boolean" if dtype == pl.Boolean else "date" if dtype == pl.Date else "string"
