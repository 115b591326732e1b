"""The fields that a table has no column for, as its titles, its names and [defaults] give them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from fuelswitch.pipelines.ingest.apply.places import written
from fuelswitch.pipelines.ingest.lexicon import Lexicon, listed, pattern, plain
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.names import (
    Location,
    fuel_in_name,
    furnace_of_file,
    is_one_of_years,
    sheet_label,
    site_of_file,
)
from fuelswitch.pipelines.ingest.propose.titles import months_of, time_named
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, toml_line
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS
from fuelswitch.pipelines.ingest.values.dates import When, month_named, sole_reading
from fuelswitch.pipelines.ingest.values.times_in_text import time_in
from fuelswitch.schemas.words import fold


@dataclass(frozen=True)
class Needs:
    """What the table itself has and lacks. `quantity` is that column's header."""

    names: frozenset[str]
    quantity: str = ""
    lacks_year: bool = False
    first_month: int | None = None
    is_long: bool = False
    # It has all twelve months.
    is_year: bool = False
    furnaces: frozenset[str] = frozenset()


@dataclass
class Given:
    fields: dict[str, str] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    # That of the year which a title gives by its first and last month.
    first_month: int | None = None


def given_for(needs: Needs, place: Location, stated: Mapping[str, str], reader: Headings) -> Given:
    """`stated` is what the table's titles say."""
    given, names = Given(), needs.names
    label = sheet_label(place.sheet) if place.sheet else ""
    times = (
        _times_around(place, stated, reader.lexicon)
        if reader.has_periods and (needs.lacks_year or not names & {*TIME_FIELDS})
        else {}
    )
    if reader.has_periods:
        _add_time(given, needs, times, place, stated, reader.lexicon)
    in_name = None
    if reader.is_purchases and "fuel" not in names:
        in_name = _add_fuel(given, place, label, stated, names, reader)
    if "site_id" in reader.kinds and "site_id" not in names:
        drops_year = needs.lacks_year and list(times) == ["file"]
        named = site_of_file(
            place, reader.lexicon, drops_year=drops_year, drops_fuel=bool(in_name), is_long=needs.is_long
        )
        if site := _site(place, label, stated, named, needs, reader):
            given.fields["site_id"] = site
    if (
        reader.has_periods
        and "furnace_id" not in names
        and (furnace := _furnace(place, label, stated, given, names, reader))
    ):
        given.fields["furnace_id"] = furnace
    if reader.is_purchases and _is_unplaced_sheet(place, label, given, stated, names, reader):
        given.doubts.append(Doubt("missing_column.sheet_site", {"line": toml_line(label, label)}, "site_id"))
    return given


def _add_fuel(
    given: Given, place: Location, label: str, stated: Mapping[str, str], names: frozenset[str], reader: Headings
) -> str | None:
    """Returns the fuel that ends the file's name, which is then no part of its site."""
    lexicon, context = reader.lexicon, reader.context
    in_name = fuel_in_name(place.stem, lexicon)
    is_to_come = any(word in fold(place.stem) for word in listed("switching")) or "_to_" in place.stem
    rest = place.stem
    for mention in context.mentions("site_id", rest)[:1]:
        rest = rest[: mention.start] + " " + rest[mention.end :]
    is_sited = (
        rest != place.stem
        or "site_id" in names
        or "site_id" in stated
        or not place.stem.isascii()
        or len(lexicon.sites) == 1
    )
    within = lexicon.fuel_in(rest) if is_sited and not is_to_come else None
    in_sheet = label and (
        label
        if lexicon.fuel_and_unit(label)[0]
        else reader.of(label).fuel or (not reader.of(label).furnace and lexicon.fuel_in(label))
    )
    in_folder = next((folder for folder in place.file.split("/")[1:-1] if lexicon.fuel(folder)), None)
    said, default = stated.get("fuel") or in_sheet or stated.get("titled_fuel"), lexicon.settings.defaults.fuel
    # Where other sheets are named for their fuels, the file's name speaks of those.
    is_by_sheet = label and any(lexicon.fuel_in(sheet_label(name)) for name in place.sibling_names)
    around = None if is_by_sheet else in_name or within or in_folder
    if fuel := said or default or around or stated.get("remarked_fuel"):
        given.fields["fuel"] = fuel
    if not said and default and in_name and lexicon.fuel(in_name) != lexicon.fuel(default):
        given.doubts.append(Doubt("missing_column.two_fuels", {"named": in_name, "default": default}))
    return in_name


def _site(
    place: Location, label: str, stated: Mapping[str, str], named: str, needs: Needs, reader: Headings
) -> str | None:
    lexicon, context, titled = reader.lexicon, reader.context, stated.get("site_id")
    if own := lexicon.own_site(place.sheet or "") or lexicon.own_site(label):
        return own
    if label in lexicon.sites:
        return label
    if not reader.is_purchases:
        return titled or (None if context.contract.columns["site_id"].nullable else lexicon.settings.defaults.site_id)
    if in_sheet := label and context.named("site_id", label):
        return in_sheet
    if lexicon.own_site(place.stem) or (named in lexicon.sites and titled not in lexicon.sites):
        return named
    if titled in lexicon.sites or not lexicon.sites or lexicon.settings.defaults.site_id:
        return titled or named
    in_names = (context.named("site_id", name) for name in (place.stem, *reversed(place.file.split("/")[1:-1])))
    if in_name := next(filter(None, in_names), None):
        return in_name
    other = titled or stated.get("other_site") or (named if pattern("site_value").search(named) else None)
    if other:
        return other
    # A register of one site needs no site in the file; nor do furnaces that only one site has.
    if len(lexicon.sites) == 1:
        return min(lexicon.sites)
    furnaces = needs.furnaces | ({stated["furnace_id"]} if "furnace_id" in stated else set())
    owners = [site for site, own in context.register.furnaces.items() if len(furnaces) > 1 and furnaces <= {*own}]
    return owners[0] if len(owners) == 1 else named


def _furnace(
    place: Location, label: str, stated: Mapping[str, str], given: Given, names: frozenset[str], reader: Headings
) -> str | None:
    lexicon, context = reader.lexicon, reader.context
    in_sheet = label and (
        context.named("furnace_id", label) or (label if pattern("furnace_value").search(label) else None)
    )
    own = context.register.furnaces.get(given.fields.get("site_id", "")) if lexicon.furnaces else None
    titled = stated.get("furnace_id")
    if titled in lexicon.furnaces and own and titled not in own:  # another site's
        titled = None
    if titled or in_sheet:
        return titled or in_sheet
    in_file = context.named("furnace_id", place.stem) if lexicon.furnaces and not place.stem.isdigit() else None
    if in_file and (in_file in (own or ()) or lexicon.settings.furnaces) and in_file != given.fields.get("site_id"):
        return in_file
    return None if "site_id" in names else furnace_of_file(place, lexicon)


def _is_unplaced_sheet(
    place: Location, label: str, given: Given, stated: Mapping[str, str], names: frozenset[str], reader: Headings
) -> bool:
    """Sheets named for sites must not be added up as one site."""
    if not label or "site_id" in names or "site_id" in stated:
        return False
    lexicon = reader.lexicon
    is_explained = label in given.fields.values() or reader.of(label).says_something or lexicon.own_site(label)
    is_one_site = lexicon.settings.defaults.site_id or given.fields["site_id"] in lexicon.sites
    has_others = len({sheet_label(name) for name in place.sibling_names}) > 1
    return has_others and not (is_explained or is_one_site or lexicon.own_site(place.sheet or ""))


def _add_time(
    given: Given,
    needs: Needs,
    times: dict[str, tuple[str, When]],
    place: Location,
    stated: Mapping[str, str],
    lexicon: Lexicon,
) -> None:
    own = needs.names & {*TIME_FIELDS}
    if not own:
        given.fields |= _time_of_all_rows(times, place, stated, needs, lexicon)
    elif "day" in own and "month" not in own and (months := [text for text, when in times.values() if when.month]):
        given.fields["month"] = months[0]
    month = given.fields.get("month")
    is_yearless = month and not (sole_reading(month, "month", lexicon.as_of.year) or When(None)).year
    if (is_yearless or (needs.lacks_year and not month)) and not own & {*YEAR_FIELDS}:
        if "first_of_year" in stated:
            given.fields["year"], _, first = stated["first_of_year"].partition("-")
            given.first_month = int(first)
        elif year := _year(times):
            given.fields["year"] = year
            if needs.is_year and _may_be_named_for_its_end(year, needs.first_month, lexicon):
                given.doubts.append(Doubt("bad_date.year_name", {"source_value": year}, "year"))
    # Rows without a time count as a year's, so the figures of a month, a half-year or three years must not pass.
    if needs.quantity and not ({*own, *given.fields} & {*TIME_FIELDS}) - {*YEAR_FIELDS}:
        header = plain(needs.quantity)
        is_part = pattern("part_year").search(stated.get("other_span", ""))
        is_yearly = "is_average" in stated or own or pattern("annual" if is_part else "yearly").search(header)
        if (
            said := needs.quantity
            if pattern("monthly").search(header)
            else None
            if is_yearly
            else stated.get("other_span")
        ):
            given.doubts.append(Doubt("missing_column.part_year", {"said": said}, "month"))


def _may_be_named_for_its_end(year: str, first_month: int | None, lexicon: Lexicon) -> bool:
    """Where years begin in July or October, FY2025 is mostly the one that ends in 2025."""
    is_said = "fiscal_year_named_for" in lexicon.settings.model_fields_set
    is_other_year = first_month in (7, 10) and first_month != lexicon.settings.fiscal_year_start_month
    return is_other_year and not is_said and bool(re.fullmatch(r"(?i)fy\W?[0-9]+", year))


def _times_around(place: Location, stated: Mapping[str, str], lexicon: Lexicon) -> dict[str, tuple[str, When]]:
    """The time that a caption, the sheet, the title and the file each name, nearest first."""
    year = lexicon.as_of.year

    def in_name(name: str) -> str | None:
        if bool(month_named(fold(name))) or (
            len(name) > 2 and sole_reading(name, "month", year) and not name.isdigit()
        ):
            return name
        when = time_in(name, year)
        return time_named([name], lexicon) or (written(when) if when and not when.day and when.year else None)

    texts = {
        "caption": stated.get("caption_time"),
        "sheet": place.sheet and in_name(place.sheet),
        "title": stated.get("time"),
        "file": in_name(place.stem) or time_named(place.file.split("/")[1:-1], lexicon),
    }
    return {
        where: (text, when) for where, text in texts.items() if text and (when := sole_reading(text, "month", year))
    }


def _year(times: dict[str, tuple[str, When]]) -> str | None:
    """The year for months that have none. A copied sheet whose title still says last year leaves it open."""
    years = [(text, when) for text, when in times.values() if when.year]
    rivals = {
        when.year for where, (_, when) in times.items() if where in ("sheet", "title") and when.year and not when.month
    }
    if not years or (len(rivals) > 1 and "caption" not in times):
        return None
    # A sheet named 2024 under the title 2024年度 is that fiscal year.
    return next((text for text, when in years if when.is_fiscal and when.year == years[0][1].year), years[0][0])


def _time_of_all_rows(
    times: dict[str, tuple[str, When]], place: Location, stated: Mapping[str, str], needs: Needs, lexicon: Lexicon
) -> dict[str, str]:
    """No time column means 3-year averages, unless the table is plainly one month's, or one of several years'."""
    is_in_folder = "/" in place.file
    has_others = is_in_folder or len(place.sibling_names) > 1 or "has_others" in stated
    says_average = "is_average" in stated or any(word in fold(place.file) for word in listed("averages"))
    if any(word in fold(place.sheet or "") for word in listed("averages")):
        return {}
    if "period" in stated and not says_average and not pattern("yearly").search(plain(needs.quantity)):
        months = months_of(stated["period"], lexicon)
        is_one_of_sheets = "sheet" in times and len(place.sibling_names) > 1
        if not is_one_of_sheets and not (is_in_folder and "file" in times and _is_part(times["file"][1], months)):
            return {"period": stated["period"]}
        times = {where: time for where, time in times.items() if where != "title"}
    for where, (text, when) in times.items():
        if (says_average and where != "sheet") or (where == "file" and not is_in_folder):
            continue
        if when.month:
            return {"month": text}
        if when.part and where != "title":
            year = None if when.year else _year(times)
            return {"quarter": text} | ({"year": year} if year else {})
        # A bare number in a file's name may be the site's.
        if has_others and (not text.isdigit() or where != "file" or is_one_of_years(place, lexicon)):
            return {"year": text}
    return {}


def _is_part(named: When, months: list[int]) -> bool:
    """Whether a file is named for a part of its title's period, rather than for the month that it was made in."""
    if not named.month:
        return months[-1] - months[0] > 12
    return not named.year or months[0] <= named.year * 12 + named.month <= months[-1]
