"""Reports to look at, and a real browser to look with. All the data is made up."""

import shutil
from datetime import date
from pathlib import Path

import pytest

from fuelswitch.pipelines.ingest.batches.spill import SpillStore
from fuelswitch.pipelines.publish import publish
from fuelswitch.pipelines.running import stages
from fuelswitch.schemas.job import Job

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
AS_OF = date(2026, 6, 10)


def published(portfolio, out, **options):
    job = Job(portfolio, out, **{"as_of": AS_OF, "formats": ("html",), **options})
    return publish(stages.calculate(job, stages.DirectRunner(), SpillStore()), job)


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example's run in each language, after one of three months earlier."""
    inputs, out = Path(__file__).parents[2] / "inputs", tmp_path_factory.mktemp("example")
    published(inputs, out, as_of=date(2026, 3, 10), formats=("parquet",))
    return {lang: published(inputs, out, lang=lang) for lang in ("en", "ja")}


@pytest.fixture
def run(tmp_path):
    """Publish a portfolio given as the lines of its files."""

    def run(files, **options):
        for name, lines in files.items():
            path = tmp_path / "portfolio" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return published(tmp_path / "portfolio", tmp_path / "out", **options)

    return run


@pytest.fixture(scope="module")
def tab():
    """One tab for all the tests, since opening a new one takes longer than most of them."""
    api = pytest.importorskip("playwright.sync_api")
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not found:
        pytest.skip("Chromium is not on PATH.")
    with api.sync_playwright() as playwright:
        page, complaints = playwright.chromium.launch(executable_path=found, args=QUIET).new_page(offline=True), []
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: request.url.endswith("/report.html") or complaints.append(request.url))
        yield page, complaints


@pytest.fixture
def view(tab):
    """Open a run's report. Any console message, script error or other request fails the test."""
    page, complaints = tab
    complaints.clear()

    def view(run, width=1200):
        page.emulate_media(media="null")
        page.set_viewport_size({"width": width, "height": 800})
        page.goto((run.folder / "report.html").as_uri())
        return page

    yield view
    assert complaints == []
