"""Telling whether two spellings name the same place."""

import re
import unicodedata
from functools import cache, lru_cache

from epiwidgets.data.sources import ALIASES

LANGUAGES = (
    "en", "it", "es", "fr", "de", "pt", "nl", "pl", "sv", "da", "nb", "fi", "cs", "ro", "hu", "ca",
    "el", "ru", "uk", "tr",
)  # fmt: skip

_WITHOUT_STROKES = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})


@lru_cache(maxsize=50_000)
def plain(name: str) -> str:
    """Return a name in lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold()).translate(_WITHOUT_STROKES)
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", unaccented).strip()


def identity(name: str) -> str:
    """Return one key for "Italy", "Italia" and "ITA", or for "Lombardy" and "Lombardia"."""
    usual = plain(ALIASES.get(plain(name), name)).removesuffix(" the")
    return _countries().get(usual, usual)


@cache
def _countries() -> dict[str, str]:
    """Map the names and three-letter codes of countries to their two-letter codes."""
    from babel import Locale
    from babel.core import get_global

    codes = {
        alias.lower(): targets[0]
        for alias, targets in get_global("territory_aliases").items()
        if len(alias) == 3 and alias.isalpha() and len(targets) == 1
    }
    for language in reversed(LANGUAGES[:8]):
        names = Locale(language).territories.items()
        codes |= {plain(name): code for code, name in names if code.isalpha()}
    return codes


def country_name(name: str) -> str:
    """Return the English name of a country, however it is given, or an empty string."""
    from babel import Locale

    return Locale("en").territories.get(identity(name), "")
