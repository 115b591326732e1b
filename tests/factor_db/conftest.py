import polars as pl
import pytest

from fuelswitch.schemas.contract import dtypes_of
from fuelswitch.schemas.inputs import FATE, FUEL_SPECS


@pytest.fixture(scope="session")
def spec_rows():
    """Builds `fuel_specs` as the reader hands it over, from a dict for each row."""

    def build(*rows):
        frame = pl.DataFrame(list(rows), schema={**dtypes_of(FUEL_SPECS), "fate": FATE})
        return frame.with_row_index("source_row", offset=2).with_columns(source=pl.lit(0, pl.UInt32))

    return build
