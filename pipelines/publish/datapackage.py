"""datapackage.json: the run's tables described as a Frictionless Data Package."""

from typing import Any

import polars as pl
from pandera.polars import DataFrameSchema

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.schemas.contract import dtypes_of, key_of
from fuelswitch.schemas.outputs import TABLES
from fuelswitch.schemas.star import foreign_keys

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
    links = [
        {"fields": [key.column], "reference": {"resource": key.parent, "fields": [key.parent_column]}}
        for key in foreign_keys(contract)
    ]
    # The specification allows no blank in a primary key.
    key = [] if any(contract.columns[name].nullable for name in key_of(contract)) else key_of(contract)
    schema = {"fields": fields, "primaryKey": key, "foreignKeys": links}
    return {
        "name": contract.name,
        "description": contract.description,
        "path": f"{contract.name}.{ending}",
        "format": ending,
        "mediatype": _MEDIA_TYPES[ending],
        **({"encoding": "utf-8", "dialect": {"delimiter": ","}} if ending == "csv" else {}),
        "schema": {name: part for name, part in schema.items() if part},
    }


def _field_type(dtype: pl.DataType) -> str:
    if dtype.is_numeric():
        return "integer" if dtype.is_integer() else "number"
    return "boolean" if dtype == pl.Boolean else "date" if dtype == pl.Date else "string"
