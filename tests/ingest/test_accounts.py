"""Suppliers' statements, invoices and purchase ledgers, whose lines are not all fuel."""

import pytest

DAYS = [f"2024-{month:02}-10" for month in range(1, 7)]
LEDGER = "Date,Cost centre,Item,Quantity,Unit,Amount,Note"
FUEL = [f"{day},Kiln 1,Diesel,100,L,9000," for day in DAYS]


def test_payments_and_balances_are_left_out(plant):
    lines = [f"{day},Invoice,Diesel,Kiln 1,100,9000,,9000" for day in DAYS] + ["2024-06-30,Payment,,,,,54000,0"]
    result = plant(["Date,Type,Product,Delivered to,Litres,Debit,Credit,Balance", *lines])
    assert (result.good("furnace_id", "amount"), result.keys) == ([("Kiln 1", 9000)] * 6, ["not_read.ledger_lines"])


def test_a_charge_among_the_goods_is_a_line_of_its_furnace_s_fuel(plant):
    result = plant([LEDGER, *FUEL, f"{DAYS[0]},Kiln 1,基本料金,1,式,600,"])
    assert result.good("fuel", "quantity", "amount", "charge_type")[-1] == ("diesel", None, 600, "基本料金")


def test_a_grade_is_its_fuel_unless_the_plain_fuel_is_there_too(plant):
    graded = [line.replace("Diesel", "Diesel 50ppm") for line in FUEL]
    result = plant([LEDGER, *graded])
    assert (result.good("fuel"), result.keys) == (["diesel"] * 6, ["spec_assumption.grade"])
    assert plant([LEDGER, *graded, *FUEL], may_ask=True).fates.count("rejected") == 6


@pytest.mark.parametrize(
    "line",
    ["Logistics,Diesel,40,L,3600,Forklift", "Workshop,Zorbex 46,3,kg,900,", "Mill drives,Electricity,500,kWh,9000,"],
)
def test_what_other_departments_get_is_left_out_with_a_warning(plant, line):
    result = plant([LEDGER, *FUEL, f"{DAYS[0]},{line}"])
    assert result.good("quantity") == [100] * 6
    assert [key.partition(".")[0] for key in result.keys] == ["not_read"]


def test_an_unknown_name_that_a_furnace_gets_is_still_asked_about(plant):
    assert plant([LEDGER, *FUEL, f"{DAYS[0]},Kiln 1,Zorbex,3,t,900,"], may_ask=True).keys == ["unknown_fuel.name"]


@pytest.mark.parametrize("name", ["Kiln 1用", "Kiln 1 タンク", "for Kiln 1", "Kiln 1 day tank"])
def test_a_furnace_s_tank_is_the_furnace(plant, name):
    assert set(plant([LEDGER, *(line.replace("Kiln 1", name) for line in FUEL)]).good("furnace_id")) == {"Kiln 1"}


@pytest.mark.parametrize("place", [",,,,{},{}", ",,,{},,{}"])
def test_the_foot_of_an_invoice_is_no_record(plant, place):
    foot = [place.format(*line) for line in (("小計", 9000), ("消費税10%", 900), ("合計", 9900))]
    result = plant(["Kiln 1", "納品日,品名,数量,単位,単価,金額", "2024-04-03,灯油,100,L,90,9000", *foot])
    assert result.good("quantity", "amount") == [(100, 9000)]


def test_a_payment_in_the_column_of_amounts_is_left_out(plant):
    result = plant([LEDGER, *FUEL, f"{DAYS[0]},,振込,,,-54000,入金"])
    assert result.good("amount") == [9000] * 6


def test_an_itemised_bill_may_name_its_fuel_on_one_line(plant):
    lines = ["Customer Charge,,,400", "Natural Gas Supply,600,THM,300", "Pipeline Rider,,,50"]
    result = plant(["Kiln 1", "Month,Description,Quantity,UOM,Amount", *(f"2024-04,{line}" for line in lines)])
    assert result.good("fuel", "amount") == [("natural_gas", amount) for amount in (400, 300, 50)]


def test_a_bill_with_months_across_counts_its_gas_once_and_all_its_charges(plant):
    lines = ["Invoice no.,A1,A2", "Volume (Sm3),1000,1100", "Energy billed (MMBtu),37,41", "Gas charge (JPY),900,990"]
    result = plant(["Natural gas Kiln 1", "Item,Apr-24,May-24", *lines, "Meter rental (JPY),50,50"])
    assert result.good("quantity", "unit", "amount") == [(37, "MMBtu", 950), (41, "MMBtu", 1040)]


def test_a_credit_is_a_return(plant):
    lines = ["灯油 Kiln 1", "日付,数量(L),借方金額,貸方金額", "2024-04-03,100,9000,", "2024-04-05,{},,1800"]
    assert plant("\n".join(lines).format(-20)).good("quantity", "amount") == [(100, 9000), (-20, -1800)]
    assert plant("\n".join(lines).format(20), may_ask=True).keys == ["bad_number.positive_return"]


@pytest.mark.parametrize("more", [0, 4_000], ids=["cell by cell", "by whole columns"])
def test_a_ditto_repeats_the_row_above_even_if_that_is_left_out(plant, more):
    lines = ["2024-07-10,〃,〃,7,L,630,", "2024-07-11,Canteen,LPG,20,kg,4000,", "2024-07-12,〃,〃,30,kg,6000,"]
    result = plant([LEDGER, *FUEL, *lines, *FUEL[:1] * more])
    assert result.good("furnace_id", "fuel", "quantity")[5:8] == [
        ("Kiln 1", "diesel", quantity) for quantity in (100, 7, 100)[: 3 if more else 2]
    ]
    assert result.fates.count("ignored") == 2


RETURNED = [LEDGER, *FUEL, f"{DAYS[0]},Kiln 1,Diesel,40,L,3600,Cancelled"]


def test_a_cancelled_row_that_a_recipe_drops_is_no_error(plant):
    result = plant(RETURNED, 'files = "purchases/*"\n[[tables]]\ndrop = { Note = ["Cancelled"] }')
    assert (result.good("quantity"), result.keys) == ([100] * 6, [])


def test_a_recipe_can_turn_the_sign_of_returns(plant):
    table = '[[tables]]\nquantity = { column = "D" }\n'
    recipe = f'files = "purchases/*"\n{table}drop = {{ G = ["Canc*"] }}\n{table}keep = {{ G = ["Canc*"] }}\nsign = -1'
    result = plant(RETURNED, recipe)
    assert (sorted(result.good("quantity")), result.keys) == ([-40, *[100] * 6], [])


def test_days_without_a_year_give_way_to_months_with_one(plant):
    result = plant(
        ["Kiln 1 LPG", "請求月,検針日,使用量(kg)", *(f"2024年{month}月,{month}/28,50" for month in (4, 5, 6))]
    )
    assert result.good("period_start") == ["2024-04-01", "2024-05-01", "2024-06-01"]


def test_the_corner_of_a_block_may_be_its_title(plant):
    blocks = {"Natural gas usage (GJ)": 10, "Natural gas cost (JPY)": 15000, "Production": 7}
    lines = [
        f"{title},2024-04,2024-05,2024-06\nKiln 1,{n},{n},{n}\nKiln 2,{n},{n},{n}\n" for title, n in blocks.items()
    ]
    assert plant(lines).good("fuel", "quantity", "unit", "amount") == [("natural_gas", 10, "GJ", 15000)] * 6


def test_the_tax_within_a_total_of_parts_is_taken_off(plant):
    lines = [
        f"2024-{month:02},{month * 100},1100,{month * 9900},{1100 + month * 9900},{100 + month * 900}"
        for month in (4, 5, 6)
    ]
    result = plant(["Kiln 1 都市ガス", "請求年月,使用量(m3),基本料金,従量料金,請求金額,うち消費税等", *lines])
    assert result.good("amount") == [1000 + month * 9000 for month in (4, 5, 6)]


def test_the_cost_of_gas_follows_the_gas_of_a_furnace_with_two_fuels(plant):
    lines = [f"2024-{month:02},{month},{month * 90_000},{month * 1000},{month * 80_000}" for month in (4, 5, 6)]
    result = plant([",Kiln 1,,,", "年月,A重油(kL),A重油代(円),都市ガス(Nm3),ガス代(円)", *lines])
    assert result.good("fuel", "amount")[:2] == [("heavy_oil_a", 360_000), ("city_gas", 320_000)]


def test_a_caption_above_is_not_taken_from_figures_or_months(plant):
    lines = ["2024年度,", "4月,10", "5月,11", "2025年度,", "4月,12"]
    table = 'rows = "1:"\nkeep = { A = ["*月"] }\nfuel = "diesel"\nunit = "kL"\nquantity = { column = "B" }\n'
    by_year = f'files = "purchases/*"\n[[tables]]\n{table}month = {{ column = "A" }}\nfiscal_year = {{ above = "A" }}'
    assert plant(lines, by_year).good("period_start") == ["2024-04-01", "2024-05-01", "2025-04-01"]
    by_month = f'files = "purchases/*"\n[[tables]]\n{table.replace("*月", "Kiln*")}month = {{ above = "B" }}'
    assert (
        plant(["Month,2024-04", "Kiln 1,29455", "Kiln 2,250544"], by_month).good("period_start") == ["2024-04-01"] * 2
    )


@pytest.mark.parametrize(
    ("item", "fuels"), [("#2 Diesel, dyed", ["kerosene"] * 6 + ["diesel"] * 6), ("Zorbex", ["kerosene"] * 6)]
)
def test_a_report_by_item_does_not_carry_one_item_s_fuel_to_the_next(plant, item, fuels):
    lines = [f",{day},Kiln 1,100,L,9000" for day in DAYS]
    groups = [line for name in ("Kerosene", item) for line in (f'"{name}"', *lines, f'"Total {name}",,,600,,54000')]
    result = plant([",Date,Class,Qty,U/M,Amount", *groups], may_ask=True)
    assert result.good("fuel") == fuels
    assert result.fates.count("rejected") == 12 - len(fuels)


def test_a_column_that_any_of_a_sheet_s_tables_reads_is_not_called_unused(plant):
    lines = [f"2024-{month:02},{month},{month * 90_000},{month * 2},{month * 250_000},ok" for month in (4, 5, 6)]
    sheet = plant(["Kiln 1", "年月,A重油(kL),A重油代(円),LPG(t),LPG代(円),備考", *lines]).sources.row(0, named=True)
    assert sheet["unused_columns"] == "備考"
    assert "LPG(t) → quantity" in sheet["columns"]
