"""The templates, and how they word and format what they show."""

import base64
import re
import zlib
from functools import cache, partial
from pathlib import Path
from urllib.parse import urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fuelswitch.factor_db.fuels import catalog
from fuelswitch.pipelines.analysis.closing.grid import SIGNS
from fuelswitch.pipelines.ingest.answers import USUAL_FUELS, USUAL_UNITS, Answer
from fuelswitch.pipelines.ingest.questions import Question
from fuelswitch.pipelines.ingest.recipes.recipe import letters
from fuelswitch.pipelines.interfaces.review.roles import CHOICES
from fuelswitch.pipelines.publish.report.formatter import figure
from fuelswitch.schemas.messages import Language, say

ASSETS = Path(__file__).parent / "assets"
_ABOUT_TOML = re.compile(r"\[(?:columns|defaults|fuels|units|sites|furnaces)\]|\.toml|recipe|レシピ")
# Our name for a field, where it is not quoted from the user's file.
_FIELD = re.compile(r"(?<= )(?:furnace_id|site_id|meter_id|unit_price|(?<=[^ -~] )(?:quantity|amount|fuel|unit))\b")
_MOST_DRAFT_BYTES = 2_000_000


def packed(draft: str) -> str:
    """An unsaved recipe as part of an address, so that the server keeps nothing and Back undoes a change."""
    return base64.urlsafe_b64encode(zlib.compress(draft.encode())).decode()


def unpacked(text: str) -> str:
    return zlib.decompressobj().decompress(base64.urlsafe_b64decode(text), _MOST_DRAFT_BYTES).decode()


def link(page: str, /, **query: object) -> str:
    return f"{page}?{urlencode({name: value for name, value in query.items() if value is not None})}"


def _word(lang: Language, prefix: str, name: str) -> str:
    """A name of ours in plain words. One that has no wording is shown as it is."""
    try:
        return say(f"{prefix}.{name}", lang)
    except KeyError:
        return name


def _asked(lang: Language, question: Question) -> str:
    """The message without its advice on writing a recipe, which the buttons stand in for."""
    sentences = re.split(r"(?<=\. )|(?<=。)", question.message)
    advice = next((at for at, sentence in enumerate(sentences) if at and _ABOUT_TOML.search(sentence)), None)
    if not question.answers:
        return question.message
    return _FIELD.sub(lambda field: _word(lang, "review.field", field[0]), "".join(sentences[:advice]))


def _answer_label(lang: Language, answer: Answer) -> str:
    field = re.match(r'\[columns\]\n.* = "(\w+)"\n', answer.lines)
    before, name, after = answer.label.rpartition(field[1]) if field else ("", "", answer.label)
    return (before + _word(lang, "review.field", name) + after if name else after).replace("purchases/", "")


@cache
def templates(lang: Language) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # "Liquefied petroleum gas (LPG)" is LPG to those who buy it, and the columns are narrow.
    names = catalog().select("fuel", f"name_{lang}").iter_rows()
    fuels = {fuel: re.sub(r".*\((L[NP]G)\)$", r"\1", name) for fuel, name in names}
    environment.globals.update(
        lang=lang,
        say=lambda key, **details: say(key, lang, **details),
        t=lambda key, **details: say(f"review.{key}", lang, **details),
        word=partial(_word, lang),
        fuel_name=lambda fuel: fuels.get(fuel, fuel),
        figure=lambda value: figure(value, 0 if value is None or abs(value) >= 100 or value % 1 == 0 else 2),
        asked=partial(_asked, lang),
        answer_label=partial(_answer_label, lang),
        link=link,
        letters=letters,
        SIGNS=SIGNS,
        CHOICES=CHOICES,
        FUELS=USUAL_FUELS,
        UNITS=USUAL_UNITS,
    )
    return environment
