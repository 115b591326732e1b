"""A meter's readings among a record's columns: whether they give the use, or the quantity beside them does."""

from dataclasses import replace

from fuelswitch.pipelines.ingest.lexicon import pattern
from fuelswitch.pipelines.ingest.propose.arithmetic import is_sum
from fuelswitch.pipelines.ingest.propose.columns import Candidates
from fuelswitch.pipelines.ingest.propose.headings import OUR_NAME


def settle_readings(found: Candidates) -> None:
    if _is_bare_difference(found):
        [(_, difference)], [(_, reading)] = found.pop("quantity"), found["meter_reading"]
        reading.heading = replace(reading.heading, unit=reading.heading.unit or difference.heading.unit)
    elif "quantity" in found and "meter_reading" in found and _are_readings_spare(found):
        for name in ("meter_reading", "previous_reading", "meter_multiplier"):  # the bill has worked out the use
            found.pop(name, None)
    if "meter_reading" not in found:
        found.pop("previous_reading", None)
        if any(pattern("correction").search(column.heading.text) for _, column in found.get("meter_multiplier", ())):
            del found["meter_multiplier"]


def _is_bare_difference(found: Candidates) -> bool:
    """Whether the one quantity is the difference of the readings, to which their multiplier has yet to be applied."""
    names = ("quantity", "meter_reading", "previous_reading", "meter_multiplier")
    if any(len(found.get(name, ())) != 1 for name in names):
        return False
    quantity, reading, previous, multiplier = (found[name][0][1] for name in names)
    return is_sum(quantity, [reading, previous], [1, -1]) and bool({*multiplier.numbers} - {None, 1})


def _are_readings_spare(found: Candidates) -> bool:
    """Whether the quantities say it all. Beside a meter's first reading, any row with a reading alone needs it."""
    rank, readings = min(found["meter_reading"], key=lambda entry: entry[0])
    rows = zip(readings.numbers, *(column.cells for _, column in found["quantity"]), strict=False)
    return rank > OUR_NAME and sum(reading is not None and not any(given) for reading, *given in rows) < 2
