"""The site or fuel in the name of a file or sheet. One site's files differ by time, fuel or version."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache

from fuelswitch.pipelines.ingest.lexicon import Lexicon, listed, pattern, plain
from fuelswitch.pipelines.ingest.propose.titles import TIME
from fuelswitch.pipelines.ingest.values.dates import month_named, sole_reading
from fuelswitch.schemas.words import fold

_DIGITS = re.compile("[0-9]+")
_JOINTS = re.compile(r"[_\s()\[\]【】]+")
_YEARS_BACK, _YEARS_IN_USE = 15, 5
_BACK_FILL = 5  # years by which as_of may lie before the files


@dataclass(frozen=True)
class Location:
    """A file and sheet. `sibling_names` are the names of all the workbook's sheets that hold a table."""

    file: str
    sheet: str | None = None
    sibling_names: tuple[str, ...] = ()

    @cached_property
    def stem(self) -> str:
        name = self.file.rpartition("/")[2]
        return plain(name.rpartition(".")[0] or name)


def site_of_file(
    place: Location, lexicon: Lexicon, *, drops_year: bool = False, drops_fuel: bool = False, is_long: bool = False
) -> str:
    """The file's name, less what tells a site's files apart: 川崎_2024年度.csv and 川崎_修正版.csv are one site."""
    if place.stem in lexicon.sites and not (lexicon.settings.sites or lexicon.settings.defaults.site_id):
        return place.stem
    stem, folders = place.stem, [plain(folder) for folder in place.file.split("/")[1:-1]]
    name = _shortened(lexicon.files, lexicon.as_of.year).get(stem, stem)
    if is_long and ends_in_month(place) and not lexicon.sites:  # Cape_May.csv holds more than one month
        return lexicon.own_site(stem) or lexicon.settings.defaults.site_id or stem
    name = _uncopied(_undated(name, drops_year=drops_year))
    barest = _undated(pattern("numbered_copy").sub("", name), drops_year=True)
    fuel = fuel_in_name(barest, lexicon) or ""
    if drops_fuel and fuel != name:
        name = _trimmed(name.replace(fuel, ""))
    sites = [folder for folder in folders if _undated(folder, drops_year=True) and not lexicon.fuel(folder)]
    if sites and (not sheet_label(_unworded(name)) or lexicon.fuel(name) or furnace_of_file(place, lexicon)):
        name = sites[-1]
    spellings = (stem, name, barest, _unworded(barest.replace(fuel, "")), *folders)
    for spelling in (*spellings[:2], place.file.rpartition("/")[2], *spellings[2:]):
        if own := lexicon.own_site(spelling):
            return own
    if lexicon.settings.defaults.site_id:
        return lexicon.own_site(lexicon.settings.defaults.site_id) or plain(lexicon.settings.defaults.site_id)
    # Files named for their time alone are one site's, as the rows of one purchases.csv are.
    unnamed = place.file.partition("/")[0] if "/" in place.file else stem
    return next((spelling for spelling in spellings if spelling in lexicon.sites), name or unnamed)


def ends_in_month(place: Location) -> bool:
    """Whether a name ends in a month's name without a year."""
    return "_" in place.stem and bool(month_named(fold(word := place.stem.rpartition("_")[2]))) and word.isalpha()


def fuel_in_name(name: str, lexicon: Lexicon) -> str | None:
    """The fuel of 川崎_A重油 or leeds_city_gas. In English it has to come last: coke_plant names something else."""
    name = _uncopied(_undated(name, drops_year=True))
    if {"to", *listed("switching")}.intersection(map(fold, _JOINTS.split(name))):
        return None
    endings = (name[at:] for at in (0, *(joint.end() for joint in _JOINTS.finditer(name))))
    fuels = {word for word in _JOINTS.split(name) if not word.isascii() and lexicon.fuel(word)}
    return None if len(fuels) > 1 else next(filter(lexicon.fuel, (*fuels, *filter(None, endings))), None)


def furnace_of_file(place: Location, lexicon: Lexicon) -> str | None:
    """In a site's folder, 1号炉.csv is a furnace's."""
    name = _uncopied(_undated(place.stem, drops_year=True))
    is_furnace = place.file.count("/") > 1 and "_" not in name and pattern("furnace_value").search(name)
    return name if is_furnace and name not in lexicon.sites and not lexicon.own_site(name) else None


def is_one_of_years(place: Location, lexicon: Lexicon) -> bool:
    """Whether other files differ from this one by a bare year alone, as 川崎_2024.csv does from 川崎_2025.csv."""
    name = _shortened(lexicon.files, lexicon.as_of.year).get(place.stem, place.stem)
    return place.stem not in lexicon.sites and len(TIME.findall(name)) < len(TIME.findall(place.stem))


def sheet_label(name: str) -> str:
    """What a sheet's name says beyond its time. Sheet1 says nothing."""
    label = _undated(plain(name), drops_year=True)
    is_month = bool(month_named(fold(label)))
    return "" if is_month or fold(label).rstrip("0123456789") in listed("plain_sheets") else label


@lru_cache(maxsize=4)
def _shortened(files: frozenset[str], this_year: int) -> dict[str, str]:
    """Each name without marks of a copy or a bare year. A number may be the site's, so other files must show it."""
    stems = {stem: _uncopied(stem) for stem in (Location(file).stem for file in files)}
    originals = {stem: pattern("numbered_copy").sub("", name) for stem, name in stems.items()}
    names = set(stems.values())
    stems = {stem: originals[stem] if originals[stem] in names else name for stem, name in stems.items()}

    def has_year(name: str, years_back: int) -> bool:
        years = (sole_reading(time["bare"], "month", this_year) for time in TIME.finditer(name) if time["bare"])
        return any(-_BACK_FILL <= this_year - when.year <= years_back for when in years if when and when.year)

    # site_2024 is an id where there is also a site_0001, and so are R1 and R2 where no later year follows them.
    current = {_DIGITS.sub("#", name) for name in names if has_year(name, _YEARS_IN_USE)}
    numbered = {_DIGITS.sub("#", name) for name in names if not has_year(name, _YEARS_BACK)}
    series = current - numbered
    yearly = {name: _undated(name, drops_year=True) for name in {*stems.values()} if _DIGITS.sub("#", name) in series}
    counts = Counter(yearly.values())
    return {stem: yearly[name] if counts[yearly.get(name, "/")] > 1 else name for stem, name in stems.items()}


def _undated(name: str, *, drops_year: bool) -> str:
    return _trimmed(TIME.sub(lambda time: "" if drops_year or not time["bare"] else time[0], name))


def _uncopied(name: str) -> str:
    return _trimmed(pattern("copy").sub("", name)) or name


def _unworded(name: str) -> str:
    """Without words such as 購入実績 or export, which any site's file may have."""
    return _trimmed(pattern("plain_words").sub("", name))


def _trimmed(name: str) -> str:
    """Without the joints and empty brackets that a word left behind."""
    return re.sub(r"[(\[【]\s*[)\]】]", "", name).strip(" _-.")
