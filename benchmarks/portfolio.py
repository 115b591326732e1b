"""A seeded, made-up portfolio of any size: a register, and 36 dated deliveries for each furnace."""

from pathlib import Path

import numpy as np
import polars as pl

DELIVERIES = 36
# The fuel as a Japanese ledger names it, its large and its small unit, and yen per large unit.
FUELS = pl.DataFrame(
    [
        ("A重油", "kL", "L", 95_000),
        ("C重油", "kL", "L", 88_000),
        ("灯油", "kL", "L", 101_000),
        ("LPガス", "t", "kg", 130_000),
    ],
    schema=["fuel", "large_unit", "small_unit", "price"],
    orient="row",
)
_HEADERS = {
    "site_id": "事業所",
    "furnace_id": "炉",
    "date": "納入日",
    "fuel": "品名",
    "quantity": "数量",
    "unit": "単位",
    "amount": "金額",
}


def write_portfolio(folder: Path, furnaces: int, files: int, *, cp932: bool = False) -> None:
    """Five furnaces a site. `cp932` gives the same figures in that encoding, with Japanese headers and era dates."""
    (folder / "purchases").mkdir(parents=True)
    (folder / "portfolio.toml").write_text("as_of = 2026-06-10\n", encoding="utf-8")
    (folder / "prices.csv").write_text("fuel,price,price_unit\nlng,118000,JPY/t\n", encoding="utf-8")
    _register(furnaces).write_csv(folder / "furnaces.csv")
    random = np.random.default_rng(1)
    for number, ids in enumerate(np.array_split(np.arange(furnaces), files)):
        rows = _deliveries(ids, random)
        if cp932:
            day = pl.col("date").dt
            rows = rows.with_columns(date=pl.format("令和{}年{}月{}日", day.year() - 2018, day.month(), day.day()))
            rows = rows.rename(_HEADERS)
        text = rows.write_csv(line_terminator="\r\n" if cp932 else "\n")
        (folder / "purchases" / f"{number:04}.csv").write_bytes(text.encode("cp932" if cp932 else "utf-8"))


def _ids(number: pl.Expr) -> dict[str, pl.Expr]:
    return {
        "site_id": pl.format("S{}", (number // 5).cast(pl.String).str.zfill(6)),
        "furnace_id": pl.format("F{}", number % 5 + 1),
    }


def _register(furnaces: int) -> pl.DataFrame:
    number = pl.int_range(furnaces)
    return pl.DataFrame().select(
        **_ids(number),
        furnace_type=pl.lit(pl.Series(["heating", "melting", "drying"])).gather(number % 3),
        target_fuel=pl.lit("lng"),
        lng_self_consumption_pct=number % 4 / 2,
    )


def _deliveries(ids: np.ndarray, random: np.random.Generator) -> pl.DataFrame:
    """One on some day of each month, in the order of their dates. Each is in the large or the small unit."""
    count = len(ids) * DELIVERIES
    step = np.tile(np.arange(DELIVERIES), len(ids)) + 3
    season = 1 + 0.25 * np.cos(step * np.pi / 6)
    size = np.repeat(random.lognormal(3.5, 0.8, len(ids)), DELIVERIES)
    drawn = {
        "number": np.repeat(ids, DELIVERIES),
        "step": step,
        "day": random.integers(1, 29, count),
        "large": (size * season * random.uniform(0.85, 1.15, count)).round(2),
        "is_small": random.random(count) < 0.5,
        "swing": random.uniform(0.9, 1.1, count),
    }
    return (
        pl.DataFrame(drawn)
        .hstack(FUELS[np.repeat(random.integers(FUELS.height, size=len(ids)), DELIVERIES)])
        .select(
            **_ids(pl.col("number")),
            date=pl.date(2023 + pl.col("step") // 12, pl.col("step") % 12 + 1, "day"),
            fuel="fuel",
            quantity=pl.when("is_small").then((pl.col("large") * 1000).round()).otherwise("large"),
            unit=pl.when("is_small").then("small_unit").otherwise("large_unit"),
            amount=(pl.col("large") * pl.col("price") * pl.col("swing")).cast(pl.Int64),
        )
        .sort("date", maintain_order=True)
    )
