"""A database that fails, a load that is killed, and where the password may not appear."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack

import httpx
import pytest

from dashboard.postgres import free_port
from fuelswitch.pipelines.interfaces.cli import main
from fuelswitch.pipelines.publish.database import load
from tests.publish.plant import two_sites, whole_run

COMMAND = [
    sys.executable,
    "-c",
    "import sys; from fuelswitch.pipelines.interfaces.launch import main; sys.exit(main())",
]
SECRETS = ("s3cr3t", "hunter")


@pytest.fixture
def plant(tmp_path):
    plant = two_sites(tmp_path)
    plant.write()
    return plant


def arguments(plant, as_of, url):
    places = [str(plant.folder), "--out", str(plant.out)]
    return ["run", *places, "--direct", "--formats", "csv", "--as-of", as_of, "--database", url]


def until(found):
    deadline = time.monotonic() + 240
    while not (result := found()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return result


def printed(capsys):
    """On one line, and without the password."""
    text = " ".join(" ".join(capsys.readouterr()).split())
    assert not any(secret in text for secret in SECRETS)
    return text


def files_with_password(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return [path for path in files if any(secret.encode() in path.read_bytes() for secret in SECRETS)]


def test_files_are_published_when_it_fails_and_the_next_run_catches_up(database, plant, capsys):
    assert main(arguments(plant, "2026-04-05", database.url)) == 0
    away = database.url.replace(database.server.rpartition(":")[2] + "/", f"{free_port()}/")
    wrong_password = database.url.replace("s3cr3t", "s3cr3t-typo")
    for as_of, url, reason in [("2026-05-05", away, "refused"), ("2026-06-05", wrong_password, "authentication")]:
        assert main(arguments(plant, as_of, url)) == 4
        assert whole_run(plant.out / "latest") == as_of
        text = printed(capsys)
        assert f"/{database.name} was not loaded" in text and reason in text
    assert database.dates("fuelswitch.furnaces") == ["2026-04-05"]

    assert main(arguments(plant, "2026-07-05", database.url)) == 0
    assert "2026-05, 2026-06, 2026-07" in printed(capsys)
    assert database.dates("fuelswitch_history.furnaces") == [f"2026-0{month}-05" for month in (4, 5, 6, 7)]
    assert "FUELSWITCH_DATABASE_URL" not in os.environ and not files_with_password(plant.home)


def test_load_killed_halfway_shows_nothing_and_loses_nothing(database, plant):
    database.run(plant, "2026-04-05")
    waiting = f"SELECT pid FROM pg_stat_activity WHERE usename = '{database.name}' AND wait_event_type = 'Lock'"
    with database.connect() as blocker, database.connect() as dashboard:
        dashboard.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM fuelswitch.sites")
        # The load stops here, after it has replaced every table of the latest run.
        blocker.execute("LOCK fuelswitch_history.fuels IN SHARE MODE")
        with subprocess.Popen([*COMMAND, *arguments(plant, "2026-05-05", database.url)]) as process:
            try:
                ((pid,),) = until(lambda: database.rows(waiting))
                written = (
                    f"SELECT relation::regclass::text FROM pg_locks WHERE pid = {pid} AND mode = 'RowExclusiveLock'"
                )
                assert ("fuelswitch.monthly",) in database.rows(written)
                assert database.dates("fuelswitch.monthly") == ["2026-04-05"]
            finally:
                process.kill()
        blocker.rollback()
        assert database.dates("fuelswitch.monthly") == database.dates("fuelswitch_history.runs") == ["2026-04-05"]
        assert database.rows("SELECT count(*) FROM fuelswitch.monthly") == [(72,)]

        assert not database.run(plant, "2026-06-05").failures
        # A dashboard's open transaction neither held that load back nor sees any of it.
        seen = dashboard.execute("SELECT as_of::text, count(*) FROM fuelswitch.monthly GROUP BY 1").fetchall()
        assert seen == [("2026-04-05", 72)]
    assert database.dates("fuelswitch.monthly") == ["2026-06-05"]
    assert database.dates("fuelswitch_history.furnaces") == ["2026-04-05", "2026-05-05", "2026-06-05"]


@pytest.mark.parametrize("fault", ["locked", "newer", "damaged"])
def test_fault_late_in_the_load_leaves_the_old_run(database, plant, monkeypatch, fault):
    database.run(plant, "2026-04-05")
    plant.run("2026-05-05")
    monkeypatch.setattr(load, "LOCK_WAIT_S", 0.1)
    with database.connect() as other:
        if fault == "locked":
            other.execute("LOCK fuelswitch_history.fuels IN SHARE MODE")
        elif fault == "newer":
            database.rows("UPDATE fuelswitch_history.runs SET format_version = 99")
        else:
            (plant.out / "history" / "eligibility" / "2026-05.parquet").write_bytes(b"half a file")
        (failure,) = database.run(plant, "2026-06-05").failures
    assert {"locked": "holds a lock", "newer": "format 99", "damaged": "2026-05.parquet"}[fault] in failure
    assert database.dates("fuelswitch.furnaces") == database.dates("fuelswitch_history.furnaces") == ["2026-04-05"]


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:s3cr3t@hunter@/carbon",
        "postgresql://me:s3cr3t/hunter@/carbon",
        "postgresql://me:s3cr3t%hunter@/carbon",
        "postgresql://me:s3cr3t%ff@/carbon",
        "mysql://me:s3cr3t@/carbon",
        "user=me password=s3cr3t hunter",
    ],
)
def test_unreadable_url_is_refused_at_once_and_not_shown(plant, capsys, url):
    assert main(arguments(plant, "2026-04-05", url)) == 2
    assert "postgresql://USER:PASSWORD" in printed(capsys) and not plant.out.exists()


@pytest.mark.parametrize("slip", [["--databse={}"], ["--databse", "{}"], ["inputs", "{}"]])
def test_mistyped_flag_does_not_show_the_url(capsys, slip):
    assert main(["run", *(word.format("postgresql://me:s3cr3t@/carbon") for word in slip)]) == 2
    assert "Error" in printed(capsys)


@pytest.mark.parametrize("command", [["run"], ["check"], ["init"], ["schedule"], ["run", "--out"]])
def test_url_in_the_place_of_a_folder_is_not_shown(capsys, command):
    assert main([*command, "postgresql://me:s3cr3t@/carbon"]) == 2
    assert "--database" in printed(capsys)


def test_another_portfolio_is_not_overwritten_but_a_new_output_folder_is_welcome(database, tmp_path):
    for name in ("first", "other", "again"):
        (tmp_path / name).mkdir()
    database.run(two_sites(tmp_path / "first"), "2026-04-05")
    other = two_sites(tmp_path / "other")
    for row in (*other.files["furnaces"], *other.files["purchases"]):
        row["site_id"] += "2"
    assert database.run(other, "2026-04-06").failures
    assert database.dates("fuelswitch_history.furnaces") == database.dates("fuelswitch.furnaces") == ["2026-04-05"]
    assert not database.run(two_sites(tmp_path / "again"), "2026-04-07").failures
    database.rows("DELETE FROM fuelswitch_history.runs")
    assert not database.run(other, "2026-04-08").failures


def test_only_a_run_that_names_a_database_needs_the_driver(plant, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert main(arguments(plant, "2026-04-05", "postgresql:///carbon")) == 2
    assert 'pip install "psycopg[binary]"' in printed(capsys)
    assert main(arguments(plant, "2026-04-05", "")) == 0


def test_scheduled_run_fails_with_the_database_and_prefect_never_has_the_password(database, plant, tmp_path):
    port = free_port()
    kept = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_") and not k.lower().endswith("_proxy")}
    environment = kept | {
        "DO_NOT_TRACK": "1",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_RUNNER_POLL_FREQUENCY": "1",
    }
    with ExitStack() as stack:
        log = stack.enter_context((tmp_path / "log").open("w"))
        api = stack.enter_context(httpx.Client(base_url=environment["PREFECT_API_URL"], trust_env=False, timeout=60))

        def start(*command):
            process = subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=log, stderr=log)
            stack.enter_context(process)
            stack.callback(process.terminate)

        def answer(method, path, **body):
            """None while the server is starting or busy."""
            try:
                response = api.request(method, path, json=body)
            except httpx.TransportError:
                return None
            return response.json() if response.is_success else None

        def ended(run):
            found = answer("GET", f"/flow_runs/{run['id']}")
            return found and found["end_time"] and found["state"]

        def state_of_run(day):
            state = {"type": "SCHEDULED", "state_details": {"scheduled_time": f"{day}T00:00:00Z"}}
            run = until(lambda: answer("POST", f"/deployments/{deployment['id']}/create_flow_run", state=state))
            return until(lambda: ended(run))

        start(sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui")
        until(lambda: answer("GET", "/health"))
        start(*COMMAND, "schedule", plant.folder, "--out", plant.out, "--formats", "csv", "--database", database.url)
        (deployment,) = until(lambda: answer("POST", "/deployments/filter"))

        database.as_admin(f"ALTER ROLE {database.name} NOLOGIN")
        failed = state_of_run("2026-04-05")
        assert failed["name"] == "Failed" and "not permitted to log in" in failed["message"]
        assert whole_run(plant.out / "latest") == "2026-04-05"
        database.as_admin(f"ALTER ROLE {database.name} LOGIN")
        assert state_of_run("2026-05-05")["name"] == "Completed"

    assert database.dates("fuelswitch_history.furnaces") == ["2026-04-05", "2026-05-05"]
    # The search covers the server's own database, which holds the parameters, states, logs and artifacts.
    assert any(b"not permitted to log in" in path.read_bytes() for path in (tmp_path / "prefect").glob("prefect.db*"))
    assert not files_with_password(tmp_path)
