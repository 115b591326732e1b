"""The steps of publishing, in order."""

import shutil
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Literal, Self

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish import commit
from fuelswitch.pipelines.publish.dimensions import with_dimensions
from fuelswitch.pipelines.publish.disk import NO_ROOM, disk_fault
from fuelswitch.pipelines.publish.formats import copy_run, cuts_of, write_run
from fuelswitch.pipelines.publish.future_dates import is_after_today, is_future_dated, names_future_run
from fuelswitch.pipelines.publish.history import with_comparison
from fuelswitch.pipelines.publish.manifest import read_manifest
from fuelswitch.pipelines.publish.output_folder import MANIFEST, OutputFolder, month_name
from fuelswitch.schemas.issues import Refusal, finding
from fuelswitch.schemas.job import Job
from fuelswitch.schemas.messages import say


@dataclass(frozen=True)
class Published:
    """A run whose folder has its place in `runs/`, and how the steps after that went."""

    results: Results
    folder: Path
    # None when `latest/` was not replaced; `note` or `failures` then says why.
    latest: Path | None
    note: str | None = None
    # A message for each later step that failed. Any of them gives exit status 4 and fails the flow.
    failures: tuple[str, ...] = ()

    def with_note(self, text: str) -> Self:
        return replace(self, note=f"{self.note} {text}" if self.note else text)

    def with_failure(self, text: str) -> Self:
        return replace(self, failures=(*self.failures, text))


def publish(results: Results, job: Job) -> Published:
    """Add what changed, and write the run, its month of history and `latest/`."""
    out = OutputFolder(job.out)
    try:
        with commit.locked(out):
            return _publish(results, job.formats, out)
    except Exception as error:
        if isinstance(error, Refusal) or (fault := disk_fault(error)) is None:
            raise
        key = "publish.no_room" if fault.errno in NO_ROOM else "publish.unwritable"
        raise Refusal(key, out=job.out, reason=_reason(fault)) from error


def _publish(results: Results, formats: tuple[str, ...], out: OutputFolder) -> Published:
    for path in (out.latest / MANIFEST, *out.history.glob("*.json")):
        read_manifest(path)  # Refuses a newer format before anything is touched.
    commit.recover(out)
    set_aside = commit.sweep(out)

    moment = datetime.now(UTC)
    shown = read_manifest(out.latest / MANIFEST) or {"as_of": "", "run_id": ""}
    is_future = is_future_dated(results.as_of, moment)
    standing = _standing(out, shown["as_of"], results.as_of, is_future)
    out = replace(out, is_for_future_run=is_future)
    if is_after_today(results.as_of, moment):
        results = results.with_findings(finding("future_as_of", day=results.as_of.isoformat()))
    results = with_dimensions(with_comparison(results, out))
    if not (cuts := cuts_of(results, formats)).is_empty():
        results = results.with_findings(cuts)
    with commit.drafted(out) as draft:
        written = write_run(results, formats, moment, out, draft)
        if standing == "newest":
            copy_run(written, draft.latest)
        elif standing == "future":
            shutil.rmtree(draft.history)

    folder, lang = out.runs / written.name, results.lang
    commit.place_run(out)
    is_latest = standing == "newest" and commit.place_latest(out)
    published = Published(results, folder, out.latest if is_latest else None)
    for message in results.table("issues").filter(code="other_portfolio", accepted=False)["message"]:
        published = published.with_note(message)
    if standing != "newest":
        published = published.with_note(say(f"publish.{standing}", lang, folder=folder, as_of=shown["as_of"]))
    elif not is_latest:
        published = published.with_failure(say("publish.held", lang, folder=folder))
    try:
        commit.place_history(out)
    except OSError as fault:
        published = published.with_failure(say("publish.history_held", lang, reason=_reason(fault)))
    if results.settings.keep_runs:
        commit.prune(out, results.settings.keep_runs, {folder.name, "" if is_latest else shown["run_id"]})
    for path in [*set_aside, *commit.sweep(out)]:
        published = published.with_note(say("publish.set_aside", lang, folder=path))
    return published


def _standing(
    out: OutputFolder, shown_as_of: str, as_of: date, is_future: bool
) -> Literal["newest", "backfill", "future"]:
    """Rank a run against those in the folder. A back-fill stays out of `latest/`; a future one, out of history too."""
    real_month_shown = "" if names_future_run(out.latest / MANIFEST) else shown_as_of[:7]
    if is_future:
        return "future" if real_month_shown or out.months() else "newest"
    return "backfill" if real_month_shown > month_name(as_of) else "newest"


def _reason(fault: OSError) -> str:
    path = fault.filename2 or fault.filename
    return f"{fault.strerror}: {path}" if path else fault.strerror or str(fault)
