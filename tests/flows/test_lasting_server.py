"""One real Prefect server: states and artifacts, the deployment, and a real Dask cluster."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import httpx
import pytest
from markdown_it import MarkdownIt

from fuelswitch.pipelines.interfaces import flows as flow_commands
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
    with httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60) as client:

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
    """The server answers 503 while its database is busy, and expects to be asked again."""
    (answer,) = until(lambda: (answer := api.post(path, json=body)).status_code != 503 and [answer])
    return answer.raise_for_status().json()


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


def test_the_deployment_is_scheduled_and_publishes_as_of_its_date_in_its_zone(api, start, write_portfolio, tmp_path):
    write_portfolio(tmp_path / "inputs")
    url = str(api.base_url).rstrip("/")
    served = start("schedule", "--formats", "csv", PREFECT_API_URL=url, PREFECT_RUNNER_POLL_FREQUENCY=1)
    (deployment,) = until(lambda: served.poll() is None and post(api, "/deployments/filter"))
    assert deployment["entrypoint"] == "fuelswitch.pipelines.interfaces.flows.portfolio.portfolio_flow"
    assert deployment["parameters"]["job"]["out"] == str(tmp_path / "outputs")

    # 21:00 on the 4th in UTC is 06:00 on the 5th in Tokyo. portfolio.toml says 10 June.
    late = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2026-04-04T21:00:00Z"}}
    run = post(api, f"/deployments/{deployment['id']}/create_flow_run", state=late)
    until(lambda: api.get(f"/flow_runs/{run['id']}").json()["end_time"], pause=0.5)
    state, artifacts = last_run(api)
    assert state["name"] == "Completed", state["message"]
    assert "as of 2026-04-05" in artifacts["fuelswitch-summary"]
    assert json.loads((tmp_path / "outputs/latest/manifest.json").read_text(encoding="utf-8"))["as_of"] == "2026-04-05"

    planned = until(lambda: post(api, "/flow_runs/filter", flow_runs={"state": {"name": {"any_": ["Scheduled"]}}}))
    times = (datetime.fromisoformat(run["expected_start_time"]).astimezone(ZoneInfo("Asia/Tokyo")) for run in planned)
    assert {(time.day, time.hour, time.minute) for time in times} == {(5, 6, 0)}
    served.terminate()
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
