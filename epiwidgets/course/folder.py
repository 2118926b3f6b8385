"""Putting lessons in a student's folder."""

from pathlib import Path

from epiwidgets.course.catalogue import GLOSSARY, Lesson


def copy_if_missing(lesson: Lesson, folder: Path, edition: bytes | None = None) -> bool:
    """Copy a lesson, clean or in another edition, unless it is there. Say whether it was copied."""
    write_if_missing(folder / GLOSSARY.name, GLOSSARY.read_bytes())  # Every lesson links to it.
    return write_if_missing(folder / lesson.file_name, edition or lesson.original.read_bytes())


def write_if_missing(path: Path, content: bytes) -> bool:
    """Create a file, but never replace one. Say whether it was created."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except OSError:
        path.unlink()  # Half a notebook would be mistaken for the student's work next time.
        raise
    return True
