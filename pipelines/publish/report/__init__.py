"""The report for the board: one HTML file that needs nothing else."""

from fuelswitch.pipelines.publish.report.limits import cuts
from fuelswitch.pipelines.publish.report.page import write_report

__all__ = ["cuts", "write_report"]
