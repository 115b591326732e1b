"""`fuelswitch run` where no server is named."""

import re
import socket
import sqlite3
from contextlib import closing

import polars as pl
import pytest

from fuelswitch.pipelines.running.stages import BATCH_STAGES

PROGRESS = re.compile(r" *\d+\.\d s  \S.*")


def test_two_first_runs_at_once_publish_quietly_and_leave_the_proxy_alone(start, write_portfolio, tmp_path):
    write_portfolio(tmp_path / "good")
    write_portfolio(tmp_path / "faulty", more_rows=["S1,F1,2025-05,heavy_oil_a,many,kL"])
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        proxies = dict.fromkeys(
            ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY"], f"http://127.0.0.1:{proxy.getsockname()[1]}"
        )
        # Analytics, if they were sent, would go through the proxy too.
        proxies |= {"DO_NOT_TRACK": "", "PREFECT_SERVER_ANALYTICS_ENABLED": "true", "CI": ""}
        good = start("run", "good", "--out", "a", "--formats", "csv", **proxies)
        faulty = start("run", "faulty", "--out", "b", "--formats", "csv", "--lang", "ja", **proxies)
        (summary, progress), (_, japanese) = good.communicate(), faulty.communicate()
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()

    assert (good.returncode, faulty.returncode) == (0, 3), progress + japanese
    assert all(PROGRESS.fullmatch(line) for line in (progress + japanese).splitlines()), progress + japanese
    assert "Reading the purchases" in progress and "購入実績を読込中" in japanese
    assert summary.startswith("Portfolio, as of 2026-06-10")
    # 12 and 24 kL a year, at 2.75 t a kL.
    assert pl.read_csv(tmp_path / "a/latest/furnaces.csv")["baseline_co2_t"].to_list() == pytest.approx([33, 66])
    with closing(sqlite3.connect(tmp_path / "prefect/prefect.db")) as database:
        states = database.execute("select state_name from flow_run order by 1").fetchall()
        tasks = database.execute("select name from task_run where state_name = 'Completed'").fetchall()
    assert states == [("Completed",), ("CompletedWithErrors",)]
    names = [name.rpartition("-")[0] for (name,) in tasks]
    for stage in ("open_portfolio", "read_ledger", *(stage.__name__ for stage in BATCH_STAGES), "publish"):
        assert names.count(stage) == 2
    assert not (tmp_path / "prefect/storage").exists()


def test_without_a_home_or_a_sound_database_a_refusal_reads_as_it_does_directly(start, write_portfolio, tmp_path):
    write_portfolio(tmp_path / "inputs", more_rows=["S1,F1,2025-05,heavy_oil_a,many,kL"])
    (tmp_path / "prefect").mkdir()
    (tmp_path / "prefect/prefect.db").write_bytes(b"not a database" * 1000)
    run, direct = start("run", "--strict", HOME=tmp_path / "absent"), start("run", "--strict", "--direct")
    (issues, said), expected = run.communicate(), direct.communicate()

    assert run.returncode == direct.returncode == 2, said
    note, *rest = (line for line in said.splitlines() if not PROGRESS.fullmatch(line))
    assert "keeps no record" in note and "not a database" in note
    assert (issues, rest) == (expected[0], expected[1].splitlines())
    assert not (tmp_path / "outputs").exists() and not (tmp_path / "absent").exists()


def test_a_server_named_in_a_profile_is_not_replaced_by_the_embedded_one(start, write_portfolio, tmp_path):
    write_portfolio(tmp_path / "inputs")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{silent.getsockname()[1]}/api"
        profiles = tmp_path / "profiles.toml"
        profiles.write_text(f'active = "ours"\n[profiles.ours]\nPREFECT_API_URL = "http://me:hidden@{place}"\n')
        # A home under a file cannot be made, even by an administrator.
        run = start("run", PREFECT_PROFILES_PATH=profiles, PREFECT_HOME=profiles / "home")
        _, said = run.communicate()

    assert run.returncode == 2
    progress, refusal = said.splitlines()
    assert PROGRESS.fullmatch(progress) and f"http://{place} cannot be used" in refusal
