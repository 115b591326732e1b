"""`fuelswitch factors`: list the factors, show one fuel across the sets, export the store."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import duckdb
import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table

from fuelswitch.factor_db.fuels import catalog, fuel_names
from fuelswitch.factor_db.store import FactorStore
from fuelswitch.factor_db.tables import data_table
from fuelswitch.pipelines.interfaces.terminal.console import plain_console
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language, say
from fuelswitch.schemas.settings import Settings
from fuelswitch.schemas.words import fold, nearest

_FIGURES = {"hhv": ".3f", "co2": ".4f", "co2_per_gj": ".2f", "hhv_change": "+.1%", "co2_change": "+.1%"}
# Each line of `show_fuel` about the RIETI paper, with the figure that it cannot do without.
_RIETI_LINES = {
    "hhv_interval": "hhv_low",
    "carbon_interval": "carbon_low",
    "hhv_spread": "hhv_rel_sd",
    "carbon_spread": "carbon_rel_sd",
    "net": "lhv_gj_per_t",
    "hhv_2005": "hhv_2005",
    "carbon_2005": "carbon_2005",
}


def _console() -> Console:
    console = plain_console()
    if not console.is_terminal:
        # Keep a row on one line, for grep.
        console.width = 400
    return console


def _print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]], lang: Language) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for name in columns:
        table.add_column(
            say(f"factors.head.{name}", lang), justify="right" if name in _FIGURES else "left", overflow="fold"
        )
    for row in rows:
        cells = zip(columns, row, strict=True)
        table.add_row(*("-" if cell is None else format(cell, _FIGURES.get(name, "")) for name, cell in cells))
    _console().print(table)


def _print_frame(frame: pl.DataFrame, lang: Language) -> None:
    _print_table(frame.columns, frame.iter_rows(), lang)


def _list_sets(store: FactorStore, lang: Language) -> None:
    _print_table(["set", "use"], [(name, say(f"factors.set.{name}", lang)) for name in store.set_names()], lang)
    chain = Settings().factor_sets
    print(say("factors.default_chain", lang, chain=", ".join(chain)))
    rows = catalog().join(store.lookup(chain), on="fuel", maintain_order="left", suffix="_of_set")
    shown = {"unit": "unit_of_set", "hhv": "hhv_gj_per_unit", "co2": "co2_t_per_unit", "set": "factor_set"}
    _print_frame(rows.select("fuel", name=f"name_{lang}", **shown), lang)


def list_factors(set_name: str | None, lang: Language) -> None:
    """One set's rows; or the sets, and the factors that a run takes by default."""
    store = FactorStore()
    if set_name is None:
        _list_sets(store, lang)
        return
    store.check_names([set_name])
    rows = store.built_in_rows().filter(factor_set=set_name)
    shown = {"unit": "unit", "hhv": "hhv_gj_per_unit", "co2": "co2_t_per_unit", "place": "place"}
    _print_frame(rows.select("fuel", name="printed_name", **shown), lang)
    for (note,), noted in rows.drop_nulls("note").group_by("note", maintain_order=True):
        print(f"{', '.join(noted['fuel'])}: {say(f'factors.note.{note}', lang)}")
    document = data_table("sets").filter(factor_set=set_name)["document"].item()
    for constant in data_table("constants").filter(document=document).iter_rows(named=True):
        print("{printed_name}: {value} {unit} ({place})".format(**constant))
    for source in rows.select("publisher", "title", "url").unique(maintain_order=True).iter_rows():
        print(", ".join(filter(None, source)))


def _fuel_id(name: str) -> str:
    names = dict(fuel_names().iter_rows())
    fuel = {fold(known): fuel for known, fuel in names.items()}.get(fold(name))
    if fuel is not None:
        return str(fuel)
    if near := nearest(name, names):
        raise Refusal("factors.unknown_fuel_near", name=name, near=near)
    raise Refusal("factors.unknown_fuel", name=name)


def _print_rieti(store: FactorStore, fuel: str, printed_unit: str, lang: Language) -> None:
    details = (
        data_table("rieti_details")
        .join(store.spreads(), on="fuel")
        .row(by_predicate=pl.col("fuel") == fuel, named=True)
    )
    for line, figure in _RIETI_LINES.items():
        if details[figure] is not None:
            print("  " + say(f"factors.rieti.{line}", lang, unit=printed_unit, **details))


def show_fuel(name: str, lang: Language) -> None:
    """One fuel in every set that has it: the values, how they differ from the first set's, and their sources."""
    store, fuel = FactorStore(), _fuel_id(name)
    facts = catalog().row(by_predicate=pl.col("fuel") == fuel, named=True)
    print("{fuel}: {name_en} / {name_ja}".format(**facts))
    if facts["is_biogenic"]:
        print(say("factors.biogenic", lang))
    rows = store.built_in_rows().filter(fuel=fuel)
    if rows.is_empty():
        print(say("factors.in_no_set.generated" if facts["state"] == "electricity" else "factors.in_no_set", lang))
        return
    hhv, per_gj = pl.col("hhv_gj_per_unit"), 1000 * pl.col("co2_t_per_unit") / pl.col("hhv_gj_per_unit")
    is_compared = pl.int_range(pl.len()) > 0
    compared = rows.select(
        set="factor_set",
        unit="unit",
        hhv=hhv,
        hhv_change=pl.when(is_compared & (pl.col("unit") == pl.col("unit").first())).then(hhv / hhv.first() - 1),
        co2="co2_t_per_unit",
        co2_per_gj=per_gj,
        co2_change=pl.when(is_compared & (per_gj.first() > 0)).then(per_gj / per_gj.first() - 1),
    )
    _print_frame(compared, lang)
    for row in rows.iter_rows(named=True):
        print(f"{row['factor_set']}: {row['printed_name']}")
        print("  " + ", ".join(filter(None, (row["publisher"], row["title"], row["place"], row["url"]))))
        if row["printed_unit"] != row["unit"]:
            per = ", ".join(filter(None, (row["printed_unit"], row["volume_basis"])))
            print("  " + say("factors.printed_per", lang, unit=per))
        if row["note"]:
            print("  " + say(f"factors.note.{row['note']}", lang))
        if row["factor_set"] == "rieti-2013":
            _print_rieti(store, fuel, row["printed_unit"], lang)


def export_store(path: Path, lang: Language) -> None:
    """Write the store as a DuckDB file. An existing file is left alone: it may be somebody's database."""
    try:
        if path.exists():
            raise Refusal("factors.export_exists", path=path)
        path.parent.mkdir(parents=True, exist_ok=True)
        FactorStore().export(path)
    except (OSError, duckdb.IOException) as error:
        raise Refusal("factors.export_failed", path=path, reason=error) from error
    print(say("factors.exported", lang, path=path))
