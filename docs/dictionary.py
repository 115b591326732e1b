"""Writes the tables of columns and codes into the docs, from the contracts. Run it with `make docs`."""

from pathlib import Path

from pandera.polars import DataFrameSchema

from fuelswitch.schemas import inputs, outputs
from fuelswitch.schemas.contract import key_of
from fuelswitch.schemas.issues import ERRORS, WARNINGS

MARK = "<!-- From here on, written from the contracts by `make docs`. -->"
_TYPES = {"Float64": "number", "Int64": "integer", "Int32": "integer", "Boolean": "true/false", "Date": "date"}


def _section(contract: DataFrameSchema, *, is_input: bool) -> str:
    key = key_of(contract)
    lines = [f"### {contract.name}", "", str(contract.description)]
    if key:
        lines[-1] += f" Key: {', '.join(f'`{name}`' for name in key)}."
    lines += ["", "| column | type | meaning |", "|---|---|---|"]
    for name, spec in contract.columns.items():
        kind = _TYPES.get(str(spec.dtype.type), "text") + (", required" if is_input and not spec.nullable else "")
        lines.append(f"| `{name}` | {kind} | {spec.description} |")
    return "\n".join(lines)


def _codes() -> str:
    rows = [f"| `{code}` | error | {meaning} |" for code, meaning in ERRORS.items()]
    rows += [f"| `{code}` | warning | {meaning} |" for code, meaning in WARNINGS.items()]
    return "\n".join(["| code | severity | meaning |", "|---|---|---|", *rows])


def pages() -> dict[Path, str]:
    """Each page as it should be: its own text up to the mark, then what is generated."""
    read = (inputs.PURCHASES, *inputs.SIDE_TABLES, inputs.OWN_FACTORS)
    generated = {
        "inputs.md": [_section(contract, is_input=True) for contract in read],
        "outputs.md": [_section(contract, is_input=False) for contract in (*outputs.TABLES, outputs.RECORDS)],
        "rules.md": [_codes()],
    }
    paths = {Path(__file__).with_name(name): parts for name, parts in generated.items()}
    return {
        path: "\n\n".join([path.read_text(encoding="utf-8").partition(MARK)[0] + MARK, *parts]) + "\n"
        for path, parts in paths.items()
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8", newline="\n")
