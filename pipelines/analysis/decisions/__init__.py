"""Which furnaces to switch first: options, their economics, the best plan, and all of it under each scenario."""

from fuelswitch.pipelines.analysis.decisions.scenarios import scenarios_of
from fuelswitch.pipelines.analysis.decisions.stage import decide

__all__ = ["decide", "scenarios_of"]
