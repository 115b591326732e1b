"""The docs and the wording say what the product does."""

import re
import runpy
import shutil
import tomllib
from pathlib import Path
from string import Formatter

import pytest

from fuelswitch.pipelines.interfaces.cli import main
from fuelswitch.schemas.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


@pytest.mark.parametrize(("readme", "lang"), [("README.md", "en"), ("README.ja.md", "ja")])
def test_the_readme_shows_how_the_summary_of_the_example_begins(readme, lang, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "inputs", tmp_path / "inputs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    assert main(["run", "--direct", "--formats", "csv", "--lang", lang]) == 0
    shown = re.search(r"```text\n(.*?)```", (ROOT / readme).read_text(encoding="utf-8"), re.DOTALL)[1]
    words = shown.split()
    assert len(words) > 30 and capsys.readouterr().out.split()[: len(words)] == words


def test_the_tables_of_columns_are_up_to_date():
    for page, text in runpy.run_path(str(ROOT / "docs" / "dictionary.py"))["pages"]().items():
        assert page.read_text(encoding="utf-8") == text, "Run `make docs`."


def test_every_setting_is_documented():
    text = (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8")
    assert [name for name in Settings.model_fields if not re.search(rf"`\[?{name}\b", text)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_message_stands_once_in_both_languages_with_the_same_blanks():
    seen = set()
    for path in (ROOT / "schemas" / "wording").glob("*.toml"):
        for key, texts in tomllib.loads(path.read_text(encoding="utf-8")).items():
            en, ja = ({name for _, name, _, _ in Formatter().parse(texts[lang]) if name} for lang in ("en", "ja"))
            assert ja <= en and key not in seen, key
            seen.add(key)
