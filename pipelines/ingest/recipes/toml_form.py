"""A recipe to and from TOML. A recipe is input, so whatever is wrong with one is said with the nearest right thing."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from fuelswitch.pipelines.ingest.context import purchase_fields
from fuelswitch.pipelines.ingest.lexicon import plain
from fuelswitch.pipelines.ingest.recipes.recipe import Match, Place, Recipe, Span, TableRecipe, letters
from fuelswitch.pipelines.ingest.settings_file import parsed_toml
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.words import nearest

# The keys of portfolio.toml that a recipe may set for its own files.
SETTING_KEYS = (
    *("encoding", "sheets", "date_order", "decimal_mark", "currency", "amount_includes_tax", "tax_rate_pct"),
    *("fiscal_year_named_for", "columns", "fuels", "units", "sites", "furnaces", "defaults"),
)
_PLACE_KEYS = ("column", "header", "row", "above", "cell", "name")
_MATCH_KEYS = ("keep", "drop", "totals")
_TABLE_KEYS = (
    *(
        "sheet",
        "rows",
        "header_row",
        "values",
        "expect",
        *_MATCH_KEYS,
        "drop_rows",
        "total_rows",
        "fill",
        "ignore",
        "zero",
    ),
    *("sign", "scale", "first_month", "years", "date_order", "skip_blanks"),
)
_MOST_ROWS = 50_000_000


class _Wrong(Exception):
    """A key's value is not of the form that `example` shows."""

    def __init__(self, key: str, value: object, example: str) -> None:
        self.details = {"key": key, "value": json.dumps(value, ensure_ascii=False, default=str), "example": example}


def recipe_from_toml(text: str | bytes, path: str) -> Recipe:
    """Raises a Refusal that names `path`, the key and the remedy."""
    try:
        written = parsed_toml(text.encode() if isinstance(text, str) else text)
    except Refusal as fault:
        raise Refusal("recipe.syntax", path=path, reason=fault.details.get("reason", "encoding")) from None
    _check_keys(written, ("files", "replaces", "skip", "tables", *SETTING_KEYS), path, "")
    try:
        tables = written.get("tables", [])
        if not isinstance(tables, list | dict) or not all(isinstance(table, dict) for table in _list(tables)):
            raise _Wrong("tables", tables, "[[tables]]")
        if not written.get("files"):
            raise _Wrong("files", written.get("files", ""), 'files = "purchases/kawasaki*.xlsx"')
        return Recipe(
            files=_texts("files", written["files"]),
            replaces=_texts("replaces", written.get("replaces", [])),
            skip=_flag("skip", written.get("skip", False)),
            settings={key: written[key] for key in SETTING_KEYS if key in written},
            tables=tuple(_table(table, path) for table in _list(tables)),
            path=path,
        )
    except _Wrong as wrong:
        raise Refusal("recipe.value", None, path=path, **wrong.details) from None


def _check_keys(written: Iterable[str], known: Iterable[str], path: str, within: str) -> None:
    names = list(known)
    for key in (key for key in written if key not in names):
        if not within and key in (*_TABLE_KEYS, *purchase_fields()):
            raise Refusal("recipe.misplaced", path=path, key=key)
        raise Refusal(
            "recipe.unknown_key", path=path, key=within + key, known=nearest(key, names) or ", ".join(names[:24])
        )


def _list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _texts(key: str, value: object) -> tuple[str, ...]:
    if not all(isinstance(text, str | int) and not isinstance(text, bool) for text in _list(value)):
        raise _Wrong(key, value, f'{key.rpartition(".")[2]} = ["text", "text"]')
    return tuple(map(str, _list(value)))


def _flag(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise _Wrong(key, value, f"{key} = true")
    return value


def _row(key: str, value: object) -> int:
    if not re.fullmatch("[0-9]{1,8}", plain(str(value))) or not 1 <= int(plain(str(value))) <= _MOST_ROWS:
        raise _Wrong(key, value, "3")
    return int(plain(str(value))) - 1


def _column(key: str, value: object) -> int:
    text = plain(str(value)).upper()
    if not re.fullmatch("[A-Z]{1,3}", text):
        raise _Wrong(key, value, '"B"')
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(text))) - 1


def _cell(key: str, value: object) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,6})", plain(str(value)))):
        raise _Wrong(key, value, '"A1"')
    return int(found[2]) - 1, _column(key, found[1])


def _span(key: str, text: str, number: Any, example: str) -> Span:
    first, colon, last = plain(text).partition(":")
    try:
        span = Span(number(key, first), number(key, last) if last else None if colon else number(key, first))
    except _Wrong:
        raise _Wrong(key, text, example) from None
    if span.last is not None and span.last < span.first:
        raise _Wrong(key, text, example)
    return span


def _spans(key: str, value: object) -> tuple[Span, ...]:
    return tuple(_span(key, part, _column, f'{key} = "B:E"') for text in _texts(key, value) for part in text.split(","))


def _place(key: str, value: object, path: str) -> Place:
    if isinstance(value, str | int | float) and not isinstance(value, bool):
        return Place(str(value))
    example = f'{key} = {{ column = "A" }}'
    if not isinstance(value, dict):
        raise _Wrong(key, value, example)
    _check_keys(value, (*_PLACE_KEYS, "fill", "within", "means", "times"), path, f"{key}.")
    means = value.get("means", {})
    if sum(name in value for name in _PLACE_KEYS) != 1 or not isinstance(means, dict) or value.get("column") == []:
        raise _Wrong(key, value, example)
    if value.get("name", "file") not in ("file", "sheet", "folder"):
        raise _Wrong(f"{key}.name", value["name"], '"file", "sheet", "folder"')
    times = _list(value.get("times", []))
    is_factor = [isinstance(factor, int | float) and 0 < abs(factor) < 1e12 for factor in times]
    if times and not (all(is_factor) and len(times) == len(_list(value.get("column", value.get("header", []))))):
        raise _Wrong(f"{key}.times", value["times"], f'{key} = {{ column = ["E", "F"], times = [1, -1] }}')
    return Place(
        times=tuple(times),
        columns=tuple(_column(f"{key}.column", at) for at in _list(value.get("column", []))),
        header=_texts(f"{key}.header", value["header"])[0] if value.get("header") else None,
        row=_row(f"{key}.row", value["row"]) if "row" in value else None,
        above=_column(f"{key}.above", value["above"]) if "above" in value else None,
        cell=_cell(f"{key}.cell", value["cell"]) if "cell" in value else None,
        name=value.get("name"),
        fill=_flag(f"{key}.fill", value.get("fill", False)),
        within=_flag(f"{key}.within", value.get("within", False)),
        means=tuple((text, str(meaning)) for text, meaning in means.items()),
    )


def _matches(key: str, value: object) -> Iterator[Match]:
    if not isinstance(value, dict):
        raise _Wrong(key, value, f'{key} = {{ A = ["Total"] }}')
    for where, written in value.items():
        texts = _texts(f"{key}.{where}", written)
        if where.isdecimal():
            yield Match(texts, row=_row(key, where))
        else:
            yield Match(texts, _column(key, where)) if re.fullmatch("[A-Z]{1,2}", where) else Match(texts, header=where)


def _one_of(key: str, table: Mapping[str, Any], allowed: Iterable[object], default: object) -> Any:
    if key in table and (isinstance(table[key], bool) or table[key] not in allowed):
        raise _Wrong(key, table[key], ", ".join(json.dumps(value) for value in allowed))
    return table.get(key, default)


def _table(table: dict[str, Any], path: str) -> TableRecipe:
    _check_keys(table, (*_TABLE_KEYS, *purchase_fields()), path, "tables.")
    expect, scale = table.get("expect", {}), table.get("scale", 1)
    if not isinstance(expect, dict):
        raise _Wrong("expect", expect, 'expect = { A3 = "Month" }')
    if isinstance(scale, bool) or not isinstance(scale, int | float) or not 0 < scale < 1e12:
        raise _Wrong("scale", scale, "scale = 1000")
    fields = {name: _place(name, value, path) for name, value in table.items() if name not in _TABLE_KEYS}
    if "values" in table and "quantity" in fields:
        raise _Wrong("quantity", table["quantity"], 'values = "B:E"  # without quantity')
    return TableRecipe(
        sheet=_texts("sheet", table["sheet"])[0] if table.get("sheet") else None,
        rows=_span("rows", str(table["rows"]), _row, 'rows = "4:"') if "rows" in table else None,
        header_row=_row("header_row", table["header_row"]) if "header_row" in table else None,
        values=_spans("values", table.get("values", [])),
        fields=fields,
        expect=tuple((_cell("expect", cell), str(text)) for cell, text in expect.items()),
        keep=tuple(_matches("keep", table.get("keep", {}))),
        drop=tuple(_matches("drop", table.get("drop", {}))),
        totals=tuple(_matches("totals", table.get("totals", {}))),
        drop_rows=tuple(_row("drop_rows", row) for row in _list(table.get("drop_rows", []))),
        total_rows=tuple(_row("total_rows", row) for row in _list(table.get("total_rows", []))),
        fill=tuple(_column("fill", at) for at in _list(table.get("fill", []))),
        ignore=tuple(at for span in _spans("ignore", table.get("ignore", [])) for at in span.within(2000)),
        zero=_texts("zero", table.get("zero", [])),
        sign=_one_of("sign", table, (1, -1), 1),
        scale=scale,
        first_month=_one_of("first_month", table, range(1, 13), None),
        years=_one_of("years", table, ("fiscal", "calendar"), None),
        date_order=_one_of("date_order", table, ("dmy", "mdy", "ymd"), None),
        skip_blanks=_flag("skip_blanks", table.get("skip_blanks", False)),
    )


def recipe_to_toml(recipe: Recipe) -> str:
    top = {"files": _one_or_all(recipe.files), "replaces": _one_or_all(recipe.replaces), "skip": recipe.skip}
    top = {key: value for key, value in top.items() if value} | dict(recipe.settings)
    parts = [_lines({key: value for key, value in top.items() if not isinstance(value, dict)})]
    parts += [f"[{key}]\n{_lines(value)}" for key, value in top.items() if isinstance(value, dict)]
    return "\n".join(parts + [f"[[tables]]\n{_lines(_written(table))}" for table in recipe.tables])


def _one_or_all(values: Iterable[Any]) -> Any:
    found = list(values)
    return found[0] if len(found) == 1 else found


def _written(table: TableRecipe) -> dict[str, Any]:
    def span(found: Span, name: Any) -> str:
        return f"{name(found.first)}:{'' if found.last is None else name(found.last)}"

    def where(match: Match) -> str:
        return match.header or (str(match.row + 1) if match.row is not None else letters(match.column or 0))

    def matches(found: tuple[Match, ...]) -> dict[str, list[str]]:
        return {
            where(match): [text for other in found if where(other) == where(match) for text in other.texts]
            for match in found
        }

    written: dict[str, Any] = {
        "sheet": table.sheet,
        "rows": table.rows and span(table.rows, lambda row: row + 1),
        "header_row": None if table.header_row is None else table.header_row + 1,
        "values": ",".join(letters(s.first) if s.first == s.last else span(s, letters) for s in table.values),
        "expect": {f"{letters(column)}{row + 1}": text for (row, column), text in table.expect},
        **{name: _written_place(place) for name, place in table.fields.items()},
        **{key: matches(getattr(table, key)) for key in _MATCH_KEYS},
        **{key: [row + 1 for row in getattr(table, key)] for key in ("drop_rows", "total_rows")},
        **{key: [letters(at) for at in getattr(table, key)] for key in ("fill", "ignore")},
        "zero": list(table.zero),
        **{key: getattr(table, key) for key in ("sign", "scale") if getattr(table, key) != 1},
        **{key: getattr(table, key) for key in ("first_month", "years", "date_order", "skip_blanks")},
    }
    return {key: value for key, value in written.items() if value or (key in table.fields and value == "")}


def _written_place(place: Place) -> Any:
    if place.text is not None:
        return place.text
    written = {
        "column": _one_or_all(map(letters, place.columns)),
        "header": place.header,
        "row": None if place.row is None else place.row + 1,
        "above": None if place.above is None else letters(place.above),
        "cell": place.cell and f"{letters(place.cell[1])}{place.cell[0] + 1}",
        "name": place.name,
        "fill": place.fill,
        "within": place.within,
        "means": dict(place.means),
        "times": _one_or_all(place.times),
    }
    return {key: value for key, value in written.items() if value}


def _lines(table: Mapping[str, Any]) -> str:
    return "".join(f"{toml_key(key)} = {toml_value(value)}\n" for key, value in table.items())


def toml_key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_]+", key) else toml_value(key)


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml_value(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
