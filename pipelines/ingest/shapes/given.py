"""The cells that a table has no column for, as its surroundings and [defaults] give them."""

from fuelswitch.pipelines.ingest.lexicon import Lexicon, listed, meanings, pattern, plain
from fuelswitch.pipelines.ingest.shapes.headings import Headings
from fuelswitch.pipelines.ingest.shapes.layout import TIME_COLUMNS, Layout
from fuelswitch.pipelines.ingest.shapes.names import (
    Place,
    fuel_in_name,
    furnace_of_file,
    is_one_of_years,
    sheet_label,
    site_of_file,
)
from fuelswitch.pipelines.ingest.shapes.surroundings import months_of, time_in
from fuelswitch.pipelines.ingest.values.dates import When, sole_reading
from fuelswitch.schemas.words import fold

_PASSED_ON = ("money", "tax_basis", "price_tax_basis", "price_unit", "first_month")


def given_for(layout: Layout, place: Place, stated: dict[str, str], reader: Headings) -> dict[str, str]:
    """`stated` is what the table's titles say."""
    lexicon, names, defaults = reader.lexicon, layout.names, reader.lexicon.settings.defaults
    label = sheet_label(place.sheet) if place.sheet else ""
    given: dict[str, str | None] = {name: stated.get(name) for name in _PASSED_ON}
    if "price_unit" in reader.kinds:
        given["price_unit"] = stated.get("price_unit") or defaults.price_unit
    times = _times_around(place, stated, lexicon) if reader.has_periods else {}
    if reader.has_periods:
        first = stated.get("first_of_year", "")
        given["titled_year"] = _year(times) or (first if first.endswith(f"年{layout.first_month}月") else None)
        if not names.intersection(TIME_COLUMNS):
            given |= _time_of_all_rows(times, place, stated, layout, lexicon)
        of_file = None if "site_id" in names else furnace_of_file(place, lexicon)
        is_furnace = label in lexicon.furnaces or pattern("furnace_value").search(label)
        given["furnace_id"] = stated.get("furnace_id") or (label if is_furnace else None) or of_file
    if reader.is_purchases:
        given["unit"] = stated.get("unit") or defaults.unit
    in_name = None
    if reader.is_purchases and "fuel" not in names:
        in_sheet, in_name = label if lexicon.fuel(label) else None, fuel_in_name(place.stem, lexicon)
        given["fuel"] = stated.get("fuel") or in_sheet or defaults.fuel or stated.get("titled_fuel") or in_name
    if "site_id" in reader.kinds and "site_id" not in names:
        drops_year = bool(layout.first_month) and list(times) == ["file"]
        named = site_of_file(place, lexicon, drops_year=drops_year, drops_fuel=bool(in_name))
        given["site_id"] = _site(place, label, stated.get("site_id"), named, reader)
    return {name: value for name, value in given.items() if value and name not in names}


def _site(place: Place, label: str, titled: str | None, named: str, reader: Headings) -> str | None:
    lexicon = reader.lexicon
    if own := lexicon.own_site(place.sheet or "") or lexicon.own_site(label):
        return own
    if label in lexicon.sites:
        return label
    if not reader.is_purchases:
        return titled or (None if reader.contract.columns["site_id"].nullable else lexicon.settings.defaults.site_id)
    is_sure = lexicon.own_site(place.stem) or (named in lexicon.sites and titled not in lexicon.sites)
    return named if is_sure else titled or named


def _times_around(place: Place, stated: dict[str, str], lexicon: Lexicon) -> dict[str, tuple[str, When]]:
    """The time that the sheet, the title and the file each name, nearest first."""
    sheet = place.sheet or ""
    texts = {
        "sheet": sheet and (sheet if fold(sheet) in meanings("words", "months") else time_in([sheet], lexicon)),
        "title": stated.get("time"),
        "file": time_in([place.stem], lexicon) or time_in(place.file.split("/")[1:-1], lexicon),
    }
    year = lexicon.as_of.year
    return {
        where: (text, when) for where, text in texts.items() if text and (when := sole_reading(text, "month", year))
    }


def _year(times: dict[str, tuple[str, When]]) -> str | None:
    """The year for months that have none. A copied sheet whose title still says last year leaves it open."""
    years = [(text, when) for text, when in times.values() if when.year]
    if not years or len({when.year for where, (_, when) in times.items() if where != "file" and not when.month}) > 1:
        return None
    # A sheet named 2024 under the title 2024年度 is that fiscal year.
    return next((text for text, when in years if when.is_fiscal and when.year == years[0][1].year), years[0][0])


def _time_of_all_rows(
    times: dict[str, tuple[str, When]], place: Place, stated: dict[str, str], layout: Layout, lexicon: Lexicon
) -> dict[str, str]:
    """No time column means 3-year averages, unless the table is plainly one month's, or one of several years'."""
    is_in_folder = "/" in place.file
    has_others = is_in_folder or len(place.sibling_names) > 1 or "has_others" in stated
    says_average = "is_average" in stated or any(word in fold(place.file) for word in listed("averages"))
    if any(word in fold(place.sheet or "") for word in listed("averages")):
        return {}
    quantities = (series.columns["quantity"] for series in layout.series if "quantity" in series.columns)
    is_yearly = any(pattern("yearly").search(plain(layout.headings[at].text)) for at in quantities)
    if "period" in stated and not says_average and not is_yearly:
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
        # A bare number in a file's name may be the site's.
        if has_others and (not text.isdigit() or where != "file" or is_one_of_years(place, lexicon)):
            return {"calendar_year": text}
    return {}


def _is_part(named: When, months: list[int]) -> bool:
    """Whether a file is named for a part of its title's period, rather than for the month that it was made in."""
    if not named.month:
        return months[-1] - months[0] > 12
    return not named.year or months[0] <= named.year * 12 + named.month <= months[-1]
