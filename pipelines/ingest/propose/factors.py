"""What a record's columns are multiplied by, so that all are in one unit and one money, and its parts add up."""

from fuelswitch.factor_db.units import units_per
from fuelswitch.pipelines.ingest.propose.amounts import sign_of
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.figures import IN_UNIT, Figures
from fuelswitch.pipelines.ingest.propose.headings import Headings


def factors_of(name: str, figures: Figures, reader: Headings) -> tuple[float, ...]:
    """One for each column of a figure, or none if all are 1."""
    columns = figures.columns[name]
    if name in IN_UNIT and figures.main:
        factors = [_in_unit_of(figures.main, column, reader) for column in columns]
    elif name in ("amount", "fixed_amount", "tax_amount", "unit_price"):
        first = figures.columns.get("amount", columns)[0] if name != "unit_price" else columns[0]
        factors = [
            _in_money_of(first, column, reader) * (sign_of(column) if at else 1) for at, column in enumerate(columns)
        ]
    else:
        return ()
    return () if set(factors) == {1} else tuple(float(f"{factor:.12g}") for factor in factors)


def _in_unit_of(main: Column, column: Column, reader: Headings) -> float:
    own, wanted = (reader.lexicon.sized_unit(each.heading.unit or "") for each in (column, main))
    return (units_per(own.unit, wanted.unit) or 1) * own.size / wanted.size if own and wanted else 1


def _in_money_of(first: Column, column: Column, reader: Headings) -> float:
    own, wanted = (reader.lexicon.money(each.heading.money or "") for each in (column, first))
    return own.scale / wanted.scale if own and wanted else 1
