"""`fuelswitch explain`: the working for one furnace, from the published run alone."""

from fuelswitch.pipelines.interfaces.terminal.explain.explanation import print_explanation

__all__ = ["print_explanation"]
