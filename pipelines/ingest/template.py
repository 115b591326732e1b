"""A new portfolio: its settings, and Excel forms with drop-down lists that the reader takes as they are."""

import io
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from fuelswitch.factor_db.fuels import catalog
from fuelswitch.pipelines.ingest.portfolio import SETTINGS_FILE
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language, say, template

_FORMS = {
    "purchases.xlsx": (
        *("site_id", "furnace_id", "month", "fuel", "quantity", "unit", "amount", "fixed_amount"),
        *("meter_reading", "meter_multiplier", "opening_stock", "closing_stock"),
    ),
    "furnaces.xlsx": (
        *("site_id", "furnace_id", "furnace_type", "target_fuel"),
        *("target_price", "target_price_unit", "share_pct", "start_date", "capex"),
        *("first_service_date", "end_date", "site_language", "site_contact", "site_delay_days"),
    ),
}
_FUELS = (
    *("heavy_oil_a", "heavy_oil_b", "heavy_oil_c", "kerosene", "diesel", "lpg", "lng"),
    *("city_gas", "natural_gas", "steam_coal", "coke", "biomass", "electricity"),
)
# Ids are text, so that Excel leaves 007 alone.
_FORMATS = {"site_id": "@", "furnace_id": "@", "month": "yyyy-mm"}
_DATES = ("start_date", "first_service_date", "end_date")
_FORMATS |= dict.fromkeys(_DATES, "yyyy-mm-dd") | dict.fromkeys(("amount", "fixed_amount", "capex"), "#,##0")
_LAST_ROW = 50_000


def write_portfolio(folder: Path, lang: Language) -> list[Path]:
    """Write the files and return their paths. If one of them is there already, none is written."""
    files = {folder / SETTINGS_FILE: template("init.settings", lang).encode()}
    files |= {folder / name: _form(Path(name).stem, columns, lang) for name, columns in _FORMS.items()}
    try:
        if taken := next((path for path in files if path.exists()), None):
            raise Refusal("init.exists", path=taken)
        (folder / "purchases").mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            with path.open("xb") as file:
                file.write(content)
    except OSError as error:
        raise Refusal("init.unwritable", path=folder, reason=error.strerror) from None
    return list(files)


def _form(table: str, columns: Sequence[str], lang: Language) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(say(f"init.sheet.{table}", lang))
        bold = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
        for at, name in enumerate(columns):
            header, _, help_text = say(f"init.column.{name}", lang).partition(": ")
            sheet.set_column(at, at, 22, book.add_format({"num_format": _FORMATS.get(name, "General")}))
            sheet.write_string(0, at, header, bold)
            # A warning, not a stop: the lists hold the usual words, and the reader knows many more.
            advice = {"input_title": header, "input_message": help_text, "error_type": "warning"}
            sheet.data_validation(1, at, _LAST_ROW, at, _allowed(name, lang) | advice)
        sheet.freeze_panes(1, 0)
    return content.getvalue()


def _allowed(name: str, lang: Language) -> dict[str, Any]:
    if name in ("fuel", "target_fuel"):
        names = dict(catalog().select("fuel", f"name_{lang}").iter_rows())
        return {"validate": "list", "source": [names[fuel] for fuel in _FUELS]}
    if name in ("unit", "target_price_unit", "furnace_type"):
        return {"validate": "list", "source": say(f"init.choices.{name}", lang).split(", ")}
    if name in ("month", *_DATES):
        return {"validate": "date", "criteria": "between", "minimum": date(1950, 1, 1), "maximum": date(2099, 12, 31)}
    if name == "site_language":
        return {"validate": "list", "source": ["en", "ja"]}
    if name.endswith("_id") or name == "site_contact":
        return {"validate": "any"}
    return {"validate": "decimal", "criteria": "between", "minimum": -1e15, "maximum": 1e15}
