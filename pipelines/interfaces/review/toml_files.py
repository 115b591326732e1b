"""The recipes and portfolio.toml as text to edit, with the user's comments."""

import re
from dataclasses import dataclass

import tomlkit
from tomlkit.exceptions import TOMLKitError

from fuelswitch.pipelines.ingest.containers.decoding import decoded
from fuelswitch.pipelines.ingest.containers.grid import Unreadable
from fuelswitch.pipelines.ingest.portfolio import SETTINGS_FILE, Portfolio
from fuelswitch.pipelines.ingest.recipes.folder import recipe_path_for
from fuelswitch.pipelines.ingest.recipes.recipe import Recipe
from fuelswitch.pipelines.ingest.recipes.toml_form import recipe_from_toml
from fuelswitch.pipelines.ingest.settings_file import mended_toml, overlaid, parsed_toml, settings_of
from fuelswitch.pipelines.interfaces.review.folder import PortfolioFolder, version_of
from fuelswitch.schemas.issues import Refusal


@dataclass(frozen=True)
class TomlFile:
    """`text` is empty if there is no such file yet."""

    name: str
    text: str
    version: str


def is_editable(name: str) -> bool:
    return name.lower() == SETTINGS_FILE or bool(re.fullmatch(r"recipes/.+\.toml", name, re.IGNORECASE))


def read_toml(folder: PortfolioFolder, name: str) -> TomlFile:
    """What a Japanese keyboard did to the signs is mended, as the reader would."""
    content = folder.read(name)
    try:
        text = decoded(content or b"")[0].decode()
    except Unreadable:
        text = (content or b"").decode(errors="replace")
    # The reader also takes a single [tables], to which no second table could be added.
    text = re.sub(r"(?m)^\[tables\]", "[[tables]]", text)
    usable = next((each for each in (text, mended_toml(text)) if _parses(each)), text)
    return TomlFile(name, usable, version_of(content))


def _parses(text: str) -> bool:
    try:
        tomlkit.parse(text)
    except TOMLKitError:
        return False
    return True


def recipe_file(folder: PortfolioFolder, portfolio: Portfolio, file: str) -> TomlFile:
    if file not in portfolio.lexicon.files:
        raise Refusal("review.no_file", name=file)
    return read_toml(folder, recipe_path_for(portfolio.recipes, file))


def settings_file(folder: PortfolioFolder) -> TomlFile:
    return read_toml(folder, next((name for name in folder.files() if name.lower() == SETTINGS_FILE), SETTINGS_FILE))


def checked_recipe(portfolio: Portfolio, name: str, text: str) -> Recipe:
    """Refuses a recipe that would stop the run."""
    recipe = recipe_from_toml(text, name)
    overlaid(portfolio.lexicon, recipe)
    return recipe


def save_text(folder: PortfolioFolder, name: str, text: str, version: str) -> None:
    if name.lower() == SETTINGS_FILE:
        settings_of(parsed_toml(text.encode()))
    else:
        recipe_from_toml(text, name)
    folder.save(name, text.encode(), version)


def save_target_fuel(folder: PortfolioFolder, fuel: str, version: str) -> None:
    file = settings_file(folder)
    parsed_toml(file.text.encode())
    document = tomlkit.parse(file.text)
    document["target_fuel"] = fuel
    save_text(folder, file.name, tomlkit.dumps(document), version)
