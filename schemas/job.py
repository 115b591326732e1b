"""What a user asks of one run."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language

FORMATS = ("parquet", "csv", "xlsx", "html", "duckdb", "records")


@dataclass(frozen=True)
class Job:
    portfolio: Path
    out: Path = Path("outputs")
    as_of: date | None = None
    target_fuel: str | None = None
    formats: tuple[str, ...] = FORMATS
    strict: bool = False
    lang: Language | None = None
    # Sites are worked through in batches of about this many purchase rows, which bounds the memory.
    batch_rows: int = 1_000_000


def day_of(as_of: date | str | None) -> date | None:
    """A date given on the command line or from Python. Year first, so that it cannot be read in two ways."""
    if as_of is None:
        return None
    try:
        if not isinstance(as_of, date):
            text = re.sub(r"[/.]", "-", str(as_of).strip())
            as_of = datetime.strptime(text, "%Y%m%d" if text.isdigit() and len(text) == 8 else "%Y-%m-%d")
        if 1950 <= as_of.year <= 2099:
            return date(as_of.year, as_of.month, as_of.day)
    except ValueError:
        pass
    raise Refusal("refused.as_of", value=as_of)


def formats_of(written: str) -> tuple[str, ...]:
    names = [name.strip().lower() for name in written.split(",") if name.strip()]
    if not names or set(names) - set(FORMATS):
        raise Refusal("refused.formats", value=written, known=",".join(FORMATS))
    return tuple(name for name in FORMATS if name in names)
