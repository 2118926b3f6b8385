"""The tables that a read draws on: its files, their sister files, and their sheets."""

from itertools import combinations

from epiwidgets.data.reading.delimited import read_text
from epiwidgets.data.reading.files import File, Source, fetch
from epiwidgets.data.reading.options import Ambiguous, Log, NoTable, Options, listed
from epiwidgets.data.reading.publishers import sister_files
from epiwidgets.data.reading.sheet import Sheet
from epiwidgets.data.reading.table import position
from epiwidgets.data.reading.workbooks import Workbook
from epiwidgets.errors import InputError, suggest


def with_sisters(source: Source) -> list[File]:
    """Fetch the files. One file of a publisher's set brings the others that lie beside it."""
    files = fetch(source)
    if not isinstance(source, list | tuple) and files[0].path is not None:
        files += [fetch(path)[0] for path in sister_files(files[0].path)]
    return files


def open_sheets(files: list[File], options: Options) -> list[Sheet]:
    sheets = []
    for file in files:
        log = Log()
        try:
            if file.is_workbook:
                sheets += _from_workbook(file, options)
            else:
                sheets.append(Sheet(read_text(file, options.encoding, log), options, log))
        except InputError as error:
            if len(files) > 1:
                error.args = (f"{file.name}: {error}",)
            raise
    return sheets


def _from_workbook(file: File, options: Options) -> list[Sheet]:
    """Return the one sheet with a table, or several if each holds a different count."""
    book = Workbook(file)
    names = book.names
    if options.sheet is not None:
        place = position(options.sheet, names)
        if place is None:
            raise InputError(
                f"There is no sheet {options.sheet!r}. {suggest(options.sheet, names)}"
            )
        names = [names[place]]
    sheets: dict[str, Sheet] = {}
    failures: dict[str, InputError] = {}
    for name in names:
        log = Log([f"The sheet is {name!r}."])
        try:
            sheets[name] = Sheet(book.grid(name), options, log)
        except InputError as error:
            failures[name] = error
        else:
            if (
                sheets[name].publisher.name == "Protezione Civile"
            ):  # Later sheets repeat single days.
                return [sheets[name]]
    unread = [name for name, error in failures.items() if not isinstance(error, NoTable)]
    candidates = [name for name in names if name in sheets or name in unread]
    if not candidates:
        cause = str(next(iter(failures.values()), "It has no sheet."))
        raise NoTable(cause if len(names) == 1 else f"In the sheets {listed(names)}: {cause}")
    if unread and len({str(failures[name]) for name in unread}) == 1 and not sheets:
        raise failures[unread[0]]
    overlap = any(a.roles & b.roles for a, b in combinations(sheets.values(), 2))
    if unread or overlap or (len(sheets) > 1 and any("other" in s.roles for s in sheets.values())):
        raise Ambiguous("Several sheets hold tables with dates.", "sheet", candidates)
    return list(sheets.values())
