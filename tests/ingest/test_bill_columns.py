"""Columns of a bill under the headers that suppliers give them."""

import pytest

import fuelswitch

MONTHS = [f"{month // 12}-{month % 12 + 1:02}" for month in range(2023 * 12 + 3, 2026 * 12 + 3)]
THERM_GJ = 0.105505585262


def calculated(folder, header, cells, last=None):
    rows = [f"A,F1,{month},{last if last and month == MONTHS[-1] else cells}" for month in MONTHS]
    text = "\n".join([f"site_id,furnace_id,month,fuel,quantity,unit,{header}", *rows])
    (folder / "purchases.csv").write_text(text, encoding="utf-8")
    return fuelswitch.calculate(folder, as_of="2026-06-10", target_fuel="lng")


@pytest.mark.parametrize(
    ("header", "cells", "gj_a_month"),
    [
        ("Therm factor", "natural_gas,1000,ccf,1.05", 1050 * THERM_GJ),
        ("BTU factor", "natural_gas,100,mcf,1.05", 1050 * THERM_GJ),
        ("BTU factor", "natural_gas,100,mcf,1050", 1050 * THERM_GJ),
        ("標準熱量", "都市ガス,1000,m3,43", 0.9282 * 43),
        ("熱量(MJ/Nm3)", "都市ガス,1000,Nm3,43", 43),
        ("発熱量", "A重油,10,kL,39.5", 395),
        # These are the row's whole heat and a net value, so the set's 38.90 GJ per kL holds.
        ("発熱量", "A重油,2,kL,77.8", 77.8),
        ("低位発熱量", "A重油,10,kL,36.7", 389),
    ],
)
def test_a_heating_value_holds_for_its_row(tmp_path, header, cells, gj_a_month):
    assert calculated(tmp_path, header, cells).furnaces["baseline_energy_gj"].item() == pytest.approx(12 * gj_a_month)


@pytest.mark.parametrize(("header", "read", "estimated"), [("Read type", "A", "E"), ("検針区分", "実測", "推定")])
def test_the_kind_of_reading_marks_an_estimate(tmp_path, header, read, estimated):
    tables = calculated(tmp_path, header, f"city_gas,1000,Nm3,{read}", f"city_gas,1000,Nm3,{estimated}")
    assert tables.issues.filter(code="estimated_read")["source_row"].to_list() == [len(MONTHS) + 1]
    assert tables.furnaces["status"].item() == "ok"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("基本料金,従量料金,値引額", "50,1100,150"),
        ("基本料金,従量料金,割引額,合計", "50,1100,150,1000"),
        ("基本料金(円),従量料金(千円)", "50,0.95"),
        ("基本料金(千円),従量料金(円)", "0.05,950"),
        ("燃料代,運賃", "900,100"),
        ("Supply charge,Delivery charge", "650,350"),
        ("Commodity cost,Transport cost,Carbon tax", "700,200,100"),
        ("Gross amount,VAT %", "1190,19"),
    ],
)
def test_parts_come_to_the_cost_whatever_their_sign_and_money(plant, header, cells):
    assert plant(["Diesel Kiln 1", f"Month,Litres,{header}", f"2024-04,10,{cells}"]).good("amount") == [1000]


@pytest.mark.parametrize(("header", "cells"), [("値引単価", "115,15"), ("運賃単価", "95,5")])
def test_parts_of_a_price(plant, header, cells):
    assert plant(["灯油 Kiln 1", f"年月,数量(L),単価,{header}", f"2024-04,10,{cells}"]).good("unit_price") == [100]


def test_a_total_far_from_its_parts_is_reported(plant):
    result = plant(["灯油 Kiln 1", "年月,数量(L),基本料金,従量料金,請求金額", "2024-04,10,50,950,1500"])
    assert result.keys == ["total_mismatch.parts"]


def test_stocks_are_brought_into_the_unit_of_the_deliveries(plant):
    header = "Month,Opening stock (kL),Deliveries (L),Closing stock (kL)"
    result = plant(["Diesel Kiln 1", header, "2024-04,10,11000,12"])
    assert result.good("opening_stock", "quantity", "closing_stock") == [(10_000, 11_000, 12_000)]
    result = plant(["LNG Kiln 1", header.replace("(L)", "(kg)"), "2024-04,10,11000,12"])
    assert result.good("opening_stock", "quantity", "closing_stock") == [(None, 11_000, None)]


def test_a_bare_difference_of_readings_yields_to_their_multiplier(plant):
    header = "Month,Previous reading,Current reading,Multiplier,Usage (L)"
    lines = ["Diesel Kiln 1", header, "2024-04,500,1500,10,{}"]
    assert plant("\n".join(lines).format(1000)).good("quantity", "meter_multiplier") == [(None, 10)]
    assert plant("\n".join(lines).format(10000)).good("quantity", "meter_multiplier") == [(10_000, None)]
