"""One real Prefect server: states and artifacts, the deployment, and a real Dask cluster."""

import errno
import hashlib
import json
import os
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import httpx
import psutil
import pytest
from filelock import FileLock
from markdown_it import MarkdownIt

from fuelswitch.pipelines.interfaces import flows as flow_commands
from fuelswitch.pipelines.publish import commit, disk
from fuelswitch.pipelines.running import stages
from fuelswitch.pipelines.running.orchestration.environment import prepare_for_prefect
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job

BAD_ROW = "S1,F1,2025-05,heavy_oil_a,many,kL"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def until(found, pause=0.1):
    deadline = time.monotonic() + 240
    while not (result := found()):
        assert time.monotonic() < deadline
        time.sleep(pause)
    return result


class PatientClient(httpx.Client):
    """The server answers 503 while its database is busy, and expects to be asked again."""

    def request(self, *arguments, **options):
        ask = super().request
        return until(lambda: (answer := ask(*arguments, **options)).status_code != 503 and answer)


@pytest.fixture(scope="module")
def launch(tmp_path_factory, clean_environment):
    """Starts a Python module in a folder of its own, until the end of this file's tests."""
    started = []

    def launch(*arguments, **variables):
        folder = tmp_path_factory.mktemp(arguments[0])
        with (folder / "log").open("w") as log:
            environment = clean_environment | {"PREFECT_HOME": str(folder)} | variables
            command = [sys.executable, "-m", *map(str, arguments)]
            started.append(subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log))
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def api(launch):
    port = free_port()
    server = launch(
        *("prefect", "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui"),
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS="2",
    )
    with PatientClient(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60) as client:

        def is_up():
            assert server.poll() is None
            try:
                return client.get("/health").is_success
            except httpx.TransportError:
                return False

        until(is_up)
        yield client


@pytest.fixture(scope="module")
def flows(api, tmp_path_factory):
    """`fuelswitch.pipelines.interfaces.flows`, pointed at the server."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("client")))
        patch.setenv("NO_PROXY", "*")
        patch.setenv("no_proxy", "*")
        prepare_for_prefect()
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker
        from prefect.settings import temporary_settings

        with temporary_settings({"api.url": str(api.base_url).rstrip("/")}):
            yield flow_commands
            EventsWorker.drain_all()
            APILogWorker.drain_all()


def post(api, path, **body):
    return api.post(path, json=body).raise_for_status().json()


def last_run(api):
    """Its state, and its artifacts by key."""
    (run,) = post(
        api, "/flow_runs/filter", sort="START_TIME_DESC", limit=1, flow_runs={"start_time": {"is_null_": False}}
    )
    artifacts = post(api, "/artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"]]}})
    return run["state"], {artifact["key"]: artifact["data"] for artifact in artifacts}


def job_in(folder, write_portfolio, **portfolio):
    return Job(write_portfolio(folder / "inputs", **portfolio), folder / "out", formats=("parquet", "csv", "records"))


def tables_in(folder):
    files = {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix in (".csv", ".parquet")}
    assert {"furnaces.csv", "monthly.parquet", "records.parquet"} <= set(files)
    return files


def test_a_clean_run_in_batches_is_completed_and_equals_the_direct_one(flows, api, write_portfolio, tmp_path):
    job = replace(job_in(tmp_path, write_portfolio, sites=3), batch_rows=36)
    published = flows.run_flow(job, None)

    direct = stages.run(replace(job, out=tmp_path / "direct"), stages.DirectRunner())
    assert tables_in(published.latest) == tables_in(direct.latest)
    state, artifacts = last_run(api)
    assert state["name"] == "Completed"
    assert list(artifacts) == ["fuelswitch-summary"]
    assert " 198 " in artifacts["fuelswitch-summary"]  # (1 + 2 + 3) x 12 kL x 2.75 t


def test_a_run_with_errors_sets_off_an_automation_and_its_text_stays_text(flows, api, write_portfolio, tmp_path):
    trigger = {"type": "event", "posture": "Reactive", "expect": ["prefect.flow-run.CompletedWithErrors"]}
    post(api, "/automations/", name="alert", trigger=trigger, actions=[{"type": "do-nothing"}])
    markup = "``` ![x](y.png) <b>"
    flows.run_flow(job_in(tmp_path, write_portfolio, more_rows=[f"S1,F1,2025-05,{markup},1,kL"] * 500), None)

    state, artifacts = last_run(api)
    assert (state["type"], state["name"]) == ("COMPLETED", "CompletedWithErrors")
    for markdown in artifacts.values():
        (block,) = MarkdownIt().parse(markdown)
        assert block.type == "fence" and markup in block.content
    assert "purchases.csv:74" in artifacts["fuelswitch-errors"]
    assert len(artifacts["fuelswitch-errors"].splitlines()) < 30
    assert until(
        lambda: post(api, "/events/filter", filter={"event": {"name": ["prefect.automation.triggered"]}})["total"]
    )


def test_a_refused_run_is_failed_and_not_retried(flows, api, write_portfolio, tmp_path):
    job = replace(job_in(tmp_path, write_portfolio, more_rows=[BAD_ROW]), strict=True)
    with pytest.raises(Refusal) as refused:
        flows.run_flow(job, None)

    assert refused.value.key == "refused.strict"
    assert refused.value.issues.filter(severity="error")["source_value"].to_list() == ["many"]
    state, artifacts = last_run(api)
    assert (state["name"], state["message"]) == ("Failed", str(refused.value))
    assert api.get(f"/flow_runs/{state['state_details']['flow_run_id']}").json()["run_count"] == 1
    assert "bad_number" in artifacts["fuelswitch-errors"]
    assert not job.out.exists()


def test_a_run_that_cannot_replace_latest_is_published_but_failed(flows, api, write_portfolio, tmp_path, monkeypatch):
    job = job_in(tmp_path, write_portfolio, more_rows=[BAD_ROW])
    stages.run(job, stages.DirectRunner())
    # As on Windows, while a dashboard has a file of `latest/` open.
    rename = os.replace

    def guarded(source, target):
        if Path(source) == job.out / "latest":
            raise PermissionError(errno.EACCES, "Access is denied")
        rename(source, target)

    monkeypatch.setattr(os, "replace", guarded)
    monkeypatch.setattr(commit, "exchange", lambda one, other: False)
    monkeypatch.setattr(disk, "RETRY_PAUSES_S", ())
    published = flows.run_flow(job, None)

    state, artifacts = last_run(api)
    assert state["name"] == "Failed" and state["message"].startswith("Published, but")
    assert str(published.folder) in state["message"] and "latest/ is locked" in artifacts["fuelswitch-summary"]
    assert tables_in(published.folder)


@pytest.mark.parametrize(
    ("cron", "zone", "portfolio", "key"),
    [
        ("monthly", "Asia/Tokyo", "inputs", "flow.bad_cron"),
        ("0 6 31 2 *", "Asia/Tokyo", "inputs", "flow.bad_cron"),
        ("0 6 5 * * *", "Asia/Tokyo", "inputs", "flow.bad_cron"),
        ("0 6 5 * *", "JST", "inputs", "flow.bad_zone"),
        ("0 6 5 * *", "Asia/Tokyo", "absent", "portfolio.missing"),
        ("0 6 5 * *", "Asia/Tokyo", "inputs", "flow.needs_server"),
    ],
)
def test_a_schedule_that_cannot_work_is_refused_at_once(flows, write_portfolio, tmp_path, cron, zone, portfolio, key):
    from prefect.settings import temporary_settings

    write_portfolio(tmp_path / "inputs")
    with temporary_settings({"api.url": None}), pytest.raises(Refusal) as refused:
        flows.serve_monthly(Job(tmp_path / portfolio), cron, zone, None)
    assert refused.value.key == key


def test_a_schedule_does_not_wait_for_an_address_that_has_no_api(flows, api, write_portfolio, tmp_path):
    from prefect.settings import temporary_settings

    with temporary_settings({"api.url": f"{api.base_url}nowhere"}), pytest.raises(Refusal, match="HTTP 404"):
        flows.serve_monthly(job_in(tmp_path, write_portfolio), "0 6 5 * *", "UTC", None)


def saved_by_the_first_release(api, folder):
    """The deployment that `fuelswitch schedule --formats csv` saved there, with that release's name for it."""
    paths = {"portfolio": str(folder.resolve() / "inputs"), "out": str(folder.resolve() / "outputs")}
    digest = hashlib.sha256(ascii((socket.gethostname(), *paths.values())).encode()).hexdigest()
    job = paths | {"as_of": None, "target_fuel": None, "formats": ["csv"], "strict": False, "lang": None}
    return post(
        api,
        "/deployments/",
        name=f"inputs-{digest[:6]}",
        flow_id=post(api, "/flows/", name="fuelswitch")["id"],
        entrypoint="pipelines.flows.portfolio_flow",
        parameters={"job": job | {"batch_rows": 1_000_000}, "dask": None, "timezone": "Asia/Tokyo"},
    )


def forward(listener, port):
    """Start listening, and pass every connection on to the port. To a client, a server has come up."""

    def pump(source, target):
        with suppress(OSError), source:
            while data := source.recv(65536):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    def accept():
        with suppress(OSError):
            while True:
                ends = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=pump, args=pair, daemon=True).start()

    listener.listen()
    threading.Thread(target=accept, daemon=True).start()


def test_a_schedule_from_reboot_to_power_cut(api, start, write_portfolio, tmp_path):
    """One story, since each start of `schedule` takes seconds."""

    def new_run(**state):
        return post(api, f"/deployments/{saved['id']}/create_flow_run", state=state)["id"]

    def state_after(run, *passing):
        def state():
            return api.get(f"/flow_runs/{run}").json().get("state")

        return until(lambda: (now := state()) and now["type"] not in ("SCHEDULED", "PENDING", *passing) and now, 0.5)

    write_portfolio(tmp_path / "inputs")
    saved = saved_by_the_first_release(api, tmp_path)
    abandoned = new_run(type="RUNNING")
    # 21:00 on the 4th in UTC is 06:00 on the 5th in Tokyo. portfolio.toml says 10 June.
    late = new_run(type="SCHEDULED", state_details={"scheduled_time": "2026-04-04T21:00:00Z"})

    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
        served = start("schedule", "--formats", "csv", PREFECT_API_URL=url, PREFECT_RUNNER_POLL_FREQUENCY=1)
        assert "Waiting for it" in served.stderr.readline()
        forward(listener, api.base_url.port)

        # It replaces the stored deployment, clears up after the last `schedule`, and makes up for the missed month.
        state = state_after(late, "RUNNING")
        assert state["name"] == "Completed", state["message"]
        assert "as of 2026-04-05" in last_run(api)[1]["fuelswitch-summary"]
        assert json.loads((tmp_path / "outputs/latest/manifest.json").read_bytes())["as_of"] == "2026-04-05"
        assert state_after(abandoned)["name"] == "Crashed"
        (deployment,) = post(api, "/deployments/filter")
        assert deployment["id"] == saved["id"]
        assert deployment["entrypoint"] == "fuelswitch.pipelines.interfaces.flows.portfolio.portfolio_flow"
        assert deployment["parameters"]["job"]["out"] == str(tmp_path / "outputs")

        planned = until(lambda: post(api, "/flow_runs/filter", flow_runs={"state": {"name": {"any_": ["Scheduled"]}}}))
        times = [datetime.fromisoformat(run["expected_start_time"]) for run in planned]
        assert {f"{time.astimezone(ZoneInfo('Asia/Tokyo')):%d %H:%M}" for time in times} == {"05 06:00"}

        # The shortest silence that Prefect allows, so as not to wait for 90 s.
        (watchdog,) = api.get(f"/automations/related-to/prefect.deployment.{saved['id']}").json()
        assert watchdog["trigger"]["within"] == 90
        quicker = {"name": "quicker", "trigger": watchdog["trigger"] | {"within": 10}, "actions": watchdog["actions"]}
        api.put(f"/automations/{watchdog['id']}", json=quicker).raise_for_status()
        with FileLock(tmp_path / "outputs/.fuelswitch/lock"):  # Holds the run just before it publishes.
            killed = new_run(type="SCHEDULED")
            heartbeats = {
                "event": {"name": ["prefect.flow-run.heartbeat"]},
                "resource": {"id": [f"prefect.flow-run.{killed}"]},
            }
            until(lambda: post(api, "/events/filter", filter=heartbeats)["total"], 0.5)
            for process in (served, *psutil.Process(served.pid).children(recursive=True)):
                process.kill()

    state = state_after(killed, "RUNNING")
    assert state["name"] == "Crashed" and "killed" in state["message"]
    assert state_after(late)["name"] == "Completed"
    assert "Traceback" not in "".join(served.communicate())


def test_a_cluster_gives_the_same_tables_also_when_a_worker_is_killed(flows, api, launch, write_portfolio, tmp_path):
    distributed = pytest.importorskip("distributed")
    address, quiet = f"tcp://127.0.0.1:{free_port()}", ("--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    scheduler = launch("dask", "scheduler", "--host", address, *quiet)
    workers = {
        name: launch("dask", "worker", address, "--name", name, "--nthreads", 1, "--no-nanny", *quiet) for name in "ab"
    }
    job = replace(job_in(tmp_path, write_portfolio, sites=8, more_rows=[BAD_ROW]), batch_rows=36)
    expected = tables_in(stages.run(replace(job, out=tmp_path / "direct"), stages.DirectRunner()).latest)

    def work_in_hand(client):
        return client.run_on_scheduler(
            lambda dask_scheduler: {w.name: len(w.processing) for w in dask_scheduler.workers.values()}
        )

    def once_busy(client, worker, victim):
        until(lambda: work_in_hand(client).get(worker), pause=0.01)
        victim.kill()

    with distributed.Client(address, timeout=120, set_as_default=False) as client, ThreadPoolExecutor() as pool:
        client.wait_for_workers(2, timeout=120)
        assert tables_in(flows.run_flow(job, address).latest) == expected

        killed = pool.submit(once_busy, client, "b", workers["b"])
        assert tables_in(flows.run_flow(replace(job, out=tmp_path / "again"), address).latest) == expected
        killed.result()
        assert list(work_in_hand(client)) == ["a"]

        pool.submit(once_busy, client, "a", scheduler)
        with pytest.raises(Refusal) as refused:
            flows.run_flow(replace(job, out=tmp_path / "never"), address)
    assert refused.value.key == "flow.cluster_lost"
    assert last_run(api)[0]["name"] == "Failed" and not (tmp_path / "never").exists()


def test_an_address_that_is_no_cluster_is_refused(flows, write_portfolio, tmp_path):
    pytest.importorskip("distributed")
    with pytest.raises(Refusal) as refused:
        flows.run_flow(job_in(tmp_path, write_portfolio), "http://127.0.0.1:port")
    assert refused.value.key == "flow.no_cluster"
