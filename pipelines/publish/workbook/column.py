"""A column of a sheet that is a table."""

from dataclasses import dataclass

from fuelswitch.pipelines.publish.workbook.cells import Style


@dataclass(frozen=True)
class Column:
    name: str
    style: Style = "text"
    width: int = 15
    formula: str | None = None
    # Flags among the rows' columns: where the formula applies (else everywhere), and where a value may be changed.
    live_if: str | None = None
    input_if: str | None = None
    # Of the header's wording, if not the name.
    label: str | None = None


IDS = (Column("site_id", width=16), Column("furnace_id", width=16))
METHOD = Column("method", width=24)
