"""What the numbers themselves say about being new or cumulative."""

import pandas as pd


def rises_and_falls(counts: pd.Series) -> bool:
    """Say whether a series falls too often and too far to be a total with corrections."""
    known = counts.dropna()
    # A zero among large totals is a missed report, not a fall.
    steps = (known[known != 0] if known[known > 0].median() > 50 else known).diff().dropna()
    falls = -steps[steps < 0]
    if len(falls) < 2:
        return False
    often = len(falls) >= 0.2 * (steps != 0).sum() and falls.sum() >= 0.3 * known.max()
    return bool(often or (len(falls) > 2 and 0 < known.iloc[-1] <= known.max() / 2))


def steady_rises(counts: pd.Series) -> int:
    """Count the rises of a series that hardly ever falls. For any other series, 0."""
    steps = counts.dropna().diff()
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    return rises if falls <= rises / 8 else 0


def accumulates(total: pd.Series, new: pd.Series) -> bool:
    """Say whether one series is the running total of another, but for a few corrections."""
    steps, new = total.diff().align(new, join="inner")
    telling = steps.notna() & new.notna() & ((steps != 0) | (new != 0))
    agreeing = (steps - new)[telling].abs() < 0.5
    return bool(len(agreeing) >= 2 and agreeing.mean() >= 0.8)
