"""Reading the files that people really have.

    files -> grid (cells) -> table (headers, dates) -> strands (labelled series)
          -> places, measures, kinds (what to use) -> sums, joining -> Outbreak

Each step records what it decides in a `Log`, and raises `Ambiguous` rather than guess.
"""

from epiwidgets.data.reading.options import Ambiguous
from epiwidgets.data.reading.reader import Reading, read, read_all

__all__ = ["Ambiguous", "Reading", "read", "read_all"]
