"""Lines that are no records: totals, which also check what was read, and notes."""

import re
from collections.abc import Iterator
from functools import lru_cache

from fuelswitch.pipelines.ingest.containers.grid import is_error
from fuelswitch.pipelines.ingest.lexicon import is_blank, pattern, plain
from fuelswitch.pipelines.ingest.propose.arithmetic import is_close, is_run_total
from fuelswitch.pipelines.ingest.propose.body import DROPPED, EMPTY, TOTAL, Body
from fuelswitch.pipelines.ingest.propose.columns import Column, is_weak
from fuelswitch.pipelines.ingest.propose.headings import Headings
from fuelswitch.pipelines.ingest.propose.time_columns import time_kind
from fuelswitch.pipelines.ingest.recipes.proposal import Doubt
from fuelswitch.pipelines.ingest.recipes.recipe import TIME_FIELDS, YEAR_FIELDS
from fuelswitch.schemas.words import fold, vocabulary

_IDS = ("site_id", "furnace_id")
_MOST_BARE_SUMS = 200
_BARE_TIME = re.compile("[0-9/.-]+")


def leave_out_totals(body: Body, reader: Headings, *, is_cross: bool) -> None:
    """A row that says 合計 is a total. One that only might, such as `Total Energies`, must also be no whole record."""
    lexicon = reader.lexicon
    essential = [column.at for name, column in body.fields.items() if name in ("fuel", *TIME_FIELDS)]
    telling = essential + [body.fields[name].at for name in ("furnace_id",) if name in body.fields]
    named = [
        (name, c) for name, c in body.fields.items() if name in (*_IDS, "fuel", "unit", "charge_type", *TIME_FIELDS)
    ]
    for name, column in [*named, *((None, column) for column in body.others)]:
        texts = set(body.texts(column.at))
        for text in (text for text in texts if text and not (text.isdigit() or _BARE_TIME.fullmatch(text))):
            word = plain(text)
            if name in TIME_FIELDS and _is_coarser(word, str(name), column, reader):
                body.leave_out(body.having(column.at, [text]), TOTAL, column.at)
            if not _may_be_total(word) or word in lexicon.sites or word in lexicon.furnaces or lexicon.fuel(word):
                continue
            rest = fold(pattern("maybe_total").sub("", word))
            is_sure: object = pattern("total").search(word) or not rest or rest in map(fold, texts)
            is_sure = is_sure or (
                name in _IDS and (reader.of(rest).site or reader.of(rest).furnace or reader.of(rest).fuel)
            )
            if is_cross and name in _IDS:  # `Total cost`, in the column of the furnaces
                is_sure = (
                    is_sure
                    or reader.of(pattern("maybe_total").sub("", word).strip()).ranks
                    or lexicon.is_plain_gas(rest)
                )
            lines = body.having(column.at, [text])
            if name is None and not (is_cross and is_sure):
                lacking = telling if is_sure or not pattern("passive").search(column.heading.text) else essential
                lines = [i for i in lines if not lacking or any(is_blank(body.lines[i].cells[at]) for at in lacking)]
                # Without a time or a fuel to lack, a total shows itself by lacking the quantity.
                bare = [i for i in lines if body.figures and not body.lines[i].cells[body.figures[0].at]]
                lines = lines if is_sure or telling else bare
            elif (name in _IDS and not is_sure) or (name == "charge_type" and not is_weak(column, name)):
                lines = [i for i in lines if any(is_blank(body.lines[i].cells[at]) for at in essential)]
            body.leave_out(lines, TOTAL, column.at)


def leave_out_footers(body: Body) -> None:
    """Under an invoice's lines, the words for its tax and totals stand beside the sums, among figures or units."""
    places = [column.at for name, column in body.fields.items() if name in ("fuel", "furnace_id", *TIME_FIELDS)]
    units = [body.fields["unit"]] if "unit" in body.fields else []
    for column in (*body.figures, *units) if places else ():
        words = {text for text in column.counts if not text[-1].isdigit()}
        words = {text for text in words if any(pattern(kind).search(plain(text)) for kind in ("total", "tax_row"))}
        lines = [i for i in body.having(column.at, words) if not any(body.lines[i].cells[at] for at in places)]
        body.leave_out(lines, TOTAL, column.at)


@lru_cache(maxsize=65_536)
def _may_be_total(word: str) -> bool:
    return len(word) < 60 and bool(pattern("maybe_total").search(word) or pattern("total").search(word))


def _is_coarser(word: str, name: str, column: Column, reader: Headings) -> bool:
    """Whether a label among months or days is a half, a quarter or the year."""
    if name not in ("month", "date", "day", "quarter") or (word[:4].isdigit() and len(word) > 7 and word[-1].isdigit()):
        return False
    if not pattern("span_total").search(word):
        return False
    return (
        name != "quarter" or time_kind(word, reader) != "quarter"
        if column.share(pattern("span_total").search) < 0.45 or name == "quarter"
        else False
    )


def leave_out_wholes(body: Body, reader: Headings) -> None:
    """全社 or `All furnaces` is a total where its parts stand beside it. Alone, it is a record."""
    keys = [body.of(name) for name in ("fuel", *TIME_FIELDS) if name in body.fields]
    for name, registered in (("site_id", reader.lexicon.sites), ("furnace_id", reader.lexicon.furnaces)):
        texts = body.of(name)
        wholes = {text for text in set(texts) if pattern("whole").search(text) and plain(text) not in registered}
        if wholes:
            parts = {tuple(key[i] for key in keys) for i in body.kept if texts[i] not in wholes}
            lines = [i for i in body.kept if texts[i] in wholes and tuple(key[i] for key in keys) in parts]
            body.leave_out(lines, TOTAL, body.fields[name].at)
        keys.append(texts)


def leave_out_bare_sums(body: Body) -> None:
    """A total without a word: no time and no fuel, and the sum of the rows above it."""
    names = [name for name in body.fields if name in ("furnace_id", "fuel", *TIME_FIELDS)] or list(
        {"site_id"} & {*body.fields}
    )
    places = [body.fields[name].at for name in names]
    edge = min((column.at for column in body.figures), default=0)
    places += [column.at for column in body.others if places and column.at < edge and not column.is_figure]
    kept = body.kept
    bare = set(kept if places else ())
    for at in places:
        bare = {index for index in bare if not body.lines[index].cells[at]}
    for index in sorted(bare) if len(bare) <= _MOST_BARE_SUMS else [max(bare)]:
        above, matches = [body.lines[i].cells for i in kept if i < index and i not in bare], []
        for column in body.figures:
            if value := column.number(body.lines[index].cells[column.at]):
                before = [column.number(cells[column.at]) or 0 for cells in above]
                matches.append(
                    is_run_total(value, before) if len(bare) * 3 < len(kept) else is_close(value, sum(before))
                )
        if any(matches) and sum(matches) * 2 >= len(matches):
            body.leave_out([index], TOTAL, None)


def leave_out_worded_sums(body: Body, reader: Headings) -> None:
    """A total under a word that we do not know: it stands among the times, is none, and sums the rows above it."""
    name = next((name for name in ("month", "date") if name in body.fields), None)
    if not name or not reader.is_purchases:
        return
    at, kept = body.fields[name].at, body.kept
    texts = body.texts(at)
    worded = {text for text in {texts[index] for index in kept} if re.search(r"[^\W\d]{3}", text)}
    odd = {text for text in worded if time_kind(text, reader) not in ("month", "date", "period")}
    lines = [index for index in kept if texts[index] in odd]
    for index in lines if len(lines) * 3 < len(kept) and len(lines) <= _MOST_BARE_SUMS else ():
        above, matches = [body.lines[i].cells for i in kept if i < index and texts[i] not in odd], []
        for column in body.figures:
            if value := column.number(body.lines[index].cells[column.at]):
                before = [column.number(cells[column.at]) or 0 for cells in above]
                matches.append(is_run_total(value, before) and not is_run_total(value, before[-1:]))
        if matches and all(matches):
            body.leave_out([index], TOTAL, at)


def leave_out_notes(body: Body, reader: Headings, header: tuple[str, ...], *, is_wide: bool) -> None:
    """Lines without a figure, a time or a fuel. A row that was cut short begins with its site, and is no note."""
    sites = {site for index, site in enumerate(body.of("site_id")) if body.lines[index].figures}
    columns = reader.context.contract.columns
    read = [column.at for column in (*body.fields.values(), *body.figures)]
    last_figure = max((index for index, line in enumerate(body.lines) if line.figures), default=len(body.lines))
    dated = {column.at for name, column in body.fields.items() if name in TIME_FIELDS}
    for index in body.kept:
        line = body.lines[index]
        if any(column.at in line.figures for column in body.figures) or any(map(is_error, line.texts)):
            continue
        own = {line.cells[at] for at in read} - {""}
        if not own or (is_wide and not body.has_figure(index)):
            body.leave_out([index], EMPTY, None)
            continue
        # The label of a group may have a line to itself.
        heads_group = len(line.texts) == 1 and any(line.cells[at] for at in body.filling - dated)
        if line.cells == header or (heads_group and index < last_figure):
            is_note = True
        elif reader.has_periods:
            is_spread = (
                not body.has_figure(index) and line.cells[body.fields["site_id"].at] not in sites - {""}
                if "site_id" in body.fields
                else not body.has_figure(index)
            )
            times = [line.cells[c.at] for name, c in body.fields.items() if name in TIME_FIELDS]
            fuel = line.cells[body.fields["fuel"].at] if "fuel" in body.fields else ""
            is_parsed = (
                any(text.isdigit() or time_kind(text, reader) for text in times if text)
                or reader.lexicon.fuel_and_unit(fuel)[0]
            )
            is_signature = index > last_figure and "site_id" not in body.fields and not re.search(r"\d", "".join(own))
            is_note = bool(body.figures) and (len(own) == 1 or is_spread or is_signature) and not is_parsed
        else:
            # A lone short word may be a record that has lost the rest of its cells.
            is_sentence = len(own) == 1 and re.search(r"[。:：]|\S \S+ \S|.{25}", min(own))
            needed = (name for name in body.fields if name in columns and not columns[name].nullable)
            is_whole = len(own) > 1 and all(line.cells[body.fields[name].at] for name in needed)
            is_note = bool(is_sentence) or (not is_whole and any(pattern("note").search(text) for text in own))
        if is_note:
            body.leave_out([index], DROPPED, next(at for at, text in enumerate(line.cells) if text))


def mismatches(body: Body, quantities: list[Column]) -> Iterator[Doubt]:
    """Report a total that is not the sum of any run of the rows that were read, where they are of one fuel and unit."""
    if not any(kind == TOTAL for kind, _ in body.left_out.values()):
        return
    kept = body.kept
    is_alike = all(len({texts[i] for i in kept}) < 2 for texts in map(body.of, ("fuel", "unit", "charge_type")))
    if not is_alike or any(kind == DROPPED and body.has_figure(index) for index, (kind, _) in body.left_out.items()):
        return
    totals = [
        i for i, (_, at) in sorted(body.left_out.items()) if at is not None and _is_plain_total(body.texts(at)[i])
    ]
    for column in quantities if totals else ():
        numbers = {index: column.number(body.lines[index].cells[column.at]) or 0 for index in kept}
        for index in totals[-20:]:
            value = column.number(body.lines[index].cells[column.at])
            above, below = [n for i, n in numbers.items() if i < index], [n for i, n in numbers.items() if i > index]
            if value and not is_run_total(value, above) and not is_run_total(value, below[::-1]):
                if any(
                    body.lines[index].cells[body.fields[name].at]
                    for name in (*_IDS, *YEAR_FIELDS)
                    if name in body.fields and body.fields[name].at != body.left_out[index][1]
                ):
                    continue  # one furnace's or year's
                details = {
                    "source_column": column.heading.text,
                    "stated": f"{value:,.10g}",
                    "read": f"{sum(above):,.10g}",
                }
                yield Doubt("total_mismatch", details, rows=body.rows([index]))
                return


def _is_plain_total(text: str) -> bool:
    return fold(text) in map(fold, vocabulary("marks")["checked_totals"])
