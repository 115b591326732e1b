"""What each screen and button does. Only the last check and preview are remembered, until a file changes."""

import json
import threading
import tomllib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from starlette.datastructures import QueryParams
from starlette.responses import FileResponse, HTMLResponse, RedirectResponse, Response

from fuelswitch.pipelines.ingest import Portfolio, language_of, open_portfolio
from fuelswitch.pipelines.ingest.preview import Preview, preview
from fuelswitch.pipelines.ingest.questions import Answer, Question, questions_of, with_answer
from fuelswitch.pipelines.interfaces.review import toml_files
from fuelswitch.pipelines.interfaces.review.background_run import BackgroundRun
from fuelswitch.pipelines.interfaces.review.folder import PortfolioFolder
from fuelswitch.pipelines.interfaces.review.overview import MOST_ROWS, Overview, overview_of
from fuelswitch.pipelines.interfaces.review.rendering import link, packed, templates, unpacked
from fuelswitch.pipelines.interfaces.review.roles import selection_of, with_role
from fuelswitch.pipelines.interfaces.review.sheet import WINDOW_ROWS, charts_of, window_of
from fuelswitch.pipelines.interfaces.review.table_files import add_rows, table_file
from fuelswitch.pipelines.interfaces.review.toml_files import TomlFile, checked_recipe, recipe_file
from fuelswitch.pipelines.publish.output_folder import OutputFolder
from fuelswitch.schemas.inputs import ACCEPTED, FURNACES
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.job import Job
from fuelswitch.schemas.messages import Language

_REPORT_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
_MOST_FILE_QUESTIONS = 10


class Visit(NamedTuple):
    """A request: the path of the token, the language, and the values of its address or form."""

    root: str
    lang: Language
    values: QueryParams

    def page(self, template: str, status: int = 200, /, **shown: object) -> Response:
        page = templates(self.lang).get_template(f"{template}.html.j2")
        return HTMLResponse(page.render(root=self.root, base=f"{self.root}{self.lang}/", **shown), status)

    def go_to(self, page: str = "") -> Response:
        return RedirectResponse(f"{self.root}{self.lang}/{page}", 303)


class Pages:
    def __init__(self, folder: PortfolioFolder, out: Path) -> None:
        self._folder, self._out = folder, out
        self._checked: dict[object, Overview] = {}
        self._previewed = lru_cache(maxsize=1)(self._preview)
        self._checking, self._starting = threading.Lock(), threading.Lock()
        self._run: BackgroundRun | None = None

    def language(self, browser: Language) -> Language:
        try:
            return language_of(self._folder.root) if "language" in self._settings().text else browser
        except (Refusal, OSError):
            return browser

    def overview(self, visit: Visit) -> Response:
        folder = self._folder
        # Taken before the check, so that a file which changes during it is never overwritten.
        files = folder.files()
        edited = [self._settings().name, table_file(folder, FURNACES), table_file(folder, ACCEPTED)]
        versions = dict(zip(("settings", "furnaces", "accepted"), map(folder.version, edited), strict=True))
        with self._checking:
            key = folder.fingerprint(), visit.lang
            view = self._checked.get(key) or overview_of(folder.root, visit.lang)
            self._checked = {key: view}
        answered = {answer.file for question in view.questions for answer in question.answers}
        recipes = {file: recipe_file(folder, view.portfolio, file).version for file in answered if view.portfolio}
        return visit.page(
            "overview",
            view=view,
            folder=folder.root,
            files=list(files),
            most=MOST_ROWS,
            versions=versions,
            recipe_versions=recipes,
            is_editable=toml_files.is_editable,
            has_report=self._result("report.html") is not None,
            has_workbook=self._result("workbook.xlsx") is not None,
            saved=visit.values.get("saved"),
        )

    def save_answer(self, visit: Visit) -> Response:
        portfolio, values = self._portfolio(), visit.values
        saved = recipe_file(self._folder, portfolio, values["name"])
        return self._save_recipe(visit, portfolio, saved, with_answer(saved.text, _answer(values)))

    def save_target_fuel(self, visit: Visit) -> Response:
        if not self._portfolio().lexicon.fuel(visit.values["fuel"]):
            raise Refusal("review.malformed")
        toml_files.save_target_fuel(self._folder, visit.values["fuel"], visit.values["version"])
        return visit.go_to(link("", saved=self._settings().name))

    def add_furnaces(self, visit: Visit) -> Response:
        rows = [_row(text, "site_id", "furnace_id") for text in visit.values.getlist("furnace")]
        if not rows:
            raise Refusal("review.needs_furnace")
        add_rows(self._folder, self._portfolio(), FURNACES, rows, visit.values["version"])
        return visit.go_to(link("", saved=table_file(self._folder, FURNACES)))

    def sign_off(self, visit: Visit) -> Response:
        values = visit.values
        if not (reason := " ".join(values["reason"].split())):
            raise Refusal("review.needs_reason")
        row = {"code": values["code"], **_row(values["scope"], "site_id", "furnace_id", "month"), "reason": reason}
        add_rows(self._folder, self._portfolio(), ACCEPTED, [row], values["version"])
        return visit.go_to(link("", saved=table_file(self._folder, ACCEPTED)))

    def set_aside(self, visit: Visit) -> Response:
        self._folder.set_aside(visit.values["name"], visit.values.get("version"))
        return visit.go_to()

    def file(self, visit: Visit) -> Response:
        portfolio, values, name = self._portfolio(), visit.values, visit.values["name"]
        saved = recipe_file(self._folder, portfolio, name)
        draft = unpacked(values["draft"]) if values.get("draft") else saved.text
        view = self._previewed(self._folder.fingerprint(), name, saved.name, draft)
        chosen = selection_of(values.get("sheet"), values.get("place", ""))
        return visit.page(
            "file",
            name=name,
            window=window_of(view, chosen.sheet, chosen.row or 0, chosen.columns.start),
            step=WINDOW_ROWS,
            sheets=list(view.grids),
            place=values.get("place", ""),
            charts=charts_of(view.table.rows),
            record_count=view.table.rows["fate"].null_count(),
            currency=portfolio.settings.currency,
            questions=self._questions(portfolio, view, name, draft, visit.lang),
            saved=saved,
            text=draft,
            draft=packed(draft) if draft != saved.text else None,
            version=values.get("version", saved.version) if values.get("draft") else saved.version,
            sharing=[file for file, recipe in portfolio.recipes.items() if recipe.path == saved.name and file != name],
            is_left_out=name not in portfolio.purchase_files,
        )

    def change_draft(self, visit: Visit) -> Response:
        portfolio, values, name = self._portfolio(), visit.values, visit.values["name"]
        saved, sheet, place = recipe_file(self._folder, portfolio, name), values.get("sheet"), values.get("place")
        draft = unpacked(values["draft"]) if values.get("draft") else saved.text
        if "lines" in values:
            draft = with_answer(draft, _answer(values))
        else:
            view = self._previewed(self._folder.fingerprint(), name, saved.name, draft)
            chosen = selection_of(sheet, place or "")
            draft = with_role(draft, name, view, chosen, values["role"], on_every_sheet="every_sheet" in values)
        checked_recipe(portfolio, saved.name, draft)
        version = values["version"]
        return visit.go_to(link("file", name=name, sheet=sheet, place=place, version=version, draft=packed(draft)))

    def save_draft(self, visit: Visit) -> Response:
        portfolio = self._portfolio()
        saved = recipe_file(self._folder, portfolio, visit.values["name"])
        return self._save_recipe(visit, portfolio, saved, unpacked(visit.values["draft"]))

    def text(self, visit: Visit) -> Response:
        return visit.page("text", file=toml_files.read_toml(self._folder, self._toml_name(visit)), fault=None)

    def save_text(self, visit: Visit) -> Response:
        file = TomlFile(self._toml_name(visit), visit.values["text"], visit.values["version"])
        try:
            toml_files.save_text(self._folder, file.name, file.text, file.version)
        except Refusal as refusal:  # What was typed stays on the screen.
            status = 409 if refusal.key == "review.changed" else 400
            return visit.page("text", status, file=file, fault=refusal.text(visit.lang))
        return visit.go_to(link("", saved=file.name))

    def start_run(self, visit: Visit) -> Response:
        self._folder.files()  # Refuses a link that leads outside.
        with self._starting:
            if not (self._run and self._run.is_running):
                self._run = BackgroundRun(Job(self._folder.root, self._out, lang=visit.lang))
        return visit.go_to("run")

    def progress(self, visit: Visit) -> Response:
        if not (run := self._run):
            return visit.go_to()
        is_running, published = run.is_running, run.published
        if published and not (published.failures or published.note):
            return visit.go_to("report.html")
        return visit.page("run", run=run, is_running=is_running)

    def report(self, visit: Visit) -> Response:
        return self._served("report.html", {"Content-Security-Policy": _REPORT_POLICY})

    def workbook(self, visit: Visit) -> Response:
        return self._served("workbook.xlsx", {"Content-Disposition": "attachment"})

    def _served(self, name: str, headers: dict[str, str]) -> Response:
        if not (path := self._result(name)):
            raise Refusal("review.no_file", name=name)
        return FileResponse(path, headers=headers)

    def _result(self, name: str) -> Path | None:
        published = self._run and self._run.published
        path = (published.folder if published and not published.latest else OutputFolder(self._out).latest) / name
        return path if path.is_file() and path.resolve().is_relative_to(self._out.resolve()) else None

    def _portfolio(self) -> Portfolio:
        self._folder.files()  # Refuses a link that leads outside.
        return open_portfolio(self._folder.root)

    def _settings(self) -> TomlFile:
        return toml_files.settings_file(self._folder)

    def _toml_name(self, visit: Visit) -> str:
        name = visit.values["name"]
        if not toml_files.is_editable(name) or name not in (*self._folder.files(), self._settings().name):
            raise Refusal("review.no_file", name=name)
        return name

    def _preview(self, fingerprint: object, name: str, recipe_name: str, draft: str) -> Preview:
        portfolio = self._portfolio()
        return preview(portfolio, name, checked_recipe(portfolio, recipe_name, draft) if draft else None)

    def _save_recipe(self, visit: Visit, portfolio: Portfolio, saved: TomlFile, text: str) -> Response:
        checked_recipe(portfolio, saved.name, text)
        self._folder.save(saved.name, text.encode(), visit.values["version"])
        return visit.go_to(link("", saved=saved.name))

    def _questions(self, portfolio: Portfolio, view: Preview, name: str, draft: str, lang: Language) -> list[Question]:
        """The file's own questions, and those of the last check that the draft has not answered."""
        own = questions_of(view.table.findings, view.table.sources, portfolio.register.rows, lang, _MOST_FILE_QUESTIONS)
        checked = self._checked.get((self._folder.fingerprint(), lang), Overview())
        later = [
            question
            for question in checked.questions
            if name in (question.file, *(answer.file for answer in question.answers))
            and question.key.startswith(("unknown_furnace", "unallocated", "conflicting_rows"))
            and not any(
                tomllib.loads(with_answer(draft, answer)) == tomllib.loads(draft) for answer in question.answers
            )
        ]
        return own + later


def _answer(values: QueryParams) -> Answer:
    return Answer("", values["lines"], values["name"])


def _row(text: str, *fields: str) -> dict[str, str]:
    return dict(zip(fields, map(str, json.loads(text)), strict=True))
