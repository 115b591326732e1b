"""workbook.xlsx: the results as live formulas over their quantities, factors and prices, for a verifier."""

from fuelswitch.pipelines.publish.workbook.book import write_workbook
from fuelswitch.pipelines.publish.workbook.limits import cuts

__all__ = ["cuts", "write_workbook"]
