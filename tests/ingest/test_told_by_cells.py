"""Columns and rows whose headers mislead or say nothing, and which their cells or sums tell."""

import pytest


def test_plain_gas_in_a_row_is_the_gas_of_the_title(plant):
    result = plant(
        "2024年度 都市ガス\n炉,項目,単位,4月,5月\nKiln 1,ガス使用量,m3,10,20\n,ガス代,円,900,1800\n,溶解重量,t,5,6"
    )
    assert result.good("fuel", "quantity", "amount") == [("city_gas", 10, 900), ("city_gas", 20, 1800)]


def test_a_tariff_gives_its_fuel_in_brackets(plant):
    result = plant("month,furnace,tariff name,quantity (m3)\n2024-04,Kiln 1,Large user (13A),10")
    assert result.good("fuel") == ["city_gas"]


def test_a_row_of_multipliers_is_no_unit(plant):
    result = plant("City gas (m3)\nDate,Kiln 1 reading,Kiln 2 reading\nMultiplier,10,1\n2024-03-31,5,7\n2024-04-30,8,9")
    assert set(result.good("unit", "meter_multiplier")) == {("m3", 10), ("m3", 1)}


def test_codes_are_no_figures(plant):
    rows = (f"2024-04-{day:02},Kiln 1,diesel,81000{day:02},4410,{day * 7},L,{day * 700}" for day in range(1, 7))
    result = plant("\n".join(["date,furnace,fuel,Issue slip,Cost centre,quantity,unit,Local value", *rows]))
    assert result.good("quantity", "used_quantity", "amount")[0] == (7, None, 700)


def test_a_bill_has_its_unnamed_charges(plant):
    rows = (f"2024-0{month},{gj},5,{gj * 5},{rest},{gj * 5 + rest}" for month, gj, rest in ((4, 100, 70), (5, 140, 90)))
    result = plant("\n".join(["Natural gas Kiln 1", "Month,Usage (GJ),Unit price,Ware,Netz,Subtotal", *rows]))
    assert result.good("amount") == [570, 790]


LEDGER = "Date,Text,Amount\n2024-04-02,Acme diesel 600L @90,54000\n2024-04-09,Acme diesel 2kL,180000\n"
LEDGER += "2024-04-20,Acme diesel 500L @91,45500"
WITHIN = """files = "purchases/*"
[[tables]]
rows = "2:"
date = { column = "A" }
fuel = "diesel"
quantity = { column = "B", within = true }
"""


@pytest.mark.parametrize("recipe", [None, WITHIN])
def test_quantities_inside_descriptions(plant, recipe):
    assert plant(LEDGER, recipe).good("quantity", "unit") == [(600, "L"), (2, "kL"), (500, "L")]


def test_the_size_of_a_container_is_not_the_quantity(plant):
    result = plant(LEDGER.replace("2kL", "200L x 10"), may_ask=True)
    assert result.fates.count("rejected") == 1


def test_a_total_that_rises_and_falls_is_each_day_s_use(plant):
    used = [50 + day % 2 * 9 for day in range(14)]
    rows = (f"2024/04/{day:02},{value},900" for day, value in enumerate(used, 1))
    result = plant("\n".join(["名称,Kiln 1 都市ガス流量積算,Kiln 1 温度", "単位,Nm3,℃", *rows]))
    assert result.good("quantity") == used


def test_signatures_under_a_table_are_no_record(plant):
    result = plant("Diesel Kiln 1\nMonth,Quantity (L),Amount\n2024-04,10,900\n2024-05,20,1800\nMade by,Seen by,Head")
    assert result.good("quantity") == [10, 20]


def test_receipts_beside_stocks_keep_the_stocks(plant):
    result = plant("灯油 Kiln 1 (単位: L)\n年月,前月繰越,当月受入,月末在庫\n2024年4月,50,100,30\n2024年5月,30,90,45")
    assert result.good("opening_stock", "quantity", "closing_stock") == [(50, 100, 30), (30, 90, 45)]


def test_output_beside_the_furnaces_is_no_furnace(plant):
    result = plant("Monat,Kiln 1 Diesel (L),Kiln 2 LPG (kg),Ausstoss (t)\nFeb 2024,10,20,7\nMär 2024,11,21,8")
    assert sorted(result.good("quantity")) == [10, 11, 20, 21]
    assert "not_read.fuel_column" in result.keys


def test_issues_to_furnaces_count_and_the_tank_s_receipts_do_not(plant):
    result = plant(
        "Month,Diesel (L),,,,\n,Opening stock,Receipt,Issued to Kiln 1,Issued to Kiln 2,Closing stock\n"
        "2024-04,50,100,40,70,40\n2024-05,40,200,45,75,120"
    )
    assert sorted(result.good("quantity")) == [40, 45, 70, 75]


def test_a_section_of_costs_stays_money_whatever_stands_under_it(plant):
    result = plant(
        ",Apr-24,May-24,Jun-24\nDiesel usage (L)\nKiln 1,10,11,12\nKiln 2,20,21,22\nTotal usage,30,32,34\n"
        "Diesel cost (JPY)\nKiln 1,900,990,1080\nKiln 2,1800,1890,1980\nTotal cost,2700,2880,3060\nFired tonnes,4,5,6"
    )
    assert result.good("quantity", "amount") == [(litres, litres * 90) for litres in (10, 11, 12, 20, 21, 22)]


def test_each_of_a_furnace_s_fuels_has_the_cost_that_follows_it(plant):
    result = plant("Month,Kiln 1 diesel (L),Kiln 1 cost,Kiln 1 LPG (kg),Kiln 1 cost\n2024-04,10,900,20,2400")
    assert sorted(result.good("fuel", "amount")) == [("diesel", 900), ("lpg", 2400)]
