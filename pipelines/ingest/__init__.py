"""The one reader of every input: containers to grids, grids to named columns, columns to checked values."""

from fuelswitch.pipelines.ingest.portfolio import Portfolio, language_of, open_portfolio, read_file, read_purchases
from fuelswitch.pipelines.ingest.table import Table

__all__ = ["Portfolio", "Table", "language_of", "open_portfolio", "read_file", "read_purchases"]
