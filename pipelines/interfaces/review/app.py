"""The routes: each turns a request into one call of `Pages`, and a refusal into a message."""

import zlib
from collections.abc import Callable
from pathlib import Path
from urllib.parse import parse_qsl

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from tomlkit.exceptions import TOMLKitError

from fuelswitch.pipelines.interfaces.review import uploads
from fuelswitch.pipelines.interfaces.review.folder import PortfolioFolder
from fuelswitch.pipelines.interfaces.review.pages import Pages, Visit
from fuelswitch.pipelines.interfaces.review.rendering import ASSETS
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.messages import Language, say

_MOST_FORM_BYTES = 20_000_000
_STATUS = {"review.changed": 409, "review.outside": 403, "review.no_file": 404, "unreadable_file.size": 413}
# What an address or a form can raise that was cut short or typed by hand.
_MALFORMED = (KeyError, ValueError, zlib.error, TOMLKitError, ClientDisconnect)


def review_app(portfolio: Path, out: Path, lang: Language | None, token: str) -> Starlette:
    folder = PortfolioFolder(portfolio)
    pages = Pages(folder, out)

    def visit_of(request: Request) -> Visit:
        browser: Language = "ja" if request.headers.get("accept-language", "").startswith("ja") else "en"
        named: dict[str, Language] = {"en": "en", "ja": "ja"}
        own = named.get(request.path_params.get("lang", "")) or lang or pages.language(browser)
        return Visit(f"/{token}/", own, request.query_params)

    def route(path: str, method: str, handle: Callable[[Visit], Response]) -> Route:
        async def endpoint(request: Request) -> Response:
            visit = visit_of(request)
            try:
                if method == "POST":
                    visit = visit._replace(values=await _form(request))
                return await run_in_threadpool(handle, visit)
            except (Refusal, OSError, *_MALFORMED) as fault:
                refusal = _refusal_of(fault)
                return visit.page("refused", _STATUS.get(refusal.key, 400), message=refusal.text(visit.lang))

        return Route(path, endpoint, methods=[method])

    async def upload(request: Request) -> Response:
        visit = visit_of(request)
        try:
            return await _upload(folder, request, visit.lang)
        except (Refusal, OSError, *_MALFORMED) as fault:
            refusal = _refusal_of(fault)
            return JSONResponse({"message": refusal.text(visit.lang)}, _STATUS.get(refusal.key, 400))

    screens = [
        route("/", "GET", pages.overview),
        route("/answer", "POST", pages.save_answer),
        route("/target", "POST", pages.save_target_fuel),
        route("/furnaces", "POST", pages.add_furnaces),
        route("/sign-off", "POST", pages.sign_off),
        route("/set-aside", "POST", pages.set_aside),
        route("/file", "GET", pages.file),
        route("/change", "POST", pages.change_draft),
        route("/save", "POST", pages.save_draft),
        route("/text", "GET", pages.text),
        route("/text", "POST", pages.save_text),
        route("/run", "POST", pages.start_run),
        route("/run", "GET", pages.progress),
        route("/report.html", "GET", pages.report),
        route("/workbook.xlsx", "GET", pages.workbook),
        Route("/upload", upload, methods=["PUT"]),
    ]
    top = [screens[0], Mount("/assets", StaticFiles(directory=ASSETS)), Mount("/{lang}", routes=screens)]
    return Starlette(routes=[Mount(f"/{token}", routes=top)])


def _refusal_of(fault: BaseException) -> Refusal:
    if isinstance(fault, OSError):
        return Refusal("review.disk", reason=fault.strerror or fault)
    return fault if isinstance(fault, Refusal) else Refusal("review.malformed")


async def _form(request: Request) -> QueryParams:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MOST_FORM_BYTES:
            raise Refusal("review.malformed")
    # Browsers send every line end as CRLF.
    return QueryParams([(key, text.replace("\r\n", "\n")) for key, text in parse_qsl(body.decode(), True)])


async def _upload(folder: PortfolioFolder, request: Request, lang: Language) -> Response:
    """A file that would replace another is turned back with that one's version, to be sent again with it."""
    name, old = await run_in_threadpool(uploads.destination, folder, request.query_params["name"])
    uploads.check_size(int(request.headers.get("content-length", 0)))
    version = request.query_params.get("version", "")
    with folder.scratch() as scratch:
        with scratch.open("xb") as file:
            async for chunk in request.stream():
                uploads.check_size(file.tell() + len(chunk))
                file.write(chunk)
        await run_in_threadpool(uploads.check_content, scratch)
        if old and not version:
            asked = {"message": say("review.upload.exists", lang, name=old), "version": folder.version(old)}
            return JSONResponse(asked, 409)
        await run_in_threadpool(folder.put, scratch, name, version, replaces=old)
    return JSONResponse({"name": name}, 201)
