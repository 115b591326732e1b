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
