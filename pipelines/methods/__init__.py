"""The official methods. Each is a module with the interface of `Method`; `evaluate` runs them all."""

from fuelswitch.pipelines.methods.evaluation import evaluate
from fuelswitch.pipelines.methods.rates import target_rates

__all__ = ["evaluate", "target_rates"]
