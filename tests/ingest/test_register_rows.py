"""Rows of the register that look like headers."""

import fuelswitch


def test_furnaces_named_like_headers_stay_in_the_register(tmp_path):
    (tmp_path / "furnaces.csv").write_text("site_id,furnace_id\nnorth,kiln\nnorth,oven\n")
    (tmp_path / "purchases.csv").write_text("site_id,furnace_id,fuel,quantity,unit\nnorth,kiln,lpg,10,t\n")
    furnaces = fuelswitch.calculate(tmp_path, target_fuel="lng").furnaces
    assert furnaces["furnace_id", "status"].rows() == [("kiln", "ok"), ("oven", "no_data")]
