"""From whatever the caller has (a path, an upload, pasted text) to named bytes."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from epiwidgets.data.reading import limits
from epiwidgets.data.reading.options import listed
from epiwidgets.data.reading.publishers import only_set_in
from epiwidgets.errors import InputError, suggest

_SAVE_AS = "Save it as CSV or as .xlsx, without a password."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


@dataclass(frozen=True)
class File:
    """A file's name and contents, and its place on disk if it has one."""

    name: str
    content: bytes
    path: Path | None = None

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith(b"PK\x03\x04")


OneSource = str | os.PathLike | bytes | IO | File
Source = OneSource | Sequence[OneSource]


def fetch(source: Source) -> list[File]:
    """Return the files that `source` stands for, unpacked if they are compressed."""
    sources = source if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("The list of files is empty. Give at least one.")
    return [_unpacked(_fetch_one(each)) for each in sources]


def _fetch_one(source: object) -> File:
    if isinstance(source, File):
        return source
    if isinstance(source, str) and re.search(r"[\r\n]", source.strip()):
        return File("", source.encode("utf-8-sig", "replace"))
    if isinstance(source, bytes | bytearray | memoryview):
        return File("", bytes(source))
    if isinstance(source, str | os.PathLike):
        return _from_disk(os.fspath(source))
    if not hasattr(source, "read"):
        raise InputError(
            f"A {type(source).__name__} cannot be read. Give a file's path, its bytes or its "
            "text; for a DataFrame use ew.Outbreak(frame), or ew.read(frame.to_csv())."
        )
    try:
        content = source.read(limits.FILE_BYTES + 1)
    except UnicodeError:
        raise InputError("The open file cannot be decoded. Give its path instead.") from None
    name = Path(str(getattr(source, "name", ""))).name
    return File(name, content.encode("utf-8-sig") if isinstance(content, str) else content)


def _from_disk(name: str) -> File:
    if re.match(r"(https?|ftp)://", name):
        raise InputError(f"{name} is a web address. Download the file, then give its path.")
    path = Path(name)
    try:
        path = path.expanduser()
        path = (only_set_in(path) or path) if path.is_dir() else path
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it: {listed(_tables_in(path))}.")
        limits.check(path.stat().st_size, limits.FILE_BYTES, "bytes")
        with path.open("rb") as stream:
            # A pipe has no size to check beforehand.
            content = stream.read() if path.is_file() else stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        near = _tables_in(path.parent)
        remedy = suggest(path.name, near) if near else f"The current folder is {Path.cwd()}."
        raise InputError(f"There is no file {name!r}. {remedy}") from None
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{name[:200]!r} cannot be opened ({error}). Check the path.") from None
    return File(path.name, content, path)


def _tables_in(folder: Path) -> list[str]:
    suffixes = (".csv", ".tsv", ".txt", ".xlsx")
    return sorted(path.name for path in folder.glob("*") if path.suffix.lower() in suffixes)


def _unpacked(file: File) -> File:
    limits.check(len(file.content), limits.FILE_BYTES, "bytes")
    for signature, what in _OTHER_FORMATS.items():
        if file.content.startswith(signature):
            raise InputError(f"The file is {what}, which cannot be read. {_SAVE_AS}")
    try:
        if file.content.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(file.content)) as stream:
                content = stream.read(limits.FILE_BYTES + 1)
            limits.check(len(content), limits.FILE_BYTES, "bytes once unpacked")
            return File(file.name.removesuffix(".gz"), content)
        return _unzipped(file) if file.is_workbook else file
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"The file is damaged, cut short or locked. {_SAVE_AS}") from None


def _unzipped(file: File) -> File:
    """Return a workbook as it is, or the one table in a zip archive."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        if "[Content_Types].xml" in names:
            return file
        tables = [name for name in names if name.lower().endswith((".csv", ".tsv"))]
        if len(tables) != 1:
            raise InputError(
                "The file is neither an .xlsx workbook nor an archive of one CSV file. "
                f"Unpack it, if it is an archive. {_SAVE_AS}"
            )
        # zipfile never unpacks more than the size that the archive declares.
        limits.check(archive.getinfo(tables[0]).file_size, limits.FILE_BYTES, "bytes once unpacked")
        return File(Path(tables[0]).name, archive.read(tables[0]))
