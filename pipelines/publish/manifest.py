"""manifest.json: what a run was made from, and which files it consists of."""

import json
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fuelswitch.pipelines.analysis.tables.results import Results
from fuelswitch.pipelines.publish.disk import retried
from fuelswitch.pipelines.publish.output_folder import run_id_at
from fuelswitch.schemas.issues import Refusal

# Raised when a release stores something new. An earlier release then refuses the folder: it would replace only the
# tables that it knows of a month, and leave the others as they were.
FORMAT_VERSION = 2

Manifest = dict[str, Any]


def manifest_of(
    results: Results, moment: datetime, formats: list[str], table_rows: dict[str, int], files: list[str]
) -> Manifest:
    inputs = results.sources.select("source_file", "sha256").drop_nulls().unique().sort("source_file")
    return {
        "format_version": FORMAT_VERSION,
        "version": version("fuelswitch"),
        "run_id": run_id_at(moment),
        "created_at": moment.isoformat(timespec="seconds"),
        "as_of": results.as_of.isoformat(),
        "language": results.lang,
        "formats": formats,
        "settings": results.settings.model_dump(mode="json")
        # A scenario is an overlay: its unwritten keys follow the base, not the defaults.
        | results.settings.model_dump(mode="json", include={"scenarios"}, exclude_unset=True),
        "inputs": dict(inputs.iter_rows()),
        "factor_sets": results.factor_checksums,
        "row_counts": results.row_counts,
        "table_rows": table_rows,
        "files": sorted(files),
    }


def write_json(content: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(content, ensure_ascii=False, indent=2) + "\n", encoding="utf-8", newline="\n")


def read_manifest(path: Path) -> Manifest | None:
    """None if the file is missing, damaged or not ours. One of a newer format is refused."""
    if not path.is_file():
        return None
    try:
        manifest = json.loads(retried(path.read_bytes))
        if manifest["format_version"] > FORMAT_VERSION:
            raise Refusal("publish.newer_format", path=path, found=manifest["format_version"], known=FORMAT_VERSION)
    except (ValueError, KeyError, TypeError):
        return None
    kinds = {"run_id": str, "as_of": str, "files": list}
    return manifest if all(isinstance(manifest.get(key), kind) for key, kind in kinds.items()) else None
