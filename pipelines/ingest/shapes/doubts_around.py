"""What a table's titles and names leave open, or say against the way that it would be read."""

from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.shapes.doubts import Doubt, toml_line
from fuelswitch.pipelines.ingest.shapes.headings import Headings
from fuelswitch.pipelines.ingest.shapes.layout import TIME_COLUMNS, Layout
from fuelswitch.pipelines.ingest.shapes.names import Place, fuel_in_name, sheet_label


def doubts_around(
    place: Place, layout: Layout, given: dict[str, str], stated: dict[str, str], reader: Headings
) -> list[Doubt]:
    doubts = []
    if reader.is_purchases and _is_unplaced_sheet(place, layout, given, stated, reader):
        label = sheet_label(place.sheet or "")
        doubts.append(Doubt("missing_column.sheet_site", {"line": toml_line(label, label)}, "site_id"))
    if reader.has_periods and (said := _other_than_a_year(layout, given, stated)):
        doubts.append(Doubt("missing_column.part_year", {"said": said}, "month"))
    heat = layout.series[0].columns.get("hhv_gj_per_unit")
    if (
        heat is not None
        and "is_net" in stated
        and not pattern("gross_note").search(layout.headings[heat].text.replace("_", " "))
    ):
        doubts.append(Doubt("bad_value.net", {}))
    named, lexicon = "fuel" in given and fuel_in_name(place.stem, reader.lexicon), reader.lexicon
    if named and given["fuel"] == lexicon.settings.defaults.fuel and lexicon.fuel(named) != lexicon.fuel(given["fuel"]):
        doubts.append(Doubt("missing_column.two_fuels", {"named": named, "default": given["fuel"]}))
    return doubts


def _other_than_a_year(layout: Layout, given: dict[str, str], stated: dict[str, str]) -> str | None:
    """Rows without a time count as a year's, so the figures of a month, a half-year or three years must not pass."""
    times = {*layout.names, *given}.intersection(TIME_COLUMNS)
    if "quantity" not in layout.names or times - {"fiscal_year", "calendar_year"}:
        return None
    header = layout.headings[layout.series[0].columns["quantity"]].text
    if pattern("monthly").search(plain(header)):
        return header
    is_yearly = "is_average" in stated or layout.names & times or pattern("yearly").search(plain(header))
    return None if is_yearly else stated.get("other_span")


def _is_unplaced_sheet(
    place: Place, layout: Layout, given: dict[str, str], stated: dict[str, str], reader: Headings
) -> bool:
    """Sheets named for sites must not be added up as one site."""
    if not place.sheet or "site_id" in layout.names or "site_id" in stated:
        return False
    lexicon, label = reader.lexicon, sheet_label(place.sheet)
    labels = {sheet_label(name) for name in place.sibling_names}
    is_explained = label in given.values() or lexicon.fuel(label) or lexicon.own_site(label)
    is_one_site = lexicon.settings.defaults.site_id or given["site_id"] in lexicon.sites
    return not (len(labels) < 2 or not label or is_explained or is_one_site or lexicon.own_site(place.sheet))
