"""A fit as a notebook or a terminal shows it."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from epiwidgets import text

if TYPE_CHECKING:
    from epiwidgets.fitting.result import Fit


def as_text(fit: Fit) -> str:
    """Return a few plain lines."""
    values = ", ".join(f"{name} = {text.number(value, 4)}" for name, value in fit.params.items())
    warnings = [f"Warning: {warning}" for warning in fit.warnings]
    return "\n".join([_title(fit), values, _quality(fit), *fit.notes, *warnings])


def as_html(fit: Fit) -> str:
    """Return a table of the parameters, with the notes and warnings under it."""
    runs, declared = fit.runs, fit.solution.problem.space.declared
    header = ["Parameter", "Symbol", "Value", "Unit", "Fitted or held"]
    if len(runs) > 1:
        header.append(f"Mean ± deviation of {len(runs)} runs")
    rows = []
    for name, value in fit.params.items():
        each, shown = declared[name], text.number(value, 4)
        if each.date:
            shown += f" ({text.day(fit.start + pd.DateOffset(days=round(value)))})"
        cells = [each.label, each.symbol, shown, each.unit, "fitted" if name in runs else "held"]
        if len(runs) > 1 and name in runs:
            cells.append(
                f"{text.number(runs[name].mean(), 4)} ± {text.number(runs[name].std(), 1)}"
            )
        rows.append(_row("td", cells))
    return (
        f"<p><b>{html.escape(_title(fit))}</b></p>"
        f"<table><thead>{_row('th', header)}</thead><tbody>{''.join(rows)}</tbody></table>"
        + paragraphs([_quality(fit), *fit.notes], fit.warnings)
    )


def paragraphs(notes: Iterable[str], warnings: Iterable[str]) -> str:
    """Return notes and warnings as HTML."""
    return "".join(f"<p>{html.escape(note)}</p>" for note in notes) + "".join(
        f"<p><b>Warning.</b> {html.escape(warning)}</p>" for warning in warnings
    )


def _row(tag: str, cells: Iterable[str]) -> str:
    inner = "".join(f'<{tag} style="text-align:left">{html.escape(c)}</{tag}>' for c in cells)
    return f"<tr>{inner}</tr>"


def _title(fit: Fit) -> str:
    period = f"{text.day(fit.start, year=True)} to {text.day(fit.outbreak.end, year=True)}"
    return f"{type(fit.model).__name__} fitted to {fit.outbreak.name}, {period}"


def _quality(fit: Fit) -> str:
    how = f"Matched to {', '.join(fit.series)} by {fit.solution.problem.loss.description}."
    if fit.loss == "squares":
        return f"{how} Squared error: {text.number(fit.squared_error, 4)}."
    spread = "" if fit.dispersion is None else f" Dispersion k: {text.number(fit.dispersion)}."
    return f"{how}{spread} AICc: {text.number(fit.aicc, 4)}."
