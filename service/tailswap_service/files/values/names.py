"""Names of flights, tails and airports, as spreadsheets and reports write them."""

import re
import unicodedata
from functools import lru_cache

from tailswap_schemas.zones import atlas
from tailswap_service.text import FORMULA_STARTS

FLOAT = re.compile(r"\d+\.\d+|\d(\.\d+)?[eE]\+\d\d")
# What stands in a cell that has no value. Matched by case, since NAN is an airport.
BLANKS = frozenset(
    (
        "",
        "-",
        "--",
        "\u2013",
        "\u2014",
        "n/a",
        "N/A",
        "NULL",
        "null",
        "NaN",
        "nan",
        "NaT",
        "None",
        "\\N",
        "<NA>",
    )
)
_CODE = re.compile(r"(?<![^\W_])[A-Z]{3,4}(?![^\W_])", re.ASCII)
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")


def key(name: str) -> str:
    """A name without case, spaces and punctuation, for comparing."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name)).casefold()


def unaccented(text: str) -> str:
    """In small letters and without accents: "Annulé" becomes "annule"."""
    if text.isascii():
        return text.lower()
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", bare).casefold()


def name(text: str, floats: bool = True) -> str:
    """Undoes what tools do to names: 101.0 for flight 101, and the apostrophe that stops a formula."""
    if floats and FLOAT.fullmatch(text):
        return str(int(float(text)))
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text[:1] == "'" and text[1:2] in FORMULA_STARTS else str(text)


def names(text: str) -> list[str]:
    items = (item.strip(" '\"") for item in re.split(r"[;,|\n]", name(text).strip("[]")))
    return [item for item in items if item]


@lru_cache(maxsize=4096)
def airport(text: str) -> str:
    """The code in "Rome (FCO/LIRF)", "FCO - Rome" or "Rome FCO". Any other text stays as it is."""
    text = name(text, floats=False)
    if len(text) <= 4 or not _CODE.search(text):
        return text
    parts = [part.strip() for part in re.split(r" [-\u2013\u2014] |[/,:|]", text)]
    ends = [code for code in _CODE.findall(text) if text.startswith(code) or text.endswith(code)]
    for codes in (
        [code for inside in _BRACKETS.findall(text) for code in _CODE.findall(inside)],
        [part for part in parts if _CODE.fullmatch(part) and _may_be_code(part, text, set_apart=True)],
        [code for code in ends if _may_be_code(code, text, set_apart=False)],
    ):
        known = sorted((code for code in codes if code in atlas()), key=len)
        if len({atlas()[code]["icao"] for code in known}) == 1:
            return known[0]
    return text


def _may_be_code(code: str, text: str, set_apart: bool) -> bool:
    """Whether the rest of the text allows it. SAN in "SAN JOSE" and USA in "Boston, USA" are not codes."""
    if code not in atlas():
        return False
    row = atlas()[code]
    described = unaccented(f"{row['name']} {row['city']} {row['icao']} {row['iata']}")
    words = re.findall(r"[^\W\d_]{3,}", unaccented(text.replace(code, " ", 1)))
    if any(word in described for word in words if word not in ("airport", "international")):
        return True
    # A name in another language cannot be compared, so its code must stand out from it.
    rest = text.replace(code, "", 1)
    stands_out = not rest.isupper() and not any(character.isdigit() for character in rest)
    return not text.endswith(f", {code}") and (set_apart or stands_out)


def airports(text: str) -> list[str]:
    codes = re.compile(r"[A-Z0-9]{3,4}([ /]+[A-Z0-9]{3,4})+")
    return [
        code
        for item in names(text)
        for code in (re.split("[ /]+", item) if codes.fullmatch(item) else [airport(item)])
    ]
