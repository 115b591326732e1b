"""The possible answers to each kind of finding, as the lines of a recipe that they mean."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fuelswitch.factor_db.fuels import catalog
from fuelswitch.pipelines.ingest.recipes.proposal import toml_line
from fuelswitch.pipelines.ingest.recipes.recipe import IGNORE
from fuelswitch.pipelines.ingest.recipes.toml_form import toml_value
from fuelswitch.schemas.messages import Language, say
from fuelswitch.schemas.words import nearest

USUAL_FUELS = (
    *("city_gas", "natural_gas", "lpg", "lng", "heavy_oil_a", "heavy_oil_c"),
    *("kerosene", "diesel", "coke", "steam_coal", "electricity"),
)
USUAL_UNITS = (
    *("L", "kL", "kg", "t", "m3", "thousand m3", "Nm3", "thousand Nm3"),
    *("kWh", "MWh", "MJ", "GJ", "gal", "therm", "MMBtu", "short ton"),
)
_SETTINGS = {
    "bad_date.order": ("date_order", ("dmy", "mdy", "ymd")),
    "bad_date.year_name": ("fiscal_year_named_for", ("end", "start")),
    "bad_number.decimal_mark": ("decimal_mark", (".", ",")),
    "unreadable_file.encoding": ("encoding", ("cp932", "euc-jp", "cp1252", "cp1250", "gbk", "cp949", "cp874")),
}
_COLUMNS = {
    "missing_column.tells_apart": ("furnace_id", "site_id", "meter_id"),
    "missing_column.among_months": (IGNORE,),
    "missing_column.cumulative": ("meter_reading", IGNORE),
    "missing_column.measure": ("quantity", "amount", "unit_price", IGNORE),
}
_OF_SHEETS = ("conflicting_rows.sheet", "conflicting_rows.table", "mixed_periods.sheet")
_MOST_SITES = 30


@dataclass(frozen=True)
class Answer:
    """`lines` are TOML for the recipe of `file`."""

    label: str
    lines: str
    file: str


def answers_to(
    key: str, said: Mapping[str, Any], furnaces: Mapping[str, Sequence[str]], lang: Language
) -> Iterator[Answer]:
    """`said` has the finding's columns and its message's blanks, and `furnaces` are the register's by site."""
    file, site, code = said["source_file"], said["site_id"] or "", key.partition(".")[0]
    column, value, name = said["source_column"] or "", said["source_value"] or "", said.get("name", "")

    def shown(meaning: str) -> str:
        return str(dict(catalog().select("fuel", f"name_{lang}").iter_rows()).get(meaning, meaning))

    def words(table: str, word: str, meanings: Sequence[str], more: str = "") -> Iterator[Answer]:
        for meaning in dict.fromkeys(meanings):
            label = say(
                "answer.leave_out" if meaning == IGNORE else "answer.is", lang, word=word, meaning=shown(meaning)
            )
            yield Answer(label, f"[{table}]\n{toml_line(word, meaning)}\n{more}", file)

    def for_all(head: str, field: str, meanings: Sequence[str]) -> Iterator[Answer]:
        for meaning in meanings:
            label = say("answer.all", lang, meaning=shown(meaning))
            yield Answer(label, f"{head}{field} = {toml_value(meaning)}\n", file)

    table = "[[tables]]\n" + (f"sheet = {toml_value(said['source_sheet'])}\n" if said["source_sheet"] else "")
    if key in _SETTINGS:
        yield from for_all("", *_SETTINGS[key])
    elif key in _COLUMNS:
        yield from words("columns", column or value, _COLUMNS[key])
    elif key == "missing_column.rivals" and column != said["other"]:
        for chosen, other in ((column, said["other"]), (said["other"], column)):
            yield from words("columns", chosen, [name], toml_line(other, IGNORE) + "\n")
    elif key == "missing_column.unrecognised":
        yield from words("columns", column, [name, IGNORE])
    elif key in ("missing_column.needed", "missing_column.or_default"):
        yield from for_all("[defaults]\n", name, {"fuel": USUAL_FUELS, "unit": USUAL_UNITS}.get(name, ()))
        for header in (header for header in said["unused"].split(" | ") if header != "-"):
            yield from words("columns", header, [name])
    elif key == "missing_column.two_fuels":
        yield from for_all("[[tables]]\n", "fuel", [said["named"], said["default"]])
    elif key == "missing_column.sheet_site":
        yield Answer(say("answer.all", lang, meaning=said["source_sheet"]), f"[sites]\n{said['line']}\n", file)
    elif code == "unknown_fuel" and "line" in said:
        line, _, choices = said["line"].partition("  # ")
        likely = choices.split(" / ") if choices else [line.rpartition(" = ")[2].strip('"')]
        yield from words(
            "fuels", value, [*(fuel for fuel in likely if fuel != "..."), *([] if choices else USUAL_FUELS), IGNORE]
        )
    elif key in ("unknown_unit.name", "unknown_unit.header"):
        likely = [said["line"].rpartition(" = ")[2].strip('"')]
        yield from words("units", value.strip(), [*(unit for unit in likely if unit != "..."), *USUAL_UNITS])
    elif key == "unknown_furnace":
        yield from words("furnaces", said["furnace_id"], [*furnaces.get(site, ()), IGNORE])
    elif key == "unknown_furnace.site":
        sites = [*filter(None, [nearest(site, list(furnaces)[:5000])]), *list(furnaces)[:_MOST_SITES]]
        yield from words("sites", site, [*sites, IGNORE])
    elif key == "missing_column.running_totals":
        yield from for_all(table, "measure", ["meter_reading", "quantity"])
    elif key == "unallocated.no_shares":
        yield from for_all(table, "furnace_id", furnaces.get(site, ()))
    elif key in ("bad_date.which_year", "bad_date.named_year", "bad_date.fiscal_order"):
        for kind in ("calendar",) if key.endswith("order") else ("fiscal", "calendar"):
            yield Answer(say(f"answer.years.{kind}", lang), f'[[tables]]\nyears = "{kind}"\n', file)
    elif key in _OF_SHEETS and said["sheet"] not in (said["source_sheet"], "-"):
        for left_out in (said["source_sheet"], said["sheet"], None):
            sheets = [sheet for sheet in said["sheets_read"] if sheet != left_out]
            yield Answer(say("answer.sheets", lang, sheets=", ".join(sheets)), f"sheets = {toml_value(sheets)}\n", file)
    elif code == "conflicting_rows" and said.get("other_file") not in (None, file):
        for new, old in ((file, said["other_file"]), (said["other_file"], file)):
            yield Answer(say("answer.holds", lang, file=new, other=old), f"replaces = {toml_value(old)}\n", new)
    if code == "unreadable_file" or key == "missing_column.no_header":
        yield Answer(say("answer.skip", lang), "skip = true\n", file)
