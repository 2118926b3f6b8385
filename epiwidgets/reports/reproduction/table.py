"""Results as text for a terminal, and as a table for a file."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from epiwidgets.reports.reproduction import verdicts
from epiwidgets.reports.reproduction.verdicts import Figure, Result, written

_WIDTH = 100
_ROW = "  {:<26} {:>19} {:>10} {:>10}{:<2}{:>12} {:>10}{}"
_MISS = " *"


def introduction() -> str:
    """Return the rule, and how to read the table."""
    key = f"Ours are computed afresh from the bundled figures. A{_MISS} marks a disagreement."
    return _paragraph(f"{verdicts.RULE} {key}", indent=0)


def as_text(heading: str, results: Sequence[Result]) -> str:
    """Return one topic's results."""
    lines = ["", heading, "=" * len(heading)]
    for result in results:
        columns = ["", "published", "ours", "difference", ""]
        columns += ["if assumed", "difference", ""] if result.assumption else [""] * 3
        lines += ["", f"{result.title}: {result.verdict.upper()}", _ROW.format(*columns).rstrip()]
        for figure in result.figures:
            cells = [*_cells(figure, figure.ours), *_cells(figure, figure.assumed)]
            lines.append(_ROW.format(figure.name, str(figure.published), *cells).rstrip())
        remarks = {"Method": result.method, "Assumed": result.assumption, "Known": result.known}
        lines += [_paragraph(f"{label}: {words}") for label, words in remarks.items() if words]
    return "\n".join(lines)


def tally(results: Sequence[Result]) -> str:
    """Return how many results earned each verdict."""
    counts = Counter(result.verdict for result in results)
    order = (verdicts.REPRODUCED, verdicts.ASSUMED, verdicts.NOT_REPRODUCED)
    figures = sum(len(result.figures) for result in results)
    each = ", ".join(f"{counts[verdict]} {verdict}" for verdict in order)
    return f"{figures} numbers in {len(results)} result{'s' * (len(results) > 1)}: {each}."


def as_frame(topics: Mapping[str, Sequence[Result]]) -> pd.DataFrame:
    """Return a row for each published number."""
    return pd.DataFrame(
        {
            "topic": topic,
            "result": result.title,
            "quantity": figure.name,
            "published": str(figure.published),
            **_columns(figure, figure.ours, ""),
            **_columns(figure, figure.assumed, "_if_assumed"),
            "verdict": result.verdict,
            "method": result.method,
            "assumption": result.assumption,
            "known": result.known,
        }
        for topic, results in topics.items()
        for result in results
        for figure in result.figures
    )


def _cells(figure: Figure, value: Any) -> list[str]:
    if value is None:
        return ["", "", ""]
    mark = "" if figure.published.accepts(value) else _MISS
    return [written(value), figure.published.difference(value), mark]


def _columns(figure: Figure, value: Any, ending: str) -> dict[str, Any]:
    _, difference, miss = _cells(figure, value)
    return {
        f"ours{ending}": value.date() if isinstance(value, pd.Timestamp) else value,
        # A spreadsheet would take a leading plus sign for the start of a formula.
        f"difference{ending}": difference.removeprefix("+"),
        f"agrees{ending}": None if value is None else not miss,
    }


def _paragraph(words: str, indent: int = 2) -> str:
    first = " " * indent
    unbroken = words.replace(" %", "\N{NO-BREAK SPACE}%")
    return textwrap.fill(
        unbroken, _WIDTH, initial_indent=first, subsequent_indent=2 * first, break_on_hyphens=False
    ).replace("\N{NO-BREAK SPACE}", " ")
