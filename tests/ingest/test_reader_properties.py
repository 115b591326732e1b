"""What must hold for any file: its neighbours change nothing, its recipe can be saved, and it is never misread."""

import random
from collections import Counter
from datetime import date

import polars as pl
import pytest

from fuelswitch.pipelines.ingest import open_portfolio, read_purchases
from fuelswitch.pipelines.ingest.preview import save_proposed

SITES = {"川崎": ["1号炉", "2号炉", "乾燥炉"], "Leeds": ["Kiln 1", "Kiln 2", "Dryer"]}
REGISTER = "site,furnace\n" + "".join(f"{site},{name}\n" for site, names in SITES.items() for name in names)
FUELS = {"kerosene": ("灯油", "Kerosene", "L"), "lpg": ("LPG", "LPG", "kg"), "city_gas": ("都市ガス", "City gas", "m3")}
WORDS = {
    "furnace": (["炉", "設備名", "対象"], ["Furnace", "Equipment", "Where"]),
    "month": (["年月", "対象月"], ["Month", "When"]),
    "fuel": (["燃料", "種類"], ["Fuel", "Kind"]),
    "quantity": (["使用量", "数量", "燃料使用実績"], ["Usage", "Qty", "Fuel burned"]),
    "amount": (["金額", "燃料費"], ["Cost", "Net charges"]),
    "total": (["合計", "計"], ["Total", "Grand total"]),
    "decoy": (
        ["生産量(t)", "前年同月", "予算", "稼働時間(h)", "CO2(t)"],
        ["Output (t)", "Last year", "Budget", "Hours"],
    ),
}
SEEN = ("site_id", "furnace_id", "period_start", "fuel", "unit", "quantity", "amount")


def drawn(chance):
    """A plant's table, with any of its three axes across, and the records that it holds."""
    site, fuel = chance.choice(list(SITES)), chance.choice(list(FUELS))
    is_english, unit = site == "Leeds", FUELS[fuel][2]
    word = {name: chance.choice(words[is_english]) for name, words in WORDS.items()}
    months = [date(2024 + (n > 12), (n - 1) % 12 + 1, 1) for n in range(4, 4 + chance.randint(4, 12))]
    spellings = ["%Y-%m", "%b %Y", "%b"] if is_english else ["%Y/%m", "%Y年%-m月", "%-m月"]
    spelling, furnaces = chance.choice(spellings), SITES[site][: chance.randint(2, 3)]
    measures = ["quantity", *chance.sample(["amount", "decoy"], chance.randint(0, 2))]
    chance.shuffle(measures)
    axes = {"furnace": furnaces, "month": [f"{month:{spelling}}" for month in months], "measure": measures}
    figures = {}
    for furnace in furnaces:
        for month in axes["month"]:
            quantity = chance.randint(3000, 9000)
            each = {
                "quantity": quantity,
                "amount": quantity * chance.randint(98, 102),
                "decoy": chance.randint(50, 900),
            }
            figures |= {(furnace, month, measure): each[measure] for measure in measures}
    label = word | {"quantity": f"{word['quantity']}({unit})", "amount": f"{word['amount']}(JPY)"}
    across = chance.sample(list(axes), chance.randint(1, 2))
    down = chance.sample([axis for axis in axes if axis not in across], 3 - len(across))

    def keys(names):
        found = [{}]
        for name in names:
            found = [key | {name: value} for key in found for value in axes[name]]
        return found

    def figure(key):
        return figures[key["furnace"], key["month"], key["measure"]]

    def labels(found, names, is_once):
        """Each key's labels, perhaps only where they change."""
        return [
            [
                ""
                if is_once and at and name != names[-1] and key[name] == found[at - 1][name]
                else label.get(key[name], key[name])
                for name in names
            ]
            for at, key in enumerate(found)
        ]

    tops, sides = keys(across), keys(down)
    corner = [word.get(name, "Item" if is_english else "項目") for name in down]
    header = [[*[""] * len(down), *line] for line in zip(*labels(tops, across, chance.random() < 0.5), strict=True)]
    header[-1][: len(down)] = corner
    body = [
        [*names, *(figure(side | top) for top in tops)]
        for side, names in zip(sides, labels(sides, down, chance.random() < 0.5), strict=True)
    ]
    if "measure" not in down and chance.random() < 0.6:
        body.append([word["total"], *[""] * (len(down) - 1), *map(sum, list(zip(*body, strict=True))[len(down) :])])
    if across != ["measure"] and len(across) == 1 and chance.random() < 0.6:
        header[0].append(word["total"])
        body = [[*row, sum(row[len(down) :])] for row in body]
    title = f"{site} works - {FUELS[fuel][1]} FY2024" if is_english else f"{site}工場 2024年度 {FUELS[fuel][0]}管理表"
    rows = [[title], *[[]] * chance.randint(0, 2), *header, *body, *[[], ["※ checked"]][: chance.randint(0, 2)]]
    margin = [""] * chance.randint(0, 1)
    truth = Counter(
        (
            site,
            furnace,
            str(month),
            fuel,
            unit,
            figures[furnace, text, "quantity"],
            figures.get((furnace, text, "amount")),
        )
        for furnace in furnaces
        for month, text in zip(months, axes["month"], strict=True)
    )
    return "".join(",".join(map(str, [*margin, *row])) + "\n" for row in rows), truth


def tidy(chance):
    """A list under one of a few headers, in which some rows may be more than plain records."""
    header = chance.choice(["site,furnace,date,fuel,quantity,unit", "site,furnace,date,fuel,quantity,unit,区分"])
    rows = []
    for day in chance.sample(range(1, 29), 4):
        when = chance.choice([f"2024-04-{day:02}"] * 4 + [f"{day}/04/2024", f"04/{day}/2024"])
        quantity = chance.choice([str(day)] * 5 + ['"1,5"', '"1,234"', ""])
        furnace, kind = chance.choice(["1号炉"] * 5 + ["合計", "食堂"]), chance.choice(["", "", "実績", "計画", "返品"])
        rows.append(f"川崎,{furnace},{when},灯油,{quantity},L" + f",{kind}" * header.endswith("区分"))
    return "\n".join([header, *rows]) + "\n"


def by_file(result):
    """Each file's rows and findings, without the numbers that depend on its place among the others."""
    names = result.sources.select("source", "source_file")
    found = {}
    for frame in (result.rows.with_columns(pl.col(pl.Categorical).cast(pl.String)), result.findings):
        for *row, file in frame.join(names, on="source").drop("source").rows():
            found.setdefault(file, Counter())[repr(row)] += 1
    return found


@pytest.mark.parametrize("seed", range(3))
def test_files_read_together_equal_files_read_alone_in_any_order(read, seed):
    chance = random.Random(seed)
    texts = [drawn(chance)[0] for _ in range(3)] + [tidy(chance) for _ in range(9)]
    alone = [by_file(read({"purchases/a.csv": text, "furnaces.csv": REGISTER}))["purchases/a.csv"] for text in texts]
    for _ in range(2):
        names = [f"purchases/{letter}.csv" for letter in chance.sample("abcdefghijkl", len(texts))]
        together = by_file(read(dict(zip(names, texts, strict=True)) | {"furnaces.csv": REGISTER}))
        assert [together[name] for name in names] == alone


def test_a_table_laid_out_at_random_gives_its_records_or_a_question(read):
    chance = random.Random(1)
    files = {f"purchases/report_{n:03}x.csv": drawn(chance) for n in range(150)}
    result = read({name: text for name, (text, _) in files.items()} | {"furnaces.csv": REGISTER})
    asked = set(result.findings.filter(severity="error")["source"])
    for source, name in result.sources.select("source", "source_file").rows():
        rows = result.rows.filter(pl.col("fate").is_null(), source=source).cast({pl.Date: pl.String})
        got, (text, truth) = Counter(rows.select(SEEN).rows()), files[name]
        assert got <= truth if source in asked else got == truth, text
    assert len(asked) <= len(files) // 20


def test_a_proposed_recipe_saved_and_loaded_gives_the_same_records(folder):
    chance = random.Random(2)
    files = {f"purchases/report_{n:02}x.csv": drawn(chance)[0] for n in range(25)}
    path = folder(files | {f"purchases/list_{n}x.csv": tidy(chance) for n in range(6)} | {"furnaces.csv": REGISTER})

    def records():
        portfolio = open_portfolio(path, as_of=date(2026, 6, 10))
        (table,) = read_purchases(portfolio)
        rows = table.rows.join(table.sources.select("source", "source_file"), on="source").drop("source")
        return portfolio, Counter(rows.rows())

    portfolio, proposed = records()
    assert len(save_proposed(portfolio)) > 25
    portfolio, saved = records()
    assert len(portfolio.recipes) > 25
    assert saved == proposed
    assert save_proposed(portfolio) == []
