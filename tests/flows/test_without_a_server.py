"""The manual's files for cron, systemd and Task Scheduler, as they stand on its page."""

import json
import os
import re
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import pytest

PAGE = (Path(__file__).parents[2] / "docs/scheduling.md").read_text(encoding="utf-8")


def block(holding):
    (text,) = (text for text in re.findall(r"```\w+\n(.*?)```", PAGE, re.DOTALL) if holding in text)
    return text


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("flock"), reason="needs GNU date and flock")
def test_cron_makes_up_for_a_missed_month_once(write_portfolio, tmp_path):
    def installed(text):
        return text.replace("/srv/fuel", str(tmp_path)).replace("/opt/fuelswitch/bin", str(Path(sys.executable).parent))

    write_portfolio(tmp_path / "inputs")
    script = installed(block("#!/bin/sh")).replace("--direct", "--direct --formats csv")
    # The records end in March 2026, so the clock must not be today's.
    (tmp_path / "monthly.sh").write_text(
        script.replace("date -d '", 'date -d "$NOW"\' ').replace("date +", 'date -d "$NOW" +')
    )
    (tmp_path / "last-month").write_text("2026-05\n")
    command = installed(block("0 * * * *")).removeprefix("0 * * * * ")

    def runs_after_call_at(now):
        subprocess.run(command, shell=True, check=True, env=os.environ | {"NOW": f"{now} UTC", "TZ": "UTC"})
        manifests = (tmp_path / "outputs/runs").glob("*/manifest.json")
        return [date.fromisoformat(json.loads(path.read_bytes())["as_of"]) for path in manifests]

    assert runs_after_call_at("2026-06-05 05:00") == []
    # The machine was off from then until the 9th.
    assert runs_after_call_at("2026-06-09 10:00") == [date(2026, 6, 9)]
    assert runs_after_call_at("2026-07-05 05:00") == [date(2026, 6, 9)]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")
def test_systemd_accepts_the_units(tmp_path):
    units = {tmp_path / "fuelswitch.service": block("ExecStart="), tmp_path / "fuelswitch.timer": block("OnCalendar=")}
    for path, text in units.items():
        path.write_text(text)
    checked = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert checked.returncode == 0 and "fuelswitch" not in checked.stderr, checked.stderr
    assert "Persistent=true" in block("OnCalendar=")


def test_the_windows_task_falls_due_in_every_month_and_starts_when_it_can():
    task = ElementTree.fromstring(block("<Task "))
    assert len({month.tag for month in task.find(".//{*}Months")}) == 12
    assert (task.findtext(".//{*}Day"), task.findtext(".//{*}StartWhenAvailable")) == ("5", "true")
