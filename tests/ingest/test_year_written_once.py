from fuelswitch.pipelines.ingest.propose.sections import first_month_of


def test_blanks_under_a_year_do_not_begin_a_new_one():
    months = [*range(4, 13), 1, 2, 3, 4]
    assert first_month_of(months, ["2023年度", *[""] * 11, "2024年度"]) == 4
