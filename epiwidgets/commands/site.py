"""`epiwidgets site`: the course as pages to read, with no server and no network."""

import argparse
from pathlib import Path

from epiwidgets.course.catalogue import choose_lessons
from epiwidgets.course.page import GENERATOR
from epiwidgets.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, nargs="?", default=Path("site"), metavar="DIR", help="default: site"
    )
    parser.add_argument("--lessons", type=int, nargs="+", metavar="N", help="only these lessons")
    parser.add_argument("--solutions", action="store_true", help="with the exercises solved")


def run(arguments: argparse.Namespace) -> None:
    from epiwidgets.course.site import pages
    from epiwidgets.course.site.running import run_lesson

    folder, solutions = arguments.folder.expanduser(), arguments.solutions
    lessons = choose_lessons(arguments.lessons)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the site.")
    names = [pages.INDEX, pages.GLOSSARY_PAGE, *map(pages.page_name, lessons)]
    for path in (folder / name for name in names):
        if path.exists() and GENERATOR.encode() not in path.read_bytes():
            raise InputError(f"{path} is not a page that epiwidgets wrote. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for lesson in lessons:
        print(f"Running lesson {lesson.number}: {lesson.question}", flush=True)
        content = pages.lesson_page(lesson, run_lesson(lesson, solutions=solutions), lessons)
        (folder / pages.page_name(lesson)).write_text(content, encoding="utf-8")
    (folder / pages.GLOSSARY_PAGE).write_text(pages.glossary_page(lessons), encoding="utf-8")
    index = folder / pages.INDEX
    index.write_text(pages.index_page(lessons, solutions=solutions), encoding="utf-8")
    print(f"Open {index.resolve()} in a browser.")
