"""`fuelswitch run` for somebody who has a Prefect of their own, and other projects' files in the working folder."""

import errno
import os
import socket
import sqlite3
import tempfile
from contextlib import closing
from types import SimpleNamespace

import pytest

from fuelswitch.pipelines.running.orchestration.environment import prepare_for_prefect
from fuelswitch.pipelines.running.orchestration.settings_files import file_naming_server

# The first revision of Prefect's SQLite tables.
OLD_REVISION = "9725c1cbee35"


def test_an_older_database_and_unreadable_settings_files_are_left_alone(start, write_portfolio, tmp_path):
    write_portfolio(tmp_path / "inputs")
    theirs = tmp_path / "theirs.db"
    with closing(sqlite3.connect(theirs)) as database:
        database.executescript(f"CREATE TABLE alembic_version AS SELECT '{OLD_REVISION}' AS version_num")
    before = theirs.read_bytes()
    (tmp_path / ".env").write_text("# 設定\nTOKEN=1\n", encoding="cp932")
    (tmp_path / "pyproject.toml").write_text("[project\n")
    # The one readable file still counts.
    (tmp_path / "prefect.toml").write_text(f"server.database.connection_url = 'sqlite+aiosqlite:///{theirs}'\n")

    run = start("run", "--formats", "csv")
    _, said = run.communicate()

    assert run.returncode == 0, said
    assert (tmp_path / "outputs/latest/furnaces.csv").is_file()
    assert said.count("cannot be read") == 2 and ".env in the" in said and "pyproject.toml in the" in said
    assert "left as it is" in said and "Traceback" not in said
    assert theirs.read_bytes() == before and not (tmp_path / "prefect/prefect.db").exists()
    with closing(sqlite3.connect(tmp_path / "prefect/fuelswitch.db")) as database:
        assert database.execute("SELECT state_name FROM flow_run").fetchall() == [("Completed",)]


def test_a_server_named_in_the_working_folder_is_used_and_announced(start, write_portfolio, tmp_path):
    write_portfolio(tmp_path / "inputs")
    (tmp_path / "prefect.toml").write_text("api = [")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{silent.getsockname()[1]}/api"
        (tmp_path / ".env").write_text(f"not a setting\nPREFECT_API_URL=http://me:hidden@{place}\n")
        run = start("run")
        _, said = run.communicate()

    assert run.returncode == 2
    unread, announced, _, refusal = said.splitlines()
    assert unread.startswith("prefect.toml in the working folder cannot be read")
    assert announced.startswith(f".env in the working folder names the Prefect server at http://{place}")
    assert f"http://{place} cannot be used" in refusal


def test_a_wrong_setting_is_named(start, write_portfolio, tmp_path):
    write_portfolio(tmp_path / "inputs")
    (tmp_path / ".env").write_text("PREFECT_CLIENT_MAX_RETRIES=many\n")
    run = start("run")
    _, said = run.communicate()

    assert run.returncode == 2
    assert "cannot use its settings (max_retries" in said and "Traceback" not in said


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (".env", "export PREFECT_API_URL='http://127.0.0.1/api'"),
        ("prefect.toml", "api.url = 'http://127.0.0.1/api'"),
        ("pyproject.toml", "[tool.prefect.api]\nurl = 'http://127.0.0.1/api'"),
    ],
)
def test_the_file_that_names_the_server_is_found_unless_the_environment_does(name, text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    (tmp_path / "pyproject.toml").write_text("[tool.ruff]")
    assert file_naming_server() is None
    (tmp_path / name).write_text(text)
    assert file_naming_server().name == name
    monkeypatch.setenv("PREFECT_API_URL", "")
    assert file_naming_server() is None


def test_a_home_that_denies_access_as_on_windows_is_tried_once(tmp_path, monkeypatch):
    """There `os.access` calls such a folder writable, so `tempfile` would go on trying other names."""
    attempts, real_open = [], os.open

    def denying_open(path, *arguments, **options):
        if str(path).startswith(str(tmp_path)):
            attempts.append(path)
            raise PermissionError(errno.EACCES, "Access is denied")
        return real_open(path, *arguments, **options)

    monkeypatch.setattr(os, "open", denying_open)
    monkeypatch.setattr(os, "environ", {**os.environ, "PREFECT_HOME": str(tmp_path)})
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    prepare_for_prefect()

    assert len(attempts) == 1
    assert os.environ["PREFECT_HOME"] != str(tmp_path)
