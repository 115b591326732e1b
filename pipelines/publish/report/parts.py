"""What a section is made of. All text is plain: the template escapes it."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ReportColumn:
    heading: str
    cells: list[str]
    unit: str = ""
    # For a column of figures: what it sorts by.
    values: list[float | None] | None = None
    # A second, smaller line in each cell.
    details: list[str | None] | None = None


@dataclass(frozen=True)
class ReportTable:
    title: str
    columns: list[ReportColumn]
    # A long table can be searched and sorted, and shows its first rows until asked for all.
    is_long: bool = False
    strong_rows: tuple[int, ...] = ()
    lead: str = ""


@dataclass(frozen=True)
class Chart:
    """`kind` names the function in charts.js that draws `data`."""

    title: str
    kind: str
    data: dict[str, object]
    note: str = ""


@dataclass(frozen=True)
class GridCell:
    sign: str
    style: str
    meaning: str


@dataclass(frozen=True)
class MonthGrid:
    # Each month's name, with its year where that begins.
    columns: list[tuple[str, str]]
    # Each furnace, its site and its cells.
    rows: list[tuple[str, str, list[GridCell]]]
    legend: list[GridCell]


@dataclass(frozen=True)
class Issue:
    severity: str
    place: str
    message: str
    code: str


@dataclass(frozen=True)
class IssueGroup:
    title: str
    counts: str
    issues: list[Issue]
    note: str


@dataclass(frozen=True)
class ReportSection:
    name: str
    lead: str = ""
    charts: list[Chart] = field(default_factory=list)
    tables: list[ReportTable] = field(default_factory=list)
    grid: MonthGrid | None = None
    groups: list[IssueGroup] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
