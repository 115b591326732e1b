"""Columns that sums, products and ratios tell apart."""

import pytest

USED = [100, 130, 90, 160, 110, 140, 95, 150]
MONTHS = [f"2024-{month:02}" for month in range(1, 9)]
MADE = [700, 800, 690, 900, 820, 790, 610, 990]


def rows(line):
    return [line(*row) for row in zip(MONTHS, USED, MADE, strict=True)]


def test_kilograms_made_are_not_the_gas_in_another_unit(plant):
    lines = rows(lambda month, used, made: f"{month},{used},200,{used * 220},{made}")
    result = plant(["LPG Kiln 1", "年月,使用量(m3),単価(円/m3),請求額(税込),生地投入(kg)", *lines])
    assert result.good("quantity", "unit") == [(used, "m3") for used in USED]


def test_gas_is_read_by_the_energy_beside_its_volume(plant):
    lines = rows(lambda month, used, made: f"{month},{used * 1000},{used * 38},{made}")
    result = plant(["Natural gas Kiln 1", 'Month,Volumen (m3),"Energía (GJ, PCS)",Dipped (t)', *lines])
    assert result.good("quantity", "unit") == [(used * 38, "GJ") for used in USED]


def test_a_sure_unit_comes_before_tons(read):
    lines = rows(lambda month, used, _: f"{month},{used},{used * 2000}")
    result = read("\n".join(["Fuel: coke", "Month,Quantity (tons),Weighed (lb)", *lines]), 'currency = "USD"')
    assert result.good("quantity", "unit") == [(used * 2000, "lb") for used in USED]


@pytest.mark.parametrize(
    "header", ["Levy paid £,Net £,VAT 20% £,Gross £", "Meters,Net cost,Recoverable taxes (ABC),Invoice total"]
)
def test_the_cost_is_the_amount_that_tax_is_added_to(plant, header):
    rate = 0.2 if "VAT" in header else 0.317
    lines = rows(lambda month, used, _: f"{month},{used},3,{used * 50},{used * 50 * rate},{used * 50 * (1 + rate)}")
    result = plant(["Diesel Kiln 1", f"Month,Litres,{header}", *lines])
    assert result.good("amount") == [used * 50 for used in USED]


def test_a_code_that_never_moves_is_no_cost(plant):
    lines = rows(lambda month, used, _: f"{month},520410,{used},{used * 90},JPY")
    result = plant(["Diesel Kiln 1", "Month,Cost Element,Litres,Val/Obj,Currency", *lines])
    assert result.good("amount") == [used * 90 for used in USED]


def test_a_tank_s_columns_are_known_by_their_balance(plant):
    stock, lines = 300, []
    for month, used in zip(MONTHS, USED, strict=True):
        lines.append(f"{month},{stock},120,{used},{(stock := stock + 120 - used)}")
    result = plant(["Diesel Kiln 1", "Unit: L", "Month,Awal,Masuk,Keluar,Akhir", *lines])
    assert result.good("quantity", "used_quantity") == [(120, used) for used in USED]


def test_a_stock_card_counts_the_issues_to_furnaces(plant):
    stock, lines = 300, []
    for month, used in zip(MONTHS, USED, strict=True):
        lines.append(f"{month}-03,Acme,250,,{(stock := stock + 250)}")
        lines += [f"{month}-20,Kiln {kiln},,{used},{(stock := stock - used)}" for kiln in (1, 2)]
    result = plant(["Diesel", "Unit: L", "Date,From / to,In,Out,Balance", *lines])
    assert result.good("furnace_id", "used_quantity") == [(f"Kiln {kiln}", used) for used in USED for kiln in (1, 2)]


def test_rising_document_numbers_are_no_balance(plant):
    lines = [f"{month},{4900120000 + 7 * at},201,2100,{USED[at]}" for at, month in enumerate(MONTHS)]
    result = plant(["Diesel Kiln 1", "Unit: L", "Month,Beleg,Art,Werk,Quantity", *lines])
    assert result.good("quantity", "used_quantity") == [(used, None) for used in USED]


def test_a_total_under_an_unknown_word_is_known_by_its_sum(plant):
    lines = rows(lambda month, used, _: f"{month},{used}")
    lines.insert(3, f"Kokku Q1/2024,{sum(USED[:3])}")
    assert plant(["Diesel Kiln 1", "Month,Litres", *lines]).good("quantity") == USED


def test_periods_that_follow_on_come_before_the_invoice_s_date(plant):
    lines = [f"07.{month + 1:02}.2024,01.{month:02}.2024,28.{month:02}.2024,10" for month in range(1, 7)]
    result = plant(["Diesel Kiln 1", "Wystawiono,Początek,Koniec,Litres", *lines])
    assert result.good("period_start", "period_end")[0] == ("2024-01-01", "2024-01-28")


def test_the_month_of_use_comes_before_the_invoice_s_date(plant):
    lines = [f"2024-{month + 1:02}-06,{name} 2024,10" for month, name in enumerate(("Jan", "Feb", "Mar"), 1)]
    result = plant(["Diesel Kiln 1", "Date,Concerning,Litres", *lines])
    assert result.good("period_start") == ["2024-01-01", "2024-02-01", "2024-03-01"]


def test_dates_that_are_not_read_show_the_order(plant):
    lines = [f"{month + 1:02}/13/2024,{month:02}/08/2024,{month + 1:02}/07/2024,10" for month in (1, 2)]
    result = plant(["Diesel Kiln 1", "Printed,Service From,Service To,Litres", *lines])
    assert result.good("period_start") == ["2024-01-08", "2024-02-08"]


def test_months_under_a_header_about_output_still_date_the_rows(plant):
    result = plant(["Diesel Kiln 1", "Production Month,Litres", *rows(lambda month, used, _: f"{month},{used}")])
    assert result.good("period_start") == [f"{month}-01" for month in MONTHS]


def test_columns_that_come_to_a_total_add_up(plant):
    lines = rows(lambda month, used, made: f"{month},{used},{made},{used + made}")
    result = plant(["Kiln 1", "年月,ベッドコークス(kg),追込コークス(kg),コークス計(kg)", *lines])
    assert result.good("quantity") == [used + made for used, made in zip(USED, MADE, strict=True)]


def test_a_small_fixed_charge_is_not_added_to_the_amount_that_holds_it(plant):
    lines = rows(lambda month, used, _: f"{month},{used},50,100,{used * 100 + 50}")
    result = plant(["灯油 Kiln 1", "年月,数量(L),基本料金,単価,金額", *lines])
    assert result.good("amount") == [used * 100 + 50 for used in USED]


def test_dips_between_the_deliveries_are_stocks(plant):
    lines = ["2024-03-31,月末棚卸,,50", "2024-04-10,受入,20,", "2024-04-30,月末棚卸,,40"]
    result = plant(["灯油 Kiln 1", "日付,区分,受入量(kL),検尺在庫(kL)", *lines])
    assert result.good("quantity", "closing_stock") == [(None, 50), (20, None), (None, 40)]


@pytest.mark.parametrize("months", [1, 3])
def test_a_few_rows_do_not_make_the_output_a_restated_quantity(plant, months):
    lines = rows(lambda month, used, made: f"{month},{used},{made}")[:months]
    assert plant(["LPG Kiln 1", "年月,使用量(m3),めっき量(t)", *lines]).good("quantity") == USED[:months]
