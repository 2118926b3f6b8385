"""Which encoding a text file is in."""

import codecs
import re

from epiwidgets.data.reading.headers import meaning
from epiwidgets.data.reading.options import Log
from epiwidgets.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Commonest first, which settles ties.
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "iso8859_2", "mac_roman", "cp850",
    "koi8_r", "cp866", "gb18030", "cp932", "cp949",
)  # fmt: skip
_WESTERN_WORD = re.compile(
    r"(?!.*[^\x00-\x7f]{3})(?!.*[a-z][À-Þ])[A-Za-zÀ-ÏÑ-ÖØ-Üß-ïñ-öø-ü’‘“”–—…€°ºª«»\xa0©†]+"
)
_SAMPLE = 1_000_000


def find_encoding(content: bytes, given: str | None, log: Log) -> str:
    """Return the encoding that the file marks, the caller gives, or the bytes suggest."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), given)
    if encoding is None:
        encoding = _unmarked_unicode(content)
    if encoding is None:
        encoding = _code_page(content)
        log.warn(
            f"The file is not Unicode, and was read as {encoding}. "
            "If names look garbled, give encoding=."
        )
    try:
        "".encode(encoding)
    except (LookupError, TypeError):
        raise InputError(f"There is no encoding {given!r}. Try 'utf-8' or 'cp1252'.") from None
    log.decide(f"Encoding: {encoding.removesuffix('-sig')}.")
    return encoding


def _unmarked_unicode(content: bytes) -> str | None:
    head = content[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), _SAMPLE):
            decoder.decode(content[start : start + _SAMPLE])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(content)
    except UnicodeDecodeError:
        return False
    return True


def _check_not_damaged_utf8(content: bytes) -> None:
    text = content.decode("utf-8", "replace")
    sound = len(re.findall(r"[^\x00-\x7f\ufffd]", text))
    if sound > 3 * text.count("\ufffd") > 0:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"The file is UTF-8, but a letter on line {line} is in another encoding. Type it again."
        )


def _code_page(content: bytes) -> str:
    """Guess from the words with accents: digits would drown them in a detector's statistics."""
    from charset_normalizer import from_bytes

    first = re.search(rb"[\x80-\xff]", content)
    begin = max(0, first.start() - 100) if first else 0
    words = dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", content[begin : begin + _SAMPLE]))
    sample = b" ".join([word for word in words if not word.isascii()][:500])
    stretch = content[: begin + _SAMPLE]
    _check_not_damaged_utf8(stretch)
    possible = [page for page in _CODE_PAGES if _decodes(stretch, page)]
    readings = {page: sample.decode(page, "replace").split(" ") for page in possible}
    understood = {
        page: sum(not meaning(word).rest and word.isalpha() and len(word) > 3 for word in reading)
        for page, reading in readings.items()
    }
    best = [page for page in possible if understood[page] == max(understood.values())]
    if "cp1252" in best and all(map(_WESTERN_WORD.fullmatch, readings["cp1252"])):
        return "cp1252"
    matches = from_bytes(sample, cp_isolation=best)
    match = matches.best()
    if match is None:
        return best[0]
    return next((page for page in best if page in match.could_be_from_charset), match.encoding)
