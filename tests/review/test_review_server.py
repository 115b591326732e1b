"""The page's guards, and what its buttons write."""

import hashlib
import json
import re
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import httpx
import openpyxl
import pytest

from fuelswitch.pipelines.ingest import open_portfolio
from fuelswitch.pipelines.ingest.preview import preview
from fuelswitch.pipelines.ingest.template import write_portfolio
from fuelswitch.pipelines.interfaces.review import uploads

FILE = "purchases/north.csv"
PURCHASES = "site,furnace,fiscal_year,fuel,quantity,unit\nnorth,K1,2024,kerosene,100,kL\n"
RECIPE = f'# from Sato\nfiles = "{FILE}"  # the north plant\n'
ANSWER = {"name": FILE, "lines": '[furnaces]\nK = "K1"\n'}


def version(path):
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.exists() else ""


def everything(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_command_prints_an_address_that_a_plain_client_can_open(folder):
    script = "import sys; from fuelswitch.pipelines.interfaces.launch import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "review", folder, "--no-browser", "--lang", "ja"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            address = next(line.strip() for line in process.stdout if line.startswith("http://127.0.0.1:"))
            response = httpx.get(address, trust_env=False, timeout=60)
        finally:
            process.terminate()
    assert response.status_code == 200 and "ドロップ" in response.text and not folder.exists()


def test_every_route_needs_the_token_and_our_own_host_and_origin(client, address, folder):
    root = address.rsplit("/", 2)[0]
    routes = [("GET", ""), ("GET", "assets/review.css"), ("GET", "en/report.html"), ("POST", "en/run")]
    for method, path in [*routes, ("PUT", "en/upload?name=a.csv")]:
        for url in (f"{root}/{path}", f"{address[:-2]}/{path}", f"{root}/é/{path}"):
            assert client.request(method, url, content=PURCHASES).status_code == 403
        for headers in ({"Host": "example.test"}, {"Origin": "http://example.test"}, {"Origin": "null"}):
            assert client.request(method, address + path, content=PURCHASES, headers=headers).status_code == 403
    assert client.get(address, headers={"Origin": root}).status_code == 200 and not folder.exists()


def test_uploads_stay_inside_and_obey_the_limits(client, folder, tmp_path, monkeypatch):
    def put(name, content=PURCHASES, **query):
        return client.put("upload", params={"name": name, **query}, content=content)

    names = ["../a.csv", "..\\a.csv", str(tmp_path / "a.csv"), "C:a.csv", ".a.csv", "a\0.csv", "nul.csv", "a.exe", ""]
    assert {put(name).status_code for name in [*names, "a" * 300 + ".csv"]} == {400}
    assert "limit" in put("wide.csv", "a," * 2500 + "\n").json()["message"]
    assert put("broken.xlsx", b"PK\x03\x04 cut").status_code == 400
    monkeypatch.setattr(uploads, "MAX_FILE_BYTES", 200)
    assert put("long.csv", PURCHASES * 3).status_code == 413
    assert put("long.csv", iter([PURCHASES.encode()] * 3)).status_code == 413
    assert everything(tmp_path) == {}

    assert put("north.csv").json() == {"name": FILE}
    assert put("炉台帳.csv", "site,furnace\nnorth,K1\n").json() == {"name": "炉台帳.csv"}
    asked = put("NORTH.csv", PURCHASES + "\n")
    assert asked.status_code == put("north.csv", version="stale").status_code == 409
    assert (folder / FILE).read_text() == PURCHASES
    assert put("north.csv", PURCHASES + "\n", version=asked.json()["version"]).status_code == 201
    assert [path.read_text() for path in folder.glob(f"replaced/*/{FILE}")] == [PURCHASES]
    assert open_portfolio(folder).findings.is_empty()


@pytest.mark.parametrize("link", ["purchases/south.csv", "recipes", "accepted.csv", "portfolio.toml"])
def test_a_link_leads_no_read_or_write_outside(link, client, folder, write, tmp_path):
    write(FILE, PURCHASES)
    write("../outside/south.csv", PURCHASES.replace("north", "secret"))
    (folder / link).symlink_to(tmp_path / ("outside" if link == "recipes" else "outside/south.csv"))
    before = everything(tmp_path / "outside")
    replies = [client.get(""), client.get("file", params={"name": link}), client.post("run")]
    replies += [client.post("answer", data=ANSWER | {"version": ""})]
    assert all(reply.status_code == 403 and "secret" not in reply.text for reply in replies)
    assert everything(tmp_path / "outside") == before


def test_only_the_portfolios_own_files_can_be_named(client, write):
    write(FILE, PURCHASES)
    write("../other.toml", "secret = 1")
    for name in ("../other.toml", "recipes/../../other.toml"):
        assert {client.get(page, params={"name": name}).status_code for page in ("file", "text")} == {404}
        assert client.post("set-aside", data={"name": name}).status_code == 404


def test_a_save_keeps_comments_is_whole_and_never_overwrites_a_change(client, folder, write, monkeypatch):
    write(FILE, PURCHASES)
    write("recipes/north.toml", RECIPE)
    recipe, before = folder / "recipes/north.toml", everything(folder)
    for stale in ("", "stale"):
        assert client.post("answer", data=ANSWER | {"version": stale}).status_code == 409

    def fail(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", fail)
        assert "No space left" in client.post("answer", data=ANSWER | {"version": version(recipe)}).text
    assert everything(folder) == before
    assert client.post("answer", data=ANSWER | {"version": version(recipe)}).status_code == 303
    assert recipe.read_text().startswith(RECIPE) and tomllib.loads(recipe.read_text())["furnaces"] == {"K": "K1"}


@pytest.mark.parametrize(
    ("changes", "records"),
    [
        ([("C", "column:ignore")], [("K1", "L", 10), ("K1", "L", 30)]),
        ([("3", "row:drop_rows"), ("", "unit:kL")], [("K1", "kL", 30), ("K2", "kL", 40)]),
        ([("C", "column:quantity")], [("K2", "L", 20), ("K2", "L", 40)]),
    ],
)
def test_a_role_changes_the_records(changes, records, client, folder, write):
    write(FILE, "Kerosene (L),,\nMonth,K1,K2\n2024-04,10,20\n2024-05,30,40\n")
    write("furnaces.csv", "site,furnace\nnorth,K1\nnorth,K2\n")
    form = {"name": FILE, "version": ""}
    for place, role in changes:
        shown = client.post("change", data=form | {"place": place, "role": role}, follow_redirects=True)
        form["draft"] = shown.url.params["draft"]
    assert shown.status_code == 200 and client.post("save", data=form).status_code == 303
    rows = preview(open_portfolio(folder), FILE).table.rows
    assert sorted(rows.filter(rows["fate"].is_null())["furnace_id", "unit", "quantity"].rows()) == records


@pytest.mark.parametrize("recipe", ["", "[tables]\nfurnace_id = { column = 'A' }\n"])
def test_another_quantity_takes_its_own_unit_and_keeps_the_money(recipe, client, folder, write):
    write(
        FILE,
        "炉,年月,燃料,使用量(kL),その他(L),金額(千円・税込)\nK1,2024-04,灯油,2,3000,330\nK1,2024-05,灯油,4,5000,550\n",
    )
    write("recipes/north.toml", RECIPE + recipe)
    form = {"name": FILE, "version": version(folder / "recipes/north.toml")}
    shown = client.post("change", data=form | {"place": "E", "role": "column:quantity"}, follow_redirects=True)
    client.post("save", data=form | {"draft": shown.url.params["draft"]})
    rows = preview(open_portfolio(folder), FILE).table.rows
    assert rows["quantity", "unit"].rows() == [(3000, "L"), (5000, "L")]
    assert rows["amount"].to_list() == pytest.approx([330_000 / 1.1, 550_000 / 1.1])


@pytest.mark.parametrize("form", ["none", "cp932", "xlsx"])
def test_rows_are_added_in_the_files_own_form_and_stay_text(form, client, folder, write):
    write(FILE, PURCHASES)
    register, accepted = folder / "furnaces.csv", folder / "accepted.csv"
    if form == "cp932":
        write("furnaces.csv", "炉名,事業所\r\n焼鈍炉,川崎工場", "cp932")
        write("accepted.csv", "reason,code\r\n確認済みです,outlier\r\n", "cp932")
    elif form == "xlsx":
        write_portfolio(folder, "ja")
        register, accepted = folder / "furnaces.xlsx", folder / "accepted.xlsx"
        book = openpyxl.Workbook()
        book.active.append(["code", "reason"])
        book.save(accepted)
    added = client.post("furnaces", data={"furnace": json.dumps(["north", "K1"]), "version": version(register)})
    sign_off = {
        "code": "no_price",
        "scope": '["north", "", ""]',
        "reason": '=1+1, "了解"',
        "version": version(accepted),
    }
    assert (added.status_code, client.post("sign-off", data=sign_off).status_code) == (303, 303)
    assert client.post("sign-off", data=sign_off).status_code == 409

    tables = open_portfolio(folder).tables
    assert tables["furnaces"].rows["site_id", "furnace_id"].rows()[-1] == ("north", "K1")
    code, site, reason = tables["accepted"].rows["code", "site_id", "reason"].rows()[-1]
    assert (code, site, reason.lstrip("'")) == ("no_price", "north", sign_off["reason"])
    if form == "xlsx":
        assert openpyxl.load_workbook(accepted).active["B2"].data_type == "s"
    else:
        assert "\"'=1+1" in accepted.read_bytes().decode("cp932" if form == "cp932" else "utf-8")


def test_a_workbook_with_formulas_is_left_alone(client, folder, write):
    write(FILE, PURCHASES)
    book = openpyxl.Workbook()
    book.active.append(["site", "furnace"])
    book.create_sheet().append(["=1+1"])
    book.save(register := folder / "furnaces.xlsx")
    before = version(register)
    reply = client.post("furnaces", data={"furnace": '["north", "K1"]', "version": before})
    assert "Add these rows in Excel: north, K1" in reply.text and version(register) == before


def test_a_broken_setting_refuses_the_run_and_can_be_mended(client, folder, write):
    write(FILE, PURCHASES)
    write("portfolio.toml", "# ours\ncurency = 'JPY'\n")
    assert "Edit portfolio.toml" in client.get("").text
    client.post("run")
    while "<progress" in (shown := client.get("run").text):
        time.sleep(0.05)
    assert "Nothing was published" in shown and "curency" in shown

    settings = folder / "portfolio.toml"
    text = "# ours\n[economics]\nhorizon_years = 10\n"
    client.post("text", data={"name": "portfolio.toml", "text": text, "version": version(settings)})
    client.post("target", data={"fuel": "lng", "version": version(settings)})
    assert open_portfolio(folder).settings.target_fuel == "lng" and "# ours" in settings.read_text()


def test_a_long_sheet_is_shown_a_window_at_a_time(client, write):
    write(FILE, PURCHASES + "north,K1,2024,kerosene,1,kL\n" * 5000)
    shown = client.get("file", params={"name": FILE, "place": "4321"}).text
    assert re.findall(r'data-place="A(\d+)"', shown) == [str(row) for row in range(4301, 4401)]


@pytest.mark.parametrize("has_register", [False, True])
def test_no_furnace_is_offered_from_a_file_with_an_open_question(has_register, client, folder, write):
    write(FILE, PURCHASES)
    write("purchases/south.csv", "furnace,fiscal_year,fuel,quantity,unit\nK2,2024,kerosene,9,kL\nK3,2024,重油,9,kL\n")
    if has_register:
        write("furnaces.csv", "site,furnace\nnorth,K0\n")
    assert re.findall(r'name="furnace".*?> (.*?)</label>', client.get("").text) == ["north / K1"]
    before = everything(folder)
    refused = client.post("furnaces", data={"version": version(folder / "furnaces.csv")})
    assert refused.status_code == 400 and "No furnace was ticked" in refused.text and everything(folder) == before


def test_a_sheets_year_is_not_said_to_hold_for_the_whole_file(client, folder):
    name = "purchases/川崎工場_燃料管理表.xlsx"
    (folder / "purchases").mkdir(parents=True)
    (folder / name).write_bytes((Path(__file__).parents[1] / "cases/use/twelve-plants" / name).read_bytes())
    page = client.get("file", params={"name": name, "sheet": "2024年度"}).text
    after_charts = page.rpartition("</figure>")[2]
    assert "On this sheet:" in after_charts and "<b>2024年度</b>" in after_charts
