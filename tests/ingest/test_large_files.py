"""The quick ways that large files take give the same answers as the plain ones."""

import random

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from fuelswitch.pipelines.ingest.containers.decoding import decoded
from fuelswitch.pipelines.ingest.containers.delimited import Text, read_together
from fuelswitch.pipelines.ingest.containers.grid import Unreadable
from fuelswitch.schemas.use import in_time_order

TEXT = "事業所,品名,数量\n" + "川崎工場,Ａ重油,12\n" * 40_000


@pytest.mark.parametrize("encoding", ["utf-8", "cp932"])
def test_a_large_file_is_decoded(encoding):
    assert decoded(TEXT.encode(encoding)) == (TEXT.encode(), encoding)


def test_a_large_file_that_stops_within_a_letter_is_cut_off():
    with pytest.raises(Unreadable) as fault:
        decoded(TEXT.encode() + "川".encode()[:2])
    assert "cut_off" in fault.value.key


def test_files_read_together_lose_their_headers_and_no_row():
    cells, heights = read_together([Text(b"a,b\r\n1,2\r\n3,4", "utf-8"), Text(b"a,b\r\n5,6\r\n", "utf-8")], ",")
    assert (cells.rows(), heights) == ([("1", "2"), ("3", "4"), ("5", "6")], [2, 1])


@pytest.mark.parametrize("order", ["day", "stream", "row"])
def test_records_in_any_order_are_sorted_by_slot_and_keep_their_ties(order):
    draw = random.Random(1).randrange
    rows = pl.DataFrame([{"row": row, "stream": draw(9), "day": draw(5)} for row in range(300)])
    rows = rows.with_columns(slot=pl.col("stream") * 10 + pl.col("day")).sort(order, "row")
    assert_frame_equal(in_time_order(rows), rows.sort("slot", "row"))
