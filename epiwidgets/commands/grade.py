"""`epiwidgets grade`: a grade sheet and a page, from a class's journals."""

import argparse
import sys
from pathlib import Path

from epiwidgets.course.catalogue import choose_lessons
from epiwidgets.course.grading.answers import columns_of
from epiwidgets.course.grading.handed_in import collect
from epiwidgets.course.grading.sheet import sheet
from epiwidgets.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        type=Path,
        metavar="DIR",
        help="journals or downloads, each named after its student or in a folder that is",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("grades"),
        metavar="NAME",
        help="write, or replace, NAME.csv and NAME.html (default: grades)",
    )
    parser.add_argument(
        "--lessons",
        type=int,
        nargs="+",
        metavar="N",
        help="only these lessons (default: all that anyone began, and your own questions)",
    )


def run(arguments: argparse.Namespace) -> None:
    from epiwidgets.course.grading.summary import SELF_REPORTED, summary

    lessons = choose_lessons(arguments.lessons) if arguments.lessons else None
    handed_in = collect(arguments.folder.expanduser())
    for reason in handed_in.skipped:
        printable = "".join(each if each.isprintable() else "?" for each in reason)
        print(f"Skipped {printable}", file=sys.stderr)
    if not handed_in.journals:
        raise InputError(
            f"There is no journal to read in {arguments.folder}. Collect each student's "
            "journal.json, or their file from Download My Work."
        )
    columns = columns_of(handed_in.journals, lessons)
    out = arguments.out.expanduser()
    out = out / "grades" if out.is_dir() else out
    stem = out.stem if out.suffix.lower() in (".csv", ".html") else out.name
    table, page = out.with_name(f"{stem}.csv"), out.with_name(f"{stem}.html")
    out.parent.mkdir(parents=True, exist_ok=True)
    # Excel reads accents correctly only after a byte-order mark.
    table.write_bytes(sheet(handed_in.journals, columns).encode("utf-8-sig", "replace"))
    page.write_bytes(summary(handed_in, columns).encode("utf-8", "replace"))
    print(
        f"Students: {len(handed_in.journals)}. Questions: {len(columns)}. "
        f"Files skipped: {len(handed_in.skipped)}.\nWrote {table} and {page}.\n{SELF_REPORTED}"
    )
