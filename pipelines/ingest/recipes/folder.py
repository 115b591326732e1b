"""The portfolio's recipes/ folder: which recipe is whose, and which files are left out."""

import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from fuelswitch.pipelines.ingest.lexicon import plain
from fuelswitch.pipelines.ingest.recipes.recipe import Recipe
from fuelswitch.schemas.issues import Refusal
from fuelswitch.schemas.words import nearest

RECIPES_FOLDER = "recipes"


def recipes_by_file(recipes: Sequence[Recipe], files: Sequence[str]) -> dict[str, Recipe]:
    """Patterns are matched against the portfolio's own list of purchases, so they can reach nothing else."""
    names = _spellings(files) if recipes else {}
    found: dict[str, Recipe] = {}
    for recipe in recipes:
        for pattern in recipe.files:
            matched = _matching(pattern, names, recipe)
            if not matched:
                near = nearest(pattern, files, cutoff=0.4) or ", ".join(files[:8])
                raise Refusal("recipe.no_file", path=recipe.path, pattern=pattern, near=near)
            for file in matched:
                if found.setdefault(file, recipe) is not recipe:
                    raise Refusal("recipe.two_recipes", file=file, first=found[file].path, second=recipe.path)
    return found


def left_out_files(by_file: Mapping[str, Recipe], files: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each file that a recipe skips or replaces, with the finding's key and the recipe. A replaced one may be gone."""
    left_out = {file: ("not_read.skipped", recipe.path or "") for file, recipe in by_file.items() if recipe.skip}
    replacing = {recipe.path: recipe for recipe in by_file.values() if recipe.replaces and not recipe.skip}
    names = _spellings(files) if replacing else {}
    for recipe in replacing.values():
        replaced = (file for pattern in recipe.replaces for file in _matching(pattern, names, recipe))
        left_out |= {
            file: ("not_read.replaced", recipe.path or "") for file in replaced if by_file.get(file) is not recipe
        }
    return left_out


def _spellings(files: Sequence[str]) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for file in files:
        names.setdefault(plain(file).casefold(), []).append(file)
    return names


def _matching(pattern: str, names: Mapping[str, list[str]], recipe: Recipe) -> list[str]:
    text = plain(pattern).casefold()
    wanted = text.replace("\\", "/").removeprefix("./")
    if re.match(r"/|~|[a-z]:", wanted) or ".." in wanted.split("/"):
        raise Refusal("recipe.outside", path=recipe.path, pattern=pattern)
    if exact := names.get(text) or names.get(wanted):
        return [pattern] if pattern in exact else exact
    wild = wanted.replace("**/", "*").replace("[", "[[]") + ("*" if wanted.endswith("/") else "")
    return [file for name, files in names.items() if fnmatchcase(name, wild) for file in files]


def recipe_path_for(by_file: Mapping[str, Recipe], file: str, taken: Sequence[str] = ()) -> str:
    """The path of a file's recipe, or a free one named after the file."""
    if file in by_file and (path := by_file[file].path):
        return path
    used = {path.casefold() for path in (*taken, *(recipe.path or "" for recipe in by_file.values()))}
    stem = re.sub(r'[\\/:*?"<>|]', "_", str(PurePosixPath(file.removeprefix("purchases/")).with_suffix("")))
    paths = (f"{RECIPES_FOLDER}/{stem}{f'_{n}' if n > 1 else ''}.toml" for n in range(1, len(used) + 3))
    return next(path for path in paths if path.casefold() not in used)
