"""Kills, a full disk, rivals and readers' locks: `latest/` stays one whole run, and the next run needs no help."""

import errno
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from datetime import date
from pathlib import Path

import duckdb
import polars as pl
import pytest

from fuelswitch.pipelines.interfaces.cli import main
from fuelswitch.pipelines.publish import commit, disk, publish
from fuelswitch.schemas.issues import Refusal
from tests.publish.plant import digests, manifest, two_sites, whole_run

ROOT = Path(__file__).parents[2]
APRIL, MAY, JUNE = "2026-04-05", "2026-05-05", "2026-06-05"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or resource limits")

# Kills the process just before it renames or deletes a path that ends in the given way.
KILL = """
import os, sys
def kill(event, arguments):
    if event in ("os.rename", "os.remove") and any(str(path).endswith({ending!r}) for path in arguments[:2]):
        os.kill(os.getpid(), 9)
sys.addaudithook(kill)
"""


def start(plant, as_of, formats="parquet", prelude=""):
    arguments = ["run", plant.folder, "--direct", "--out", plant.out, "--as-of", as_of, "--formats", formats]
    code = f"{prelude}\nimport sys\nfrom fuelswitch.pipelines.interfaces.launch import main\nsys.exit(main())"
    return subprocess.Popen(
        [sys.executable, "-B", "-c", code, *arguments],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def dated(results, as_of):
    day = date.fromisoformat(as_of)
    tables = {name: table.with_columns(as_of=day) for name, table in results.tables.items()}
    return replace(results, as_of=day, tables=tables)


def assert_tidy(out):
    """Nothing is left half done, and every month of the history is all there."""
    assert {path.name for path in (out / ".fuelswitch").iterdir()} <= {"lock"}
    assert not (out / "set-aside").exists()
    months = sorted(path.stem for path in (out / "history").glob("*.json"))
    for table in (out / "history").glob("*/"):
        assert sorted(path.stem for path in table.iterdir()) == months
    for folder in (out / "runs").iterdir():
        whole_run(folder)


@pytest.fixture(scope="module")
def april(tmp_path_factory):
    plant = two_sites(tmp_path_factory.mktemp("april"))
    plant.settings["keep_runs"] = 1
    return plant, plant.run(APRIL).results


@pytest.fixture
def results(april):
    return april[1]


@pytest.fixture
def plant(april, tmp_path):
    shutil.copytree(april[0].home, tmp_path, dirs_exist_ok=True)
    return replace(april[0], home=tmp_path)


@pytest.fixture
def two_renames(monkeypatch):
    """As on Windows, where folders cannot be exchanged; and without the pauses."""
    monkeypatch.setattr(commit, "exchange", lambda one, other: False)
    monkeypatch.setattr(disk, "RETRY_PAUSES_S", (0, 0, 0))


def hold(monkeypatch, path, times):
    """Refuse to rename or replace `path`, as Windows does while a reader has it open."""
    rename, refusals = os.replace, iter(range(times))

    def guarded(source, target):
        if path in (Path(source), Path(target)) and next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        rename(source, target)

    monkeypatch.setattr(os, "replace", guarded)


@posix_only
@pytest.mark.parametrize(
    ("ending", "shown"),
    [
        ("fuels.csv", APRIL),
        ("[1]/history/issues/2026-05.parquet", MAY),
    ],
)
def test_killed_process(plant, results, ending, shown):
    process = start(plant, MAY, "parquet,csv", KILL.format(ending=ending))
    process.communicate()
    assert process.returncode == -9
    assert whole_run(plant.out / "latest") == shown
    publish(dated(results, JUNE), plant.job(JUNE))
    assert whole_run(plant.out / "latest") == JUNE
    assert_tidy(plant.out)


@pytest.mark.parametrize("can_exchange", [pytest.param(True, marks=posix_only), False])
def test_every_state_that_a_kill_could_leave(plant, results, monkeypatch, tmp_path, can_exchange):
    """Copy the output folder after each rename and each deletion outside the draft, and go on from every copy."""
    states = []

    def watched(action):
        def act(*arguments, **options):
            answer = action(*arguments, **options)
            # One table stands for the others, which go the same way.
            if Path(arguments[0]).suffix != ".parquet" or "fuels" in str(arguments[0]):
                states.append(shutil.copytree(plant.out, tmp_path / "states" / str(len(states))))
            return answer

        return act

    with monkeypatch.context() as patch:
        patch.setattr(commit, "exchange", watched(commit.exchange) if can_exchange else lambda one, other: False)
        for name in ("replace", "rename", "unlink"):
            patch.setattr(os, name, watched(getattr(os, name)))
        publish(dated(results, MAY), plant.job(MAY))

    shown = [whole_run(out / "latest") if (out / "latest").exists() else None for out in states]
    assert {APRIL, MAY} <= set(shown)
    assert shown.count(None) == (0 if can_exchange else 1)
    # The two routes differ only while the old `latest/` is on its way out.
    for out in states if can_exchange else [out for out in states if (out / ".fuelswitch" / "outgoing").exists()]:
        publish(dated(results, JUNE), replace(plant.job(JUNE), out=out))
        assert whole_run(out / "latest") == JUNE
        assert_tidy(out)


@posix_only
@pytest.mark.parametrize(("formats", "limit"), [("parquet", 3_000), ("duckdb", 600_000)])
def test_full_disk(plant, results, formats, limit):
    before = digests(plant.out)
    process = start(plant, MAY, formats, f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit},) * 2)")
    output, _ = process.communicate()
    assert process.returncode == 2, output
    assert "no room" in output
    assert "Traceback" not in output
    assert digests(plant.out) == before
    assert publish(dated(results, MAY), plant.job(MAY)).latest


def test_runs_at_once_while_a_dashboard_reads(plant, results):
    publish(results, plant.job(APRIL, ("parquet", "duckdb")))
    with duckdb.connect(plant.out / "latest" / "warehouse.duckdb", read_only=True) as dashboard:
        if sys.platform == "win32":
            dashboard.close()
        processes = [start(plant, as_of, "parquet,duckdb") for as_of in (JUNE, MAY)]
        while any(process.poll() is None for process in processes) and sys.platform != "win32":
            assert pl.read_parquet((plant.out / "latest" / "furnaces.parquet").read_bytes()).height == 2
            assert dashboard.sql("SELECT as_of::TEXT FROM portfolio").fetchall() == [(APRIL,)]
            time.sleep(0.02)
        outputs = [process.communicate()[0] for process in processes]
    assert [process.returncode for process in processes] == [0, 0], outputs
    assert whole_run(plant.out / "latest") == JUNE
    assert len(list((plant.out / "history" / "furnaces").iterdir())) == 3
    assert_tidy(plant.out)


def test_lock_held_too_long_then_freed_by_death(plant, results, monkeypatch):
    monkeypatch.setattr(commit, "LOCK_WAIT_S", 0.1)
    code = "import filelock, sys\nwith filelock.FileLock(sys.argv[1]): print(flush=True); input()"
    command = [sys.executable, "-c", code, plant.out / ".fuelswitch" / "lock"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as rival:
        rival.stdout.readline()
        with pytest.raises(Refusal, match="Another run"):
            publish(results, plant.job(APRIL))
        rival.kill()
    assert publish(results, plant.job(APRIL)).latest


def test_latest_held_for_a_moment_is_replaced(plant, results, two_renames, monkeypatch):
    hold(monkeypatch, plant.out / "latest", times=2)
    assert publish(dated(results, MAY), plant.job(MAY)).failures == ()
    assert whole_run(plant.out / "latest") == MAY


def test_latest_held_for_good_stays_whole(plant, results, two_renames, monkeypatch):
    before = digests(plant.out / "latest")
    hold(monkeypatch, plant.out / "latest", times=100)
    published = publish(dated(results, MAY), plant.job(MAY))
    assert published.latest is None
    assert str(published.folder) in published.failures[0]
    assert whole_run(published.folder) == MAY
    assert digests(plant.out / "latest") == before
    assert (plant.out / "runs" / manifest(plant.out / "latest")["run_id"]).is_dir()
    assert_tidy(plant.out)


@pytest.mark.parametrize("held", ["latest", "history/issues/2026-04.parquet"])
def test_what_cannot_be_replaced_shows_in_the_exit_status(plant, two_renames, monkeypatch, capsys, held):
    hold(monkeypatch, plant.out / held, times=100)
    options = ["--direct", "--out", str(plant.out), "--as-of", APRIL, "--formats", "csv"]
    assert main(["run", str(plant.folder), *options]) == 4
    assert "Close th" in capsys.readouterr().out


def test_held_history_is_completed_by_the_next_run(plant, results, two_renames, monkeypatch):
    with monkeypatch.context() as patch:
        hold(patch, plant.out / "history" / "issues" / "2026-04.parquet", times=100)
        assert "the next run completes it" in publish(dated(results, "2026-04-20"), plant.job(APRIL)).failures[0]
        assert whole_run(plant.out / "latest") == "2026-04-20"
        with pytest.raises(Refusal, match=r"2026-04\.parquet"):
            publish(dated(results, MAY), plant.job(MAY))
    publish(dated(results, MAY), plant.job(MAY))
    sites = pl.read_parquet(plant.out / "history" / "sites" / "2026-04.parquet", glob=False)
    assert set(sites["as_of"]) == {date(2026, 4, 20)}
    assert_tidy(plant.out)


def test_write_that_fails_once_is_retried(plant, results, two_renames, monkeypatch):
    copy, failures = shutil.copyfile, iter([OSError(errno.EIO, "Input/output error")])

    def flaky(source, target):
        # Taken in one step, since two threads write.
        if failure := next(failures, None):
            target.write_text("half")
            raise failure
        copy(source, target)

    monkeypatch.setattr(shutil, "copyfile", flaky)
    assert whole_run(publish(dated(results, MAY), plant.job(MAY)).latest) == MAY
    assert not list(failures)


@pytest.mark.parametrize("name", ["", "runs", "history"])
def test_file_in_place_of_a_folder_is_refused(plant, results, tmp_path, name):
    blocker = tmp_path / "new" / name
    blocker.parent.mkdir(exist_ok=True)
    blocker.write_text("mine")
    with pytest.raises(Refusal, match="Cannot write"):
        publish(results, replace(plant.job(APRIL), out=tmp_path / "new"))
    assert blocker.read_text() == "mine"
