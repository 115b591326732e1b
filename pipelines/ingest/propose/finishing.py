"""Finishes a section's tables with what stands around them: titles, names, notes and the settings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from fuelswitch.pipelines.ingest.lexicon import is_blank, pattern, plain
from fuelswitch.pipelines.ingest.propose import totals
from fuelswitch.pipelines.ingest.propose.body import Body
from fuelswitch.pipelines.ingest.propose.columns import Column
from fuelswitch.pipelines.ingest.propose.given import given_for
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.lines import Line
from fuelswitch.pipelines.ingest.propose.names import Location
from fuelswitch.pipelines.ingest.propose.tables import Tables
from fuelswitch.pipelines.ingest.propose.unread import doubts_about
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, Proposal, toml_line
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, Place, TableRecipe
from fuelswitch.pipelines.ingest.terms.fuels import is_gas
from fuelswitch.pipelines.ingest.values.dates import ends_of, readings

# The Energy Conservation Act counts a gigajoule as 0.0258 kL of crude oil.
_GJ_PER_KL_OF_CRUDE = 1 / 0.0258


def finished(
    tables: Tables, lines: list[Line], stated: Mapping[str, str], place: Location, reader: Headings
) -> list[Proposal]:
    """`lines` are the section's, and `stated` is what its titles say."""
    draft, lexicon = tables.draft, reader.lexicon
    given = given_for(tables.needs, place, stated, reader)
    shared, doubts = {name: Place(text) for name, text in given.fields.items()}, [*tables.doubts, *given.doubts]
    is_told = tables.telling is not None and "furnace_id" not in shared
    if tables.telling and is_told:
        doubts += _tell_rows_apart(tables.telling, draft.body, shared, reader)
    sure = (
        name
        for name, text in given.fields.items()
        if name in stated or text in lexicon.sites or text in lexicon.furnaces
    )
    names = {*tables.needs.names, *sure}
    unread = [column for column in tables.unread if not (is_told and column is tables.telling)]
    doubts += doubts_about(unread, names, reader, is_across=len(draft.series) > 1)
    heat = draft.series[0].figures.columns.get("hhv_gj_per_unit")
    if heat and "is_net" in stated and not pattern("gross_note").search(heat[0].heading.text.replace("_", " ")):
        doubts.append(Doubt("bad_value.net"))
    if reader.is_purchases and draft.body.left_out:
        quantities = [
            each.figures.columns["quantity"][0] for each in draft.series if "quantity" in each.figures.columns
        ]
        doubts += totals.mismatches(replace(draft.body, lines=lines), quantities)
    labels = (
        *tables.headers,
        *(text for at, line in enumerate(lines) if at in draft.body.left_out for text in line.texts),
    )
    if "cumulative" in stated and draft.is_cross and not any(map(pattern("cumulative").search, labels)):
        doubts.append(Doubt("missing_column.running_totals", {"said": stated["cumulative"]}, "measure"))
    for column in (each.figures.columns["quantity"][0] for each in draft.series if "quantity" in each.figures.columns):
        header = " ".join(column.heading.text.split())
        if (
            reader.is_purchases
            and not draft.is_cross
            and pattern("cumulative").search(header)
            and not column.is_by_period
        ):
            details = {"source_column": header, "line": toml_line(header, "meter_reading")}
            doubts.append(Doubt("missing_column.cumulative", details))
    proposals = []
    for recipe, texts in zip(tables.recipes, tables.texts, strict=True):
        first_month = given.first_month or recipe.first_month
        table = replace(recipe, sheet=place.sheet, fields={**shared, **recipe.fields}, first_month=first_month)
        if reader.is_purchases:
            table = _by_legend(table, texts["furnace_id"], stated)
            table = _with_plain_gas(table, draft.body, stated, place, tables.headers, doubts, reader)
            table = _as_gross_heat(table, tables.headers, stated, doubts, reader)
        texts = texts | {name: {text} for name, text in given.fields.items()}
        times = frozenset(text for name in TIME_FIELDS for text in texts[name])
        about = _years(texts, reader), _subjects(texts, reader), "site_id" not in names
        proposals.append(Proposal(table, (), tables.headers, *about, times=times))
    errors = tuple(doubt for doubt in doubts if doubt.is_error)
    return [replace(found, doubts=errors if at else tuple(doubts)) for at, found in enumerate(proposals)]


def _tell_rows_apart(column: Column, body: Body, shared: dict[str, Place], reader: Headings) -> Iterator[Doubt]:
    """A column of labels that tells otherwise equal rows apart is never dropped."""
    header, site = column.heading.text, shared.get("site_id", Place()).text
    is_account = pattern("account").search(plain(header)) or pattern("passive").search(header) or "date" in body.fields
    if is_account and not (site and reader.context.register.needs_furnace(site)):
        shared["meter_id"] = Place(columns=(column.at,))
    else:
        values = ", ".join(list(column.counts)[:6])
        details = {"source_column": header, "values": values, "line": toml_line(header, "furnace_id")}
        yield Doubt("missing_column.tells_apart", details, "furnace_id")


def _by_legend(table: TableRecipe, furnaces: set[str], stated: Mapping[str, str]) -> TableRecipe:
    """With each furnace's fuel and unit, where a note such as `1号炉: 灯油(L)` gives them."""
    place, fields = table.fields.get("furnace_id"), dict(table.fields)
    for name in ("fuel", "unit"):
        said = {furnace: stated.get(f"{name} of {plain(furnace)}") for furnace in sorted(furnaces)}
        if (
            place
            and said
            and all(said.values())
            and not fields.keys() & {name, "quantity_in" if name == "unit" else name}
        ):
            written = {meant: text for text, meant in place.means}
            means = tuple((written.get(furnace, furnace), str(value)) for furnace, value in said.items())
            fields[name] = Place(means[0][1]) if place.text else place._replace(means=means)
    return replace(table, fields=fields) if len(fields) > len(table.fields) else table


def _with_plain_gas(
    table: TableRecipe,
    body: Body,
    stated: Mapping[str, str],
    place: Location,
    headers: tuple[str, ...],
    doubts: list[Doubt],
    reader: Headings,
) -> TableRecipe:
    """Plain "gas" in therms, cubic feet or an energy unit is natural gas."""
    lexicon, fuel = reader.lexicon, table.fields.get("fuel")
    unit = next(
        (table.fields[name] for name in ("unit", "quantity_in", "default_unit") if name in table.fields), Place("")
    )

    labels = {
        text for column in body.others if len(column.counts) < 30 for text in column.counts if reader.of(text).ranks
    }

    def taken(word: str, indexes: list[int]) -> str | None:
        units = {body.texts(unit.columns[0])[index] for index in indexes} if unit.columns else {unit.text or ""}
        fuels = {lexicon.plain_gas(word, lexicon.unit(text) or text) for text in units if not is_blank(text)}
        return fuels.pop() if len(fuels) == 1 else None

    if fuel and fuel.columns:
        texts = body.texts(fuel.columns[0])
        words = {text for text in set(texts) if text and lexicon.is_plain_gas(text) and not lexicon.fuel(text)}
        if words and is_gas(titled := lexicon.fuel_and_unit(stated.get("titled_fuel", ""))[0] or ""):
            fuel = fuel._replace(means=(*fuel.means, *((word, titled) for word in sorted(words))))
            return replace(table, fields={**table.fields, "fuel": fuel})
        means = [
            (word, found) for word in sorted(words) if (found := taken(word, body.having(fuel.columns[0], [word])))
        ]
        fuel = fuel._replace(means=(*fuel.means, *means)) if means else None
    elif fuel:
        is_plain = fuel.text and lexicon.is_plain_gas(fuel.text) and not lexicon.fuel(fuel.text)
        fuel = Place(found) if is_plain and (found := taken("gas", body.kept)) else None
    elif (
        "gas" in stated
        or any(map(pattern("gas").search, (*headers, place.stem, place.sheet or "", *labels)))
        or lexicon.unit(unit.text or "") == "therm"
        or any(map(pattern("gas_bill").search, headers))
    ):
        fuel = Place(found) if (found := taken("gas", body.kept)) else None
    if not fuel:
        return table
    doubts += (
        []
        if any(doubt.key == "spec_assumption.plain_gas" for doubt in doubts)
        else [Doubt("spec_assumption.plain_gas")]
    )
    return replace(table, fields={**table.fields, "fuel": fuel})


def _as_gross_heat(
    table: TableRecipe, headers: tuple[str, ...], stated: Mapping[str, str], doubts: list[Doubt], reader: Headings
) -> TableRecipe:
    """Crude-oil equivalents are converted, and net heat is reported."""
    place = table.fields.get("quantity")
    header = headers[place.columns[0]] if place and place.columns else ""
    unit = next((table.fields[name].text for name in ("unit", "default_unit") if name in table.fields), None)
    is_heat = reader.lexicon.unit(unit or "") in ("MJ", "GJ", "kWh", "MWh", "MMBtu") or "unit" not in table.fields
    if pattern("net_heat").search(header) or ("net_heat" in stated and "is_net" in stated and is_heat):
        doubts.append(Doubt("bad_value.net_heat"))
    if (
        "crude_equivalent" not in stated
        or "unit" not in stated
        or unit != stated["unit"]
        or reader.lexicon.unit(unit) != "kL"
    ):
        return table
    doubts.append(Doubt("spec_assumption.crude_equivalent"))
    return replace(table, fields={**table.fields, "unit": Place("GJ")}, scale=table.scale * _GJ_PER_KL_OF_CRUDE)


def _years(texts: Mapping[str, set[str]], reader: Headings) -> frozenset[int]:
    """The years that a table names, with a month's as its fiscal year."""
    start, year = reader.lexicon.settings.fiscal_year_start_month, reader.lexicon.as_of.year
    times = (text for name in TIME_FIELDS for text in texts[name] if len(text) > 3 or "R" in text)
    whens = (when for text in times for when in list(readings(ends_of(text)[0], "month", year).by_order.values())[:1])
    return frozenset(when.year - ((when.month or 12) < start) for when in whens if when.year)


def _subjects(texts: Mapping[str, set[str]], reader: Headings) -> frozenset[str]:
    fuels = {reader.lexicon.fuel_and_unit(text)[0] or text for text in texts["fuel"]}
    return frozenset(map(plain, fuels | texts["site_id"] | texts["furnace_id"])) - {""}
