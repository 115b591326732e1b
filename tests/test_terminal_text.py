"""No command lets control characters in users' text reach the terminal."""

import re

import pytest

from fuelswitch.pipelines.interfaces.cli import main
from fuelswitch.pipelines.interfaces.terminal.console import filtered_output, plain_console

# Would set the window's title, clear the screen in two ways, go back along the line, and reverse what follows.
CODES = "\x1b]0;title\x07\x1b[2J\x9b2J\x08\u202e"
STYLES = re.compile(r"\x1b\[[\d;]*m")


@pytest.fixture(params=["a terminal", "a file"])
def printed(request, monkeypatch, capsys):
    """Returns what was printed since the last call, after checking that its only codes are our own styles."""
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(request.param == "a terminal")))

    def printed():
        text = STYLES.sub("", "".join(capsys.readouterr()))
        assert not set(text) & set("\x1b\x07\x9b\x08\u202e"), ascii(text)
        return text

    return printed


def test_every_command_that_shows_users_text(printed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    site = f"North{CODES}Works"
    (tmp_path / "inputs").mkdir()
    files = {
        "inputs/portfolio.toml": 'name = "North\\u001b[2JGroup"\ntarget_fuel = "lng"',
        "inputs/purchases.csv": f"site_id,furnace_id,fuel,quantity,unit\n{site},F1,kerosene,10,kL\nB,F1,{site},1,kL",
        "lots.csv": f"fuel,unit,hhv_gj_per_unit,co2_t_per_unit,lot\nkerosene,kL,36,2.5,{site}\n{site},{site},1,1,",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n", encoding="utf-8")

    for arguments in (
        ["run", "--direct", "--formats", "parquet,records"],
        ["check"],
        ["explain", site],
        ["estimate", "lots.csv"],
        ["factors", "show", site],
        ["run", site],
        ["run", "--lang", site],
    ):
        main(arguments)
        assert "North" in printed(), arguments


def test_our_own_colours_are_kept(monkeypatch, capsys):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    with filtered_output():
        plain_console().print("a\x1b[2Jb", style="bold")
        print("c\x1b[2Jd\te")
    assert capsys.readouterr().out == "\x1b[1ma[2Jb\x1b[0m\nc[2Jd\te\n"
