"""`Backtest`: past forecasts beside what happened, and their scores."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.errors import InputError, suggest
from epiwidgets.forecasting.hubverse import quantile_table
from epiwidgets.forecasting.result import DISCLAIMER, LEVELS
from epiwidgets.forecasting.scores import PARTS, wis_parts

_GROUPS = ("horizon", "region", "origin")
_HEADINGS = {
    "wis": "WIS", "relative_wis": "relative WIS", "spread": "spread", "too_low": "too low",
    "too_high": "too high", "coverage_50": "50 % held", "coverage_95": "95 % held",
}  # fmt: skip
_FEW_ORIGINS = 30


class Trial(NamedTuple):
    """One forecaster at one origin: its quantiles (days by `LEVELS`), or why it gave none."""

    region: str
    origin: pd.Timestamp
    known_total: float
    scale: float
    outcomes: np.ndarray
    method: str
    quantiles: np.ndarray
    refusal: str


@dataclass(frozen=True, eq=False)
class Backtest:
    """What `backtest` returns. Lower scores are better.

    Attributes:
        methods: The forecasters that made any forecast, in the order given.
        warnings: What to bear in mind, in plain words.
    """

    methods: tuple[str, ...]
    warnings: tuple[str, ...]
    _rows: pd.DataFrame = field(repr=False)
    _quantiles: np.ndarray = field(repr=False)
    _skipped: pd.DataFrame = field(repr=False)

    @property
    def scores(self) -> pd.DataFrame:
        """A row for each forecast and day ahead whose outcome is known.

        `wis` is the weighted interval score divided by `scale`, the origin's mean daily cases
        over a week plus 5. It is the sum of `spread`, `too_low` and `too_high`. `coverage_50`
        and `coverage_95` say whether those intervals held the `observed` total, and `shared`
        whether every forecaster made a forecast at that origin.
        """
        return self._rows[self._rows["observed"].notna()].reset_index(drop=True)

    @property
    def skipped(self) -> pd.DataFrame:
        """The origins that were too early for a forecaster, each with its reason."""
        return self._skipped.copy()

    def summary(self, by: str | None = None, *, relative_to: str | None = None) -> pd.DataFrame:
        """Return each forecaster's mean scores and coverage, over the origins that all share.

        Args:
            by: `"horizon"`, `"region"` or `"origin"`, for a row for each.
            relative_to: The forecaster whose `relative_wis` is 1. By default, the first.
        """
        if by is not None and by not in _GROUPS:
            raise InputError(f"A summary cannot be by {by!r}. {suggest(by, _GROUPS)}")
        yardstick = self.methods[0] if relative_to is None else relative_to
        if yardstick not in self.methods:
            raise InputError(f"{yardstick!r} was not tested. {suggest(yardstick, self.methods)}")
        rows = self.scores.query("shared")
        groups = rows.groupby(["method", *filter(None, [by])], sort=False)
        table = groups[["wis", *PARTS, "coverage_50", "coverage_95"]].mean()
        table["outcomes"] = groups.size()
        if by is None:
            theirs = np.full(len(table), table.loc[yardstick, "wis"])
        else:
            order = pd.MultiIndex.from_product([self.methods, sorted(set(rows[by]))])
            table = table.reindex(order.set_names(["method", by]))
            theirs = np.tile(table.loc[yardstick, "wis"], len(self.methods))
        table.insert(1, "relative_wis", table["wis"] / np.where(theirs > 0, theirs, np.nan))
        return table

    def coverage(self, level: float) -> pd.DataFrame:
        """Return the share of outcomes that a central interval held, by horizon and forecaster.

        `level` is 0.1, 0.2 and so on to 0.9, or 0.95 or 0.98.
        """
        levels = [round(1 - 2 * low, 2) for low in LEVELS if low < 0.5]
        if level not in levels:
            raise InputError(f"The level {level!r} was not kept. Choose from {sorted(levels)}.")
        held = _held(self._quantiles, self._rows["observed"].to_numpy(), level)
        rows = self._rows.assign(held=held).query("shared and observed.notna()")
        return rows.pivot_table("held", "horizon", "method")[list(self.methods)]

    def to_hubverse(self, path: str | Path | None = None) -> pd.DataFrame:
        """Return the forecast hubs' table of quantiles, and write it as CSV if given a path."""
        return quantile_table(self._rows, LEVELS, self._quantiles, path)

    def _heading(self) -> str:
        shared = self.scores.query("shared")
        return (
            f"Backtest: {len(shared.groupby(['region', 'origin'])):,} origins in "
            f"{shared['region'].nunique()} region(s), up to {shared['horizon'].max()} day(s) "
            "ahead. A lower weighted interval score (WIS) is better."
        )

    def _readable(self) -> pd.DataFrame:
        summary = self.summary().rename_axis(None)
        return pd.DataFrame(
            {
                heading: summary[name].map(
                    "{:.0%}".format if name.startswith("coverage") else "{:,.2f}".format
                )
                for name, heading in _HEADINGS.items()
            }
        ).replace({"%": " %", "^nan$": text.GAP}, regex=True)

    def __repr__(self) -> str:
        return "\n".join([self._heading(), self._readable().to_string(), *self.warnings])

    def _repr_html_(self) -> str:
        return (
            f"<p>{self._heading()}</p>{self._readable().to_html()}"
            + "".join(f"<p>⚠ {html.escape(warning)}</p>" for warning in self.warnings)
            + f"<p><small>{DISCLAIMER}</small></p>"
        )


def scored(trials: Sequence[Trial], unused: Sequence[str]) -> Backtest:
    """Score the trials. `unused` names the regions that had no origin."""
    columns = ["method", "region", "origin"]
    everything = pd.DataFrame(trials, columns=Trial._fields)
    skipped = everything.loc[everything["refusal"] != "", [*columns, "refusal"]]
    made = everything[everything["refusal"] == ""]
    methods = [name for name in everything["method"].unique() if name in set(made["method"])]
    shared = made.groupby(["region", "origin"])["method"].transform("size") == len(methods)
    if not shared.any():
        raise InputError(f"No origin suits every forecaster. {skipped['refusal'].iloc[-1]}")

    days = len(trials[0].outcomes)
    quantiles, observed = (np.concatenate(list(made[name])) for name in ("quantiles", "outcomes"))
    each = made.assign(shared=shared).iloc[np.repeat(np.arange(len(made)), days)]
    each = each.reset_index(drop=True)
    horizon = np.tile(np.arange(1, days + 1), len(made))
    scale = each["scale"].to_numpy()
    parts = {name: part / scale for name, part in wis_parts(quantiles, LEVELS, observed).items()}
    rows = each[columns].assign(
        horizon=horizon,
        date=each["origin"].to_numpy() + horizon.astype("timedelta64[D]"),
        known_total=each["known_total"],
        median=quantiles[:, LEVELS.index(0.5)],
        observed=observed,
        scale=scale,
        wis=sum(parts.values()),
        **parts,
        coverage_50=_held(quantiles, observed, 0.5),
        coverage_95=_held(quantiles, observed, 0.95),
        shared=each["shared"],
    )

    warnings = [f"{name} has no origin to score in that period." for name in unused]
    for name, refusals in skipped.groupby("method", sort=False)["refusal"]:
        warnings.append(
            f"{len(refusals):,} origin(s) came too early for {name}, and count for no forecaster."
            if name in methods
            else f"{name} is left out, as it made no forecast. {refusals.iloc[-1]}"
        )
    if (origins := shared.sum() // len(methods)) < _FEW_ORIGINS:
        warnings.append(f"With only {origins} origin(s), luck may decide the ranking.")
    skipped = skipped.rename(columns={"refusal": "reason"}).reset_index(drop=True)
    return Backtest(tuple(methods), tuple(warnings), rows, quantiles, skipped)


def _held(quantiles: np.ndarray, observed: np.ndarray, level: float) -> np.ndarray:
    low = LEVELS.index(round((1 - level) / 2, 3))
    return (quantiles[:, low] <= observed) & (observed <= quantiles[:, -1 - low])
