"""Recognises a run that was dated in the future, usually by a mistyped `--as-of`.

It is judged by when the run was published, so it stays future-dated once its month has come.
"""

import json
from datetime import date, datetime, timedelta
from pathlib import Path

from fuelswitch.pipelines.publish.disk import retried

# The time of publishing is kept in UTC, and no time zone is further ahead than this.
_FURTHEST_ZONE = timedelta(hours=14)


def is_after_today(as_of: date, published_at: datetime) -> bool:
    return as_of > (published_at + _FURTHEST_ZONE).date()


def is_future_dated(as_of: date, published_at: datetime) -> bool:
    """Whether the month of `as_of` had not begun. A later day of the current month holds nothing against later runs."""
    return is_after_today(as_of.replace(day=1), published_at)


def names_future_run(manifest: Path) -> bool:
    """Whether a manifest is that of a future-dated run. One that is missing or damaged is not."""
    if not manifest.is_file():
        return False
    try:
        run = json.loads(retried(manifest.read_bytes))
        return is_future_dated(date.fromisoformat(run["as_of"]), datetime.fromisoformat(run["created_at"]))
    except (ValueError, KeyError, TypeError):
        return False
