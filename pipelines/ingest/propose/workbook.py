"""Which of a file's sheets and tables are read, and what is said about the others."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase

from fuelswitch.pipelines.ingest.containers.grid import Grid, Sheet
from fuelswitch.pipelines.ingest.lexicon import pattern, plain
from fuelswitch.pipelines.ingest.propose.completion import completed
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.names import Location, sheet_label
from fuelswitch.pipelines.ingest.propose.regions import SEARCHED_ROWS
from fuelswitch.pipelines.ingest.propose.repeats import copies, is_summary, lookalikes, months_beside_days
from fuelswitch.pipelines.ingest.propose.sheet import outline_of, proposals_for
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt, Proposal
from fuelswitch.pipelines.ingest.recipes.recipe import QUANTITY_FIELDS, TIME_FIELDS, Span, TableRecipe


@dataclass
class SheetPlan:
    """A sheet with its tables, and the findings about what is not read. One that is not opened has no grid."""

    name: str | None
    grid: Grid | None = None
    proposals: list[Proposal] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    # The user has named the sheet or given its tables.
    is_wanted: bool = False

    def skip(self, key: str, **details: str) -> None:
        self.proposals, self.doubts = [], [Doubt(key, details)]


def plan_file(sheets: Sequence[Sheet], file: str, tables: Sequence[TableRecipe], reader: Headings) -> list[SheetPlan]:
    """`tables` are those of the user's recipe. Raises Unreadable if a sheet that is needed cannot be opened."""
    wanted = reader.lexicon.settings.sheets or ()
    listed = [sheet.name for sheet in sheets if any(_matches(name, sheet.name) for name in wanted)]
    if wanted and not listed and len(sheets) > 1 and reader.is_purchases:
        details = {"sheets": ", ".join(sheet.name or "" for sheet in sheets)}
        return [SheetPlan(None, doubts=[Doubt("unreadable_file.no_sheet", details)])]
    plans, outlines = [], {}
    for sheet in sheets:
        own = [table for table in tables if table.sheet is None or _matches(table.sheet, sheet.name)]
        plan = SheetPlan(sheet.name, is_wanted=sheet.name in listed or any(t.sheet and t.is_outright for t in own))
        plans.append(plan)
        if not plan.is_wanted and (listed or sheet.is_hidden):
            plan.skip("not_read.unlisted_sheet" if listed else "not_read.hidden_sheet")
        else:
            plan.grid = sheet.grid()
            ignored = [at for table in own if not table.is_outright for at in table.ignore]
            outlines[sheet.name] = outline_of(plan.grid, reader, ignored=ignored), own, ignored
    names = tuple(name or "" for name, (outline, _, _) in outlines.items() if outline.regions)
    for plan in (plan for plan in plans if plan.grid):
        outline, own, ignored = outlines[plan.name]
        place = Location(file, plan.name, names)
        plan.proposals, plan.doubts = proposals_for(outline, place, reader, ignored)
        if own:
            plan.proposals, uncovered = completed(own, plan.proposals, outline, place, reader)
            plan.doubts = uncovered if any(table.is_outright for table in own) else plan.doubts
            plan.is_wanted |= len(sheets) == 1 and any(table.is_outright for table in own)
    for table in (table for table in tables if table.sheet and not any(_matches(table.sheet, s.name) for s in sheets)):
        details = {"wanted": table.sheet or "", "sheets": ", ".join(sheet.name or "-" for sheet in sheets)}
        plans[0].doubts.append(Doubt("not_read.recipe_sheet", details))
    _skip_lists(plans, file, reader)
    if reader.has_periods:
        _skip_asides(plans)
        _skip_repeats(plans, reader)
    return plans


def _matches(wanted: str, name: str | None) -> bool:
    text, given = plain(name or "").casefold(), plain(wanted).casefold()
    return text == given or ("*" in given and fnmatchcase(text, given.replace("[", "[[]")))


def has_quantities(table: TableRecipe) -> bool:
    measure = table.fields.get("measure")
    if table.values and measure:
        meanings = [measure.text] if measure.text else [meaning for _, meaning in measure.means] or ["quantity"]
        return bool({*meanings} & {*QUANTITY_FIELDS}) or not measure.text
    return table.is_outright


def _is_table(proposal: Proposal, reader: Headings) -> bool:
    table = proposal.table
    names = {name for name, place in table.fields.items() if place.text is None}
    if reader.has_periods:
        if table.header_row is None and not proposal.is_stated:
            return table.is_outright and bool(names) and "fuel" in table.fields
        is_placed = len(names) > 1 or bool(table.values) or "fuel" in table.fields
        return (table.is_outright and is_placed) or (len(names) > 2 and bool(names & {*TIME_FIELDS}))
    needed = {name for name, column in reader.context.contract.columns.items() if not column.nullable}
    return len(names) > 1 and needed - {"site_id"} <= names


def _skip_lists(plans: list[SheetPlan], file: str, reader: Headings) -> None:
    """Beside a real table, one that merely lists sites or fuels is not a broken one."""
    opened = [plan for plan in plans if plan.grid]
    has_table = any(_is_table(found, reader) for plan in opened for found in plan.proposals)
    for plan in opened:
        kept = [
            p
            for p in plan.proposals
            if _is_table(p, reader)
            or (
                not has_table
                and p.table.header_row is not None
                and any(place.text is None for place in p.table.fields.values())
            )
        ]
        lost = [found.table.rows.first for found in plan.proposals if found not in kept and found.table.rows]
        plan.doubts += [Doubt("not_read.no_table", rows=(lost[0],))] if kept and lost else []
        plan.proposals = kept
    has_any = any(plan.proposals or plan.doubts for plan in opened)
    fullest = max(opened, key=lambda plan: plan.grid.height if plan.grid else 0, default=None)
    for plan in (plan for plan in opened if plan.grid and not plan.proposals and not plan.doubts):
        if (plan is fullest and not has_any and not file.lower().endswith(".txt")) or plan.is_wanted:
            plan.skip("missing_column.no_header", **_about_header(plan.grid, reader))  # type: ignore[arg-type]
        else:
            plan.skip("not_read.no_table")
    proposals = [(plan, found) for plan in opened for found in plan.proposals]
    if proposals and all(found.table.values and not has_quantities(found.table) for _, found in proposals):
        plan, first = proposals[0]
        details = {"name": "quantity", "unused": "-", "line": '"..." = "quantity"'}
        plan.proposals[0] = replace(first, doubts=(*first.doubts, Doubt("not_read.only_money", details)))


def _skip_asides(plans: list[SheetPlan]) -> None:
    """A sheet of totals, a budget or an example would be added to the records beside it."""

    def has_furnaces(plan: SheetPlan) -> bool:
        return any("furnace_id" in found.table.fields for found in plan.proposals)

    def is_aside(plan: SheetPlan) -> bool:
        label = sheet_label(plan.name or "")
        # A sheet named ALL may be the sum of the furnaces' sheets, or the list that they were taken from.
        is_sum = not has_furnaces(plan) and any(map(has_furnaces, plans))
        kinds = ("aside_sheet", "spare_sheet", *(("whole", "total") if is_sum else ()))
        return not plan.is_wanted and any(pattern(kind).search(label) for kind in kinds)

    records = [found for plan in plans if not is_aside(plan) for found in plan.proposals if has_quantities(found.table)]
    years = {year for found in records for year in found.years}
    for plan in (plan for plan in plans if plan.proposals and records):
        if is_aside(plan):
            own = {year for found in plan.proposals for year in found.years}
            # 集計 may be all that is left of its years.
            is_plan = pattern("not_actual").search(plan.name or "") or pattern("example").search(plan.name or "")
            named = sheet_label(plan.name or "") != plain(plan.name or "")
            if is_plan or not ((own and years and not own & years) or (named and _is_named_apart(plan, plans))):
                plan.skip("not_read.aside_sheet")


def _skip_repeats(plans: list[SheetPlan], reader: Headings) -> None:
    """Tables that sum up, restate or copy others. A copy that differs is a question."""
    owned = [
        (plan, found, plan.grid)
        for plan in plans
        for found in plan.proposals
        if plan.grid and has_quantities(found.table)
    ]
    if len(owned) < 2:
        return
    tables, every = [(found, grid) for _, found, grid in owned], [found for _, found, _ in owned]
    doubts = {
        at: Doubt("mixed_periods.sheet", {"sheet": every[other].table.sheet or "-"})
        for at, other in months_beside_days(tables)
    }
    spare = {at for at, found in enumerate(every) if at not in doubts and is_summary(found, every, reader.lexicon)}
    rest = [at for at in range(len(tables)) if at not in spare]
    for copy, original, is_exact in copies([tables[at] for at in rest]):
        if is_exact:
            spare.add(rest[copy])
        else:
            doubts[rest[copy]] = Doubt("conflicting_rows.sheet", {"sheet": every[rest[original]].table.sheet or "-"})
    rest, other = [at for at in rest if at not in spare and at not in doubts], set()
    for later, first in lookalikes([every[at] for at in rest]):
        later, first = rest[later], rest[first]
        if every[later].is_of_use != every[first].is_of_use:
            other.add(first if every[later].is_of_use else later)
        else:
            doubts[later] = Doubt("conflicting_rows.table", {"sheet": every[first].table.sheet or "-"})
    for at, (plan, found, _) in enumerate(owned):
        if plan.is_wanted or found.is_stated:
            continue
        if at in other:
            plan.proposals.remove(found)
            plan.doubts.append(Doubt("not_read.table_alike", rows=((found.table.rows or Span(0)).first,)))
        elif at in spare:
            plan.proposals.remove(found)
            if all(doubt.key != "not_read.summary" for doubt in plan.doubts):
                plan.doubts.append(Doubt("not_read.summary", rows=((found.table.rows or Span(0)).first,)))
        elif at in doubts:
            plan.proposals[plan.proposals.index(found)] = replace(found, doubts=(*found.doubts, doubts[at]))


def _is_named_apart(plan: SheetPlan, plans: list[SheetPlan]) -> bool:
    """Whether a sheet is named for a time that no other is, while all of those are named for theirs."""

    def time(other: SheetPlan) -> str:
        return plain(other.name or "").replace(sheet_label(other.name or ""), "").strip(" _-")

    times = [time(other) for other in plans if other is not plan and other.proposals]
    return (
        all(times)
        and not any(time(plan) in other or other in time(plan) for other in times)
        and any(map(str.isdigit, time(plan)))
    )


def _about_header(grid: Grid, reader: Headings) -> dict[str, str]:
    likely = max(grid.head(SEARCHED_ROWS), key=lambda row: len(set(row) - {""}), default=())
    columns = reader.context.contract.columns
    needed = [name for name, column in columns.items() if not column.nullable or name == "quantity"]
    return {"found": ", ".join(cell[:30] for cell in likely[:12] if cell) or "-", "needed": ", ".join(needed)}
