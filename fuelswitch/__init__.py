"""CO2 and cost of industrial furnaces before and after a change of fuel.

These names are the whole Python interface. The packages `schemas`, `factor_db` and `pipelines` are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Refusal", "Tables", "calculate"]

if TYPE_CHECKING:
    from fuelswitch.pipelines.interfaces.library import Refusal, Tables, calculate
else:
    # Loaded on first use, since the program has settings to make before polars and numpy load (see launch.py).
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fuelswitch' has no attribute '{name}'")
        return getattr(import_module("fuelswitch.pipelines.interfaces.library"), name)

    def __dir__() -> list[str]:
        return __all__
