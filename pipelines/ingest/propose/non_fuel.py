"""Rows that are no furnace's fuel: other users' fuel, other goods, output, and a whole site's power."""

from fuelswitch.pipelines.ingest.lexicon import is_blank, listed, pattern, plain
from fuelswitch.pipelines.ingest.propose.body import DROPPED, TOTAL, Body
from fuelswitch.pipelines.ingest.propose.headings import CUE, Headings
from fuelswitch.pipelines.ingest.propose.row_kinds import report, saying


def leave_out_other_users(body: Body, reader: Headings) -> None:
    """Fuel for what is plainly no furnace, such as a canteen."""
    lexicon = reader.lexicon
    for name in (name for name in ("furnace_id", "fuel") if name in body.fields):
        at = body.fields[name].at
        users = {text for text in set(body.texts(at)) if pattern("other_user").search(plain(text))}
        users |= _remarked_as_other_users(body) if name == "furnace_id" else set()
        # Without a register, a name in the column of furnaces is a furnace.
        unnamed = (
            t
            for t in users
            if not reader.of(t).furnace and not lexicon.own("fuels", t) and (lexicon.furnaces or name == "fuel")
        )
        report(body, "not_read.other_user", body.leave_out(body.having(at, unnamed), DROPPED, at), at)


def _remarked_as_other_users(body: Body) -> set[str]:
    """The users, such as a department, whose every row says in another column that it is for forklifts or the like."""
    columns = (*body.others, *(body.fields[name] for name in ("charge_type",) if name in body.fields))
    few = (column for column in columns if not column.is_figure and len(column.counts) < 100)
    remarked, users = {index for column in few for index in saying(body, column, "other_user")}, body.of("furnace_id")
    return {users[index] for index in remarked} - {users[index] for index in body.kept if index not in remarked} - {""}


def leave_out_other_figures(body: Body, reader: Headings) -> None:
    """Among the registered furnaces' rows, one that names no furnace or fuel holds something else.

    It has to show that by a blank in the column of fuels, or else by standing under the furnaces' total.
    """
    if "furnace_id" not in body.fields:
        return
    texts, fuels, at = body.of("furnace_id"), body.of("fuel"), body.fields["furnace_id"].at
    last_total = max((index for index, (kind, _) in body.left_out.items() if kind == TOTAL), default=len(texts))
    apart = {index for index in body.kept if (not fuels[index] if "fuel" in body.fields else index > last_total)}
    furnaces = [reader.of(texts[index]).furnace for index in body.kept if index not in apart]
    if any(furnaces) and ("fuel" in body.fields or all(furnaces)):
        labels = ((index, reader.of(texts[index])) for index in sorted(apart) if body.has_figure(index))
        others = [
            i for i, label in labels if label.unknown_name and not (label.fuel or _may_be_furnace(label.text, reader))
        ]
        report(body, "not_read.other_rows", body.leave_out(others, DROPPED, at), at)


def leave_out_other_goods(body: Body, reader: Headings, *, is_wide: bool) -> None:
    """The goods of a ledger, and the utilities of a return, that are no fuel."""
    lexicon = reader.lexicon
    if "fuel" not in body.fields:
        return
    column, units = body.fields["fuel"], body.of("unit")
    texts = body.texts(column.at)
    names = {texts[index] for index in body.kept}
    unknown = {
        text for text in names
        if not is_blank(text) and not lexicon.fuel_and_unit(text)[0] and not lexicon.own("fuels", text)
    }  # fmt: skip
    figureless = names - {texts[index] for index in body.kept if body.has_figure(index)}
    body.leave_out(
        body.having(column.at, (t for t in unknown & figureless if pattern("stock").search(t))), DROPPED, column.at
    )
    counted = {text for text, unit in zip(texts, units, strict=True) if pattern("count_unit").search(unit)}
    counted -= {text for text, unit in zip(texts, units, strict=True) if not pattern("count_unit").search(unit)}
    goods = {text for text in unknown if pattern("other_goods").search(plain(text)) or text in counted}
    users = body.of("furnace_id")
    if any(reader.of(user).furnace for user in set(users)):  # what no registered furnace gets is not its fuel
        goods |= unknown - {text for text, user in zip(texts, users, strict=True) if _may_be_furnace(user, reader)}
    goods -= {text for text in goods if pattern("charge").search(text) and not pattern("other_goods").search(text)}
    is_of_anything = (column.heading.rank("fuel") or CUE) >= CUE
    strange = {text for text in unknown if not (reader.of(text).fuel or _has_fuel_cue(text))}
    if is_of_anything and len(goods) > 1:  # a ledger
        goods |= strange
    elif is_of_anything and is_wide and len(strange) < len({*texts} - {""}):  # the tonnes made, among a furnace's fuels
        goods |= strange & {text for text, unit in zip(texts, units, strict=True) if lexicon.unit(unit) == "t"}
    if is_of_anything or len(unknown - goods) < len({*texts} - goods - {""}):
        report(
            body, "not_read.other_goods", body.leave_out(body.having(column.at, goods), DROPPED, column.at), column.at
        )


def _may_be_furnace(user: str, reader: Headings) -> bool:
    return not user or bool(reader.of(user).furnace or pattern("furnace_value").search(user))


def _has_fuel_cue(text: str) -> bool:
    return any(cue in plain(text).lower() for cue in listed("fuel_cues"))


def leave_out_site_power(body: Body, reader: Headings, *, is_return: bool) -> None:
    """A site's return lists all the power that it buys beside its fuels, and that is not the furnaces' to share.

    In any other list, that is the power of a user whom the register lacks and who burns no fuel.
    """
    if "fuel" not in body.fields or not reader.context.register.only_switches_fuel:
        return
    column, texts, users = body.fields["fuel"], body.of("fuel"), body.of("furnace_id")
    fuels = {text: reader.lexicon.fuel_and_unit(text)[0] for text in set(texts)}
    power = {text for text, fuel in fuels.items() if fuel == "electricity" and not reader.lexicon.own("fuels", text)}
    if not power or not set(fuels.values()) - {None, "electricity"}:
        return
    is_return |= any(left == (DROPPED, column.at) for left in body.left_out.values())  # it has water, too
    burners = {users[index] for index in body.kept if texts[index] not in power}
    others = {user for user in {*users} - burners if not _may_be_furnace(user, reader)} | ({""} if is_return else set())
    lines = [index for index in body.having(column.at, power) if users[index] in others]
    shown = body.fields["furnace_id"] if all(users[index] for index in lines) and any(users) else column
    report(body, "not_read.site_power", body.leave_out(lines, DROPPED, shown.at), shown.at)
