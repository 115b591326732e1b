"""`explain` is read as a verifier would: every printed step is redone, and its results are looked up in the tables."""

import re
from pathlib import Path

import polars as pl
import pytest

from fuelswitch.pipelines.interfaces.cli import main
from fuelswitch.pipelines.interfaces.terminal.explain import print_explanation

NUMBER = r"(?<![\w.])-?\d[\d,]*(?:\.\d+)?%?"
SIGNS = {"×": "*", "÷": "/", "−": "-", "+": "+", "(": "(", ")": ")"}


def value(text):
    return float(text.replace(",", "").rstrip("%")) / (100 if text.endswith("%") else 1)


def steps(text):
    """Each line's arithmetic, redone, with the result that it prints and the error that seven digits allow."""
    for line in text.splitlines():
        arithmetic, _, result = line.rpartition(": ")[2].partition(" = ")
        if re.match(NUMBER, result):
            tokens = re.findall(f"{NUMBER}|[×÷−+()]", arithmetic)
            formula = " ".join(SIGNS.get(token) or repr(value(token)) for token in tokens)
            size = eval(formula.replace("-", "+").replace("e+", "e-"))
            yield line, eval(formula), value(re.match(NUMBER, result)[0]), 3e-6 * size


def equations(text):
    """The printed results, by equation number."""
    found = {}
    for number, line in re.findall(r"\[(?:eq\. |式)(\d+)\] (.*)", text):
        result = re.match(NUMBER, line.rsplit(": ", 1)[1].split(" = ")[-1])
        found.setdefault(int(number), []).append(value(result[0]) if result else None)
    return found


@pytest.fixture
def explain(capsys):
    def explain(out, site, furnace=None, lang=None):
        print_explanation(out, site, furnace, lang)
        return capsys.readouterr().out

    return explain


@pytest.mark.parametrize("run", ["mixed", "example"])
def test_every_step_of_every_furnace_can_be_redone_and_ends_in_the_published_figure(run, request, explain):
    out = request.getfixturevalue(run)
    count = 0
    for row in pl.read_parquet(out / "latest/furnaces.parquet").to_dicts():
        text = explain(out, row["site_id"], row["furnace_id"])
        for line, redone, printed, allowed in steps(text):
            assert redone == pytest.approx(printed, abs=allowed), line
            count += 1
        if row["status"] != "ok":
            assert row["status_reason"] in text
            continue
        results = {
            "fuel_switch": {3: "baseline_energy_gj", 6: "baseline_co2_t", 9: "baseline_cost"}
            | {12: "project_energy_gj", 13: "project_co2_t", 14: "co2_reduction_t", 15: "project_cost"},
            "furnace_replacement": {1: "co2_reduction_t"},
            "coke_to_biomass": {4: "leakage_co2_t", 6: "co2_reduction_t"}
            | ({2: "baseline_co2_t", 3: "project_co2_t", 5: "co2_reduction_t"} if row["baseline_co2_t"] else {}),
        }[row["method"]]
        for number, name in results.items():
            assert equations(text)[number] == pytest.approx([row[name]]), (row["furnace_id"], number)
    assert count > 200


def test_the_tools_equations_with_their_numbers(mixed, explain):
    text = explain(mixed, "plain")
    assert "[eq. 1] Energy before, A heavy oil: 1,000 kL × 38.9 GJ/kL = 38,900 GJ" in text
    lng = 38_900 / 54.70
    assert equations(text)[10] == [pytest.approx(lng)]
    assert equations(text)[11] == [pytest.approx(lng * 1.015)]
    assert equations(text)[14] == [pytest.approx(2750 - lng * 1.015 * 2.79)]
    assert "purchases/averages.csv row 7" in text
    assert "Source: moe-furnace-1.0" in text
    assert "Price, from prices.csv:2: 100,000 JPY/kL" in text


@pytest.mark.parametrize(
    ("site", "furnace", "expected"),
    [
        ("many", "gappy", "tool eq. 16): 50,640 m3_satp × 0.9042 ÷ 1,000"),
        ("many", "no-plan", "tool eq. 17): 45,800 m3 ÷ 458 = 100 t"),
        ("many", "four-fuels", "63,300 m3 × (101.325 + 98) ÷ (101.325 + 0.981) × 0.9282 ÷ 1,000"),
        ("many", "four-fuels", "(invoiced as heat): 6,925.02 GJ ÷ 54 GJ/t"),
        ("many", "four-fuels", "purchases/bills.csv rows 2-13: 253,200 L ÷ 1,000 = 253.2 kL"),
        ("shared", "b", "365,000 m3 × 10 ÷ 365 × 0.9282 ÷ 1,000 × 25%"),
        (
            "many",
            "gappy",
            "(2024-04 to 2025-03) does not count: the furnace is billed monthly, and has records in only 7",
        ),
        ("many", "no-data", "Fiscal year 2023 (2023-04 to 2024-03) does not count: it has no record"),
        ("many", "no-data", "Fiscal year 2025 (2025-04 to 2026-03) does not count: the furnace's history covers fewer"),
        ("many", "unpriced", "Cost saving: unknown"),
        ("many", "started", "2026-03: records are missing"),
        ("new", "monitored", "From 2023-10 to 2023-12, 2024-02 to 2024-09"),
        ("new", "monitored", "from the production file: 11,630 t"),  # 12,660 less the 1,030 of 2024-01
        ("new", "monitored", "2025-11 to 2026-05: 0.00065 × (1 − 0.5) + 0.00042 × 0.5 = 0.000535"),
        ("coke", "unrecorded", "× 18.5 GJ/t × 0.0294 t-C/GJ × 44 ÷ 12 − 2 t-CO2"),
        ("coke", "planned", "1,266 t × (1 − 30%) = 886.2 t"),
    ],
)
def test_rows_conversions_and_reasons(mixed, explain, site, furnace, expected):
    assert expected in explain(mixed, site, furnace)


@pytest.mark.parametrize(
    ("furnace", "numbers"), [("monitored", {1, 3, 4, 5, 6, 7, 8}), ("young", {1, 3, 5, 6}), ("planned", {1, 2, 5, 7})]
)
def test_a_replacement_shows_each_equation_that_applies(mixed, explain, furnace, numbers):
    assert set(equations(explain(mixed, "new", furnace))) == numbers


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("bill-lines", "(12,000,000 JPY − 600,000 JPY) ÷ 120 thousand Nm3"),
        ("tank-stock", "(10 kL + 160 kL − 70 kL) = 100 kL"),
        ("meter-readings", "(620,000 Nm3 − 500,000 Nm3) ÷ 1,000"),
        ("submeter-declared", "1,000,000 JPY × 9.5 thousand Nm3 ÷ 10 thousand Nm3"),
        ("tax-rate-by-row", "6,480,000 JPY ÷ (1 + 8%)"),
        ("cancel-and-rebill", "row 30: cancelled by an equal and opposite row (see purchases/a2.csv row 2)"),
    ],
)
def test_each_step_from_records_to_use_is_shown(publish, explain, case, expected):
    out = publish(Path(__file__).parents[1] / "cases/use" / case, formats=("parquet", "records"))
    text = explain(out, *pl.read_parquet(out / "latest/furnaces.parquet").select("site_id", "furnace_id").row(0))
    assert expected in text
    for line, redone, printed, allowed in steps(text):
        assert redone == pytest.approx(printed, abs=allowed), line


def test_an_error_shows_its_row_and_remedy_but_no_figure(mixed, explain):
    text = explain(mixed, "many", "bad-row")
    assert "purchases/bills.csv:146" in text
    assert "bucket" in text
    assert not list(steps(text))


def test_without_records_it_says_so_and_still_shows_the_equations(publish, explain):
    rows = [{"site_id": "A", "fiscal_year": 2025, "fuel": "kerosene", "quantity": 100, "unit": "kL"}]
    text = explain(publish({"purchases": rows}, 'target_fuel = "lpg"', formats=("csv",)), "A")
    assert "without the format `records`" in text
    assert equations(text)[6] == [250]


def test_language_follows_the_run_unless_given(example, explain):
    assert "[式14] CO2削減量" in explain(example, "sakai", "forge-1")
    assert "[eq. 14] CO2 reduction" in explain(example, "sakai", "forge-1", "en")


def test_the_manual_quotes_real_lines(example, explain):
    manual = (Path(__file__).parents[2] / "docs/verifying.md").read_text(encoding="utf-8")
    quoted = [line for line, *_ in steps(manual)]
    assert quoted
    assert set(quoted) <= set(explain(example, "kawasaki", "reheat-2", "en").splitlines())


def test_ids_are_matched_as_in_the_inputs_and_stay_text(mixed, explain):
    text = explain(mixed, " ＝１＋２", "<b>")
    assert text.startswith("=1+2 (@SUM(A1)")
    assert "\x07" not in text
    assert "/ <b>" in text


@pytest.mark.parametrize(
    ("ids", "expected"),
    [
        (["plane"], 'Did you mean "plain"?'),
        (["many", "fourfuel"], 'Did you mean "four-fuels"?'),
        (["shared"], "Name one of them after the site: a, b."),
        (["zzz"], "coke, many, new"),
        (["shared", "zzz"], "Its furnaces are: a, b."),
    ],
)
def test_an_unknown_id_is_refused_with_a_hint(mixed, capsys, ids, expected):
    assert main(["explain", *ids, "--out", str(mixed)]) == 2
    assert expected in capsys.readouterr().err


def test_without_a_run_it_is_refused(tmp_path, capsys):
    assert main(["explain", "A", "--out", str(tmp_path)]) == 2
    assert "latest" in capsys.readouterr().err
