"""Text files: find the delimiter, and split the lines into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from epiwidgets.data.reading import limits
from epiwidgets.data.reading.decoding import find_encoding
from epiwidgets.data.reading.files import File
from epiwidgets.data.reading.grid import Grid, make_grid
from epiwidgets.data.reading.numbers import is_number
from epiwidgets.data.reading.options import Log, NoTable
from epiwidgets.errors import InputError

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_DELIMITER_BY_A_DIGIT = re.compile(r"\d\s*[\t;,|]|[\t;,|]\s*\d")
_SAMPLE_LINES = 200


def read_text(file: File, encoding: str | None, log: Log, rows: int | None = None) -> Grid:
    """Return the cells of a CSV or TSV file, or of its first rows."""
    encoding = find_encoding(file.content, encoding, log)
    try:
        sample = list(islice(filter(str.strip, _lines(file, encoding)), _SAMPLE_LINES))
        _check_is_table("".join(sample[:20]))
        delimiter = _delimiter(sample)
        log.decide(f"Cells are parted by {_DELIMITERS[delimiter]}.")
        return make_grid(
            islice(_rows(_lines(file, encoding), delimiter), rows), file.name, delimiter
        )
    except UnicodeError:
        raise InputError(
            f"The file is not valid {encoding} text. Give encoding=, or save it again as UTF-8."
        ) from None


def _lines(file: File, encoding: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(file.content), encoding)
    while line := stream.readline(limits.LINE_CHARACTERS + 1):
        if len(line) > limits.LINE_CHARACTERS:
            limits.check(len(line), limits.LINE_CHARACTERS, "characters in a line")
        yield line


def _check_is_table(head: str) -> None:
    start = head.lstrip("\ufeff \n").lower()
    if not start:
        raise NoTable("The file is empty. Give a table with dates and counts.")
    if start.startswith(("<!doctype", "<html", "<?xml", "<table", "{", "[{")):
        raise NoTable(
            "The file is a web page, XML or JSON, not a table. Download the CSV file itself "
            "(on GitHub, with the Raw button), or copy the table and paste it."
        )
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise NoTable("The file is not text. Save the table as CSV or as .xlsx.")


def _delimiter(sample: list[str]) -> str:
    """Choose the one that gives most rows of one width, and leaves fewest cells unsplit."""

    def score(delimiter: str) -> float:
        try:
            rows = [row for row in _reader(sample, delimiter) if len(row) > 1]
        except csv.Error:
            return 0
        if not rows:
            return 0
        regular = Counter(map(len, rows)).most_common(1)[0][1]
        cells = [cell.strip() for row in rows for cell in row[:12]]
        unsplit = sum(bool(_DELIMITER_BY_A_DIGIT.search(c)) and not is_number(c) for c in cells)
        return (regular + len(rows)) / 2 * (1 - unsplit / len(cells))

    scores = {delimiter: score(delimiter) for delimiter in "\t;,|"}
    best = max(scores, key=scores.__getitem__)
    # Spaces are a last resort, because they also stand inside names, dates and numbers.
    return " " if scores[best] < 1.5 and score(" ") > 2 * scores[best] else best


def _reader(lines: Iterable[str], delimiter: str):  # type: ignore[no-untyped-def]
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = _reader(lines, delimiter)
    line, width = 1, 0
    try:
        for row in reader:
            if reader.line_num > line and any(_holds_rows(cell, delimiter) for cell in row):
                raise csv.Error
            if delimiter == " " and row:
                if width and len(row) != width and is_number(row[-1]):
                    raise InputError(
                        f"Line {line} has {len(row)} cells where the line before has {width}. "
                        "Spaces cannot show which is which: part the cells with commas or tabs."
                    )
                width = len(row) if width or is_number(row[-1]) else 0
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"A quotation mark on line {line} is never closed, or a cell there is far too long. "
            "Correct that line."
        ) from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    """Tell a stray quotation mark, which swallows the next rows, from a note of several lines."""
    return any(
        delimiter in line
        and any(is_number(part.strip()) for part in line.split(delimiter)[1:])
        and len(re.findall(r"\d", line)) > 4
        for line in cell.split("\n")[1:]
    )
