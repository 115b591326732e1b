"""Each scenario's assumptions: the base's, with the keys that its overlay wrote."""

from fuelswitch.pipelines.ingest.reference.side_tables import SideTables
from fuelswitch.schemas.decisions import BASE_SCENARIO
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.settings import Economics, Scenario, Settings


def scenarios_of(settings: Settings, side: SideTables) -> dict[str, Scenario]:
    """With every key filled in, `base` first. None at all if the portfolio gives nothing to decide on."""
    if not (settings.economics or settings.scenarios or side.options.height or side.register["capex"].count()):
        return {}
    base = Scenario(**(settings.economics or Economics()).model_dump(), factor_sets=settings.factor_sets)
    scenarios = {BASE_SCENARIO: base}
    for name, overlay in settings.scenarios.items():
        if name.strip().casefold() == BASE_SCENARIO and overlay.model_fields_set:
            raise Refusal("decisions.base_scenario", name=name)
        scenarios[name] = base.model_copy(update=overlay.model_dump(exclude_unset=True))
    return scenarios
