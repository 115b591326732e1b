"""A module for each section of the report. Each gives a `ReportSection`, or None where there is no data for it."""
