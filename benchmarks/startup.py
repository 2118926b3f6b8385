"""What it costs to start: the import with a first explorer, and each lesson's Run All."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from statistics import median

import nbformat
from nbclient import NotebookClient
from timing import seconds, verdict

from epiwidgets.course.catalogue import LESSONS

LIBRARIES = "import bqplot, ipywidgets, pandas, scipy"
EXPLORER = "import epiwidgets as ew; ew.SIRDExplorer()._repr_mimebundle_()"
MEMORY = "; print([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"


def cost(code: str) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of a new Python that runs some code, on Linux."""
    start = time.perf_counter()
    kilobytes = subprocess.check_output([sys.executable, "-c", code + MEMORY])
    return time.perf_counter() - start, int(kilobytes) / 1024


def run_all(notebook: nbformat.NotebookNode) -> None:
    """Start a kernel in an empty folder, run every cell, and stop it."""
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()


def main() -> bool:
    os.environ.pop("EPIWIDGETS_JOURNAL", None)
    pairs = [(*cost(LIBRARIES), *cost(EXPLORER)) for _ in range(11)]
    base_time, base_memory, our_time, our_memory = map(median, zip(*pairs, strict=True))
    print(f"The libraries alone: {base_time:.2f} s, {base_memory:.0f} MB")
    met = [
        verdict("Import and first explorer, time", our_time / base_time, at_most=1.4),
        verdict("Import and first explorer, memory", our_memory / base_memory, at_most=1.3),
    ]
    nothing = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("pass")])
    empty = seconds(partial(run_all, nothing), repeats=5)
    print(f"An empty notebook: {empty:.2f} s")
    for lesson in LESSONS:
        taken = seconds(partial(run_all, nbformat.read(lesson.original, 4)), repeats=1)
        met.append(verdict(f"Run All, lesson {lesson.number}", taken / empty, at_most=20))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
