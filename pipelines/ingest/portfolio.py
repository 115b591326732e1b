"""A portfolio folder: its settings, which file is which table, and the reading of each."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

import pandera.polars as pa
import polars as pl

from fuelswitch.pipelines.ingest.chunk import Chunk
from fuelswitch.pipelines.ingest.containers.disk import read_bytes
from fuelswitch.pipelines.ingest.containers.grid import Unreadable
from fuelswitch.pipelines.ingest.containers.opening import ARCHIVE_SUFFIXES, SUFFIXES
from fuelswitch.pipelines.ingest.context import Context
from fuelswitch.pipelines.ingest.lexicon import Lexicon, meanings
from fuelswitch.pipelines.ingest.overlap import overlapped
from fuelswitch.pipelines.ingest.recipes.folder import RECIPES_FOLDER, left_out_files, recipes_by_file
from fuelswitch.pipelines.ingest.recipes.recipe import Recipe
from fuelswitch.pipelines.ingest.recipes.toml_form import recipe_from_toml
from fuelswitch.pipelines.ingest.register import Register
from fuelswitch.pipelines.ingest.settings_file import factor_set_names, overlaid, parsed_toml, resolved, settings_of
from fuelswitch.pipelines.ingest.table import SOURCE_COLUMNS, Table
from fuelswitch.schemas.inputs import FURNACES, OWN_FACTORS, PURCHASES, SIDE_TABLES
from fuelswitch.schemas.issue_table import refusal
from fuelswitch.schemas.issues import Refusal, finding, gathered
from fuelswitch.schemas.messages import Language
from fuelswitch.schemas.settings import Settings
from fuelswitch.schemas.words import fold, nearest

SETTINGS_FILE = "portfolio.toml"
# Where the review page keeps the files that it replaces. Nothing in it is read or reported.
REPLACED_FOLDER = "replaced"
_CHUNK_ROWS = 850_000


@dataclass(frozen=True)
class Portfolio:
    """Everything but the purchases' rows. `findings` and `sources` are about the files that are in no table."""

    folder: Path
    settings: Settings
    as_of: date
    tables: dict[str, Table]
    own_sets: dict[str, Table]
    findings: pl.DataFrame
    sources: pl.DataFrame
    purchase_files: tuple[str, ...]
    lexicon: Lexicon
    first_purchase_source: int
    register: Register
    # By the name of each file of purchases that has one.
    recipes: dict[str, Recipe]
    # The names that the file system has for files, where those are not the text that is shown.
    raw_names: dict[str, str]

    def context(self, recipe: Recipe) -> Context:
        """What a file of purchases with this recipe is read in the light of."""
        return Context(PURCHASES, overlaid(self.lexicon, recipe), self.register, self.settings.currency)

    def path_of(self, name: str) -> Path:
        return self.folder / self.raw_names.get(name, name)


def open_portfolio(path: Path, *, as_of: date | None = None, target_fuel: str | None = None) -> Portfolio:
    """`path` is a folder, or a single file of purchases, which is read with the default settings."""
    if not path.exists():
        raise Refusal("portfolio.missing", path=path)
    folder, on_disk = (path, list(portfolio_files(path))) if path.is_dir() else (path.parent, [path.name])
    raw_names = {shown: name for name in on_disk if (shown := shown_name(name)) != name}
    names = [shown_name(name) for name in on_disk] if path.is_dir() else []
    register = Register()
    numbers = count()
    sources: list[dict[str, Any]] = []
    written: dict[str, Any] = {}
    if toml := next((name for name in names if name.lower() == SETTINGS_FILE), None):
        data = _settings_bytes(folder / toml)
        written = parsed_toml(data)
        sources.append({"source": next(numbers), "source_file": toml, "sha256": hashlib.sha256(data).hexdigest()})
    settings = settings_of(written | {k: v for k, v in {"as_of": as_of, "target_fuel": target_fuel}.items() if v})
    lexicon = Lexicon(settings, settings.as_of or date.today())

    def read(name: str, contract: pa.DataFrameSchema) -> Table:
        context = Context(contract, lexicon, register, settings.currency)
        return _read(folder / raw_names.get(name, name), name, context, numbers)

    recipes = []
    for name in [
        name for name in names if name.lower().startswith(f"{RECIPES_FOLDER}/") and name.lower().endswith(".toml")
    ]:
        data = _settings_bytes(folder / raw_names.get(name, name))
        recipes.append(recipe_from_toml(data, name))
        sources.append({"source": next(numbers), "source_file": name, "sha256": hashlib.sha256(data).hexdigest()})
        names.remove(name)
    own_files = _own_set_files(settings, names)
    own_sets = {}
    for name, file in own_files.items():
        own_sets[name] = read(file, OWN_FACTORS)
        fuels = own_sets[name].rows.filter(pl.col("fate").ne_missing("subtotal") & pl.col("fate").ne_missing("ignored"))
        lexicon = replace(lexicon, own_fuels={**{fold(f): f for f in fuels["fuel"].drop_nulls()}, **lexicon.own_fuels})
    lexicon = replace(lexicon, settings=resolved(lexicon, own_sets))

    files = _by_table([name for name in names if name != toml and name not in own_files.values()])
    purchases = files.pop(PURCHASES.name, []) if path.is_dir() else [shown_name(path.name)]
    if not purchases:
        raise Refusal("portfolio.no_purchases", path=path, found=", ".join(names[:10]) or "-")
    by_file, found = recipes_by_file(recipes, purchases), []
    for recipe in recipes:
        overlaid(lexicon, recipe)
    left_out = left_out_files(by_file, purchases)
    left_out |= {
        name: ("unreadable_file.archive", "")
        for name in purchases
        if name.lower().endswith(ARCHIVE_SUFFIXES) and name not in left_out
    }
    for name, (key, recipe_path) in left_out.items():
        sources.append({"source": next(numbers), "source_file": name})
        found.append(finding(key, source=sources[-1]["source"], recipe=recipe_path))
    lexicon = replace(lexicon, files=frozenset(purchases))
    purchases = [name for name in purchases if name not in left_out]
    if not purchases:
        raise refusal(
            "refused.no_purchases", gathered(found), pl.DataFrame(sources, schema=SOURCE_COLUMNS), settings.language
        )
    tables: dict[str, Table] = {}
    for contract in (contract for contract in SIDE_TABLES if contract.name in files):
        for name in files[contract.name]:
            table = read(name, contract)
            if table.rows.is_empty() and (table.findings["severity"] == "warning").all():  # a form left empty
                sources += table.sources.to_dicts()
                found.append(table.findings)
            elif (first := tables.setdefault(str(contract.name), table)) is not table:
                raise Refusal("portfolio.two_files", first=first.sources["source_file"][0], second=name)
        if contract is FURNACES and contract.name in tables:
            good = tables[str(contract.name)].rows.filter(pl.col("fate").is_null())
            lexicon = replace(lexicon, sites=frozenset(good["site_id"]), furnaces=frozenset(good["furnace_id"]))
            register = Register(good.select(Register().rows.columns))
    for name in files.get(None, []):
        sources.append({"source": next(numbers), "source_file": name})
        near = nearest(Path(name).stem, [str(table.name) for table in (PURCHASES, *SIDE_TABLES)], cutoff=0.7)
        key = "not_read.format" if "/" in name.rstrip("/") else "not_read.near_name" if near else "not_read.file"
        found.append(finding(key, source=sources[-1]["source"], near=near))
    others_read = pl.DataFrame(sources, schema=SOURCE_COLUMNS)
    return Portfolio(
        folder,
        lexicon.settings,
        lexicon.as_of,
        tables,
        own_sets,
        gathered(found),
        others_read,
        tuple(purchases),
        lexicon,
        next(numbers),
        register,
        by_file,
        raw_names,
    )


def read_purchases(portfolio: Portfolio) -> Iterator[Table]:
    """The purchases in chunks of whole files, so that only about a million rows are held as text at a time."""
    return overlapped(Chunk.table, _chunks(portfolio))


def _chunks(portfolio: Portfolio) -> Iterator[Chunk]:
    numbers, contexts = count(portfolio.first_purchase_source), dict[str, Context]()
    chunk = Chunk(numbers)
    for at, name in enumerate(portfolio.purchase_files, 1):
        recipe = portfolio.recipes.get(name, Recipe())
        if (key := repr(recipe.settings)) not in contexts:
            contexts[key] = portfolio.context(recipe)
        # A month without purchases, or an entry form left unused.
        chunk.add(portfolio.path_of(name), name, contexts[key], recipe, may_be_empty=len(portfolio.purchase_files) > 1)
        if chunk.rows >= _CHUNK_ROWS or at == len(portfolio.purchase_files):
            yield chunk
            chunk = Chunk(numbers)


def read_file(path: Path, contract: pa.DataFrameSchema) -> Table:
    """One file on its own, with the default settings."""
    context = Context(contract, Lexicon(Settings(), date.today()), Register(), Settings().currency)
    return _read(path, shown_name(path.name), context, count())


def language_of(path: Path) -> Language:
    """The portfolio's language as far as it can be told, also from settings that are otherwise broken."""
    try:
        text = (path / SETTINGS_FILE).read_bytes()[:100_000].replace(b"\0", b"").decode(errors="ignore")
    except OSError:
        return "en"
    values = (
        line.partition("=")[2].partition("#")[0] for line in text.splitlines() if fold(line).startswith("language")
    )
    return "ja" if any(meanings("words", "languages").get(fold(value)) == "ja" for value in values) else "en"


def _read(path: Path, name: str, context: Context, numbers: Iterator[int]) -> Table:
    chunk = Chunk(numbers)
    chunk.add(path, name, context, Recipe(), may_be_empty=not context.is_purchases)
    return chunk.table()


def shown_name(name: str) -> str:
    """A name as text. A zip file made on Japanese Windows leaves its names in CP932."""
    parts = []
    for part in map(os.fsencode, name.split("/")):
        try:
            parts.append(part.decode())
        except UnicodeDecodeError:
            parts.append(part.decode("cp932", "backslashreplace"))
    return "/".join(parts)


def _settings_bytes(path: Path) -> bytes:
    try:
        return read_bytes(path)
    except Unreadable as fault:
        raise Refusal("portfolio.closed", path=path, reason=", ".join(fault.details.values())) from None


def portfolio_files(folder: Path, prefix: str = "", above: frozenset[Path] = frozenset()) -> Iterator[str]:
    """The folder's files and those under purchases/, in a fixed order. Any other folder is one name, ending in /."""
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise Refusal("portfolio.closed", path=folder, reason=error.strerror) from None
    for entry in entries:
        if entry.name.startswith((".", "~$")) or entry.name.lower() in ("thumbs.db", "desktop.ini", "__macosx"):
            continue
        if prefix + entry.name == REPLACED_FOLDER:
            continue
        if not entry.is_dir():
            if entry.is_file() or entry.is_symlink():
                yield prefix + entry.name
        elif not prefix and table_named(entry.name) != PURCHASES.name and entry.name.lower() != RECIPES_FOLDER:
            yield f"{entry.name}/"
        elif (real := Path(entry).resolve()) not in above:
            yield from portfolio_files(Path(entry), f"{prefix}{entry.name}/", above | {real, folder.resolve()})


def table_named(stem: str) -> str | None:
    return meanings("words", "tables").get(fold(stem))


def _by_table(names: list[str]) -> dict[str | None, list[str]]:
    files: dict[str | None, list[str]] = {}
    for name in names:
        table = None
        if "/" in name:
            is_read = name.lower().endswith((*SUFFIXES, *ARCHIVE_SUFFIXES)) and not name.lower().startswith(
                f"{RECIPES_FOLDER}/"
            )
            table = PURCHASES.name if is_read else None
        elif name.lower().endswith(SUFFIXES):
            table = table_named(name.rpartition(".")[0])
        files.setdefault(table, []).append(name)
    return files


def _own_set_files(settings: Settings, names: list[str]) -> dict[str, str]:
    """The entries of `factor_sets` that name a file in the folder, with or without its suffix."""
    files = {}
    for entry in factor_set_names(settings):
        wanted = {(entry.removeprefix("./") + suffix).casefold() for suffix in ("", *SUFFIXES)}
        if file := next((name for name in names if name.casefold() in wanted), None):
            files[entry] = file
    return files
