"""Forecasts in the hubverse's long format, which the forecast hubs' tools read."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from epiwidgets import text
from epiwidgets.errors import InputError

TARGET = "cum case"


def quantile_table(
    rows: pd.DataFrame, levels: Sequence[float], quantiles: np.ndarray, path: str | Path | None
) -> pd.DataFrame:
    """Give each of `rows` (method, region, origin, horizon, date) a line for each level."""
    each = rows.iloc[np.repeat(np.arange(len(rows)), len(levels))].reset_index(drop=True)
    table = pd.DataFrame(
        {
            "model_id": each["method"],
            "reference_date": each["origin"],
            "target": TARGET,
            "horizon": each["horizon"],
            "location": each["region"],
            "target_end_date": each["date"],
            "output_type": "quantile",
            "output_type_id": np.tile(levels, len(rows)),
            "value": quantiles.ravel(),
        }
    )
    if path is not None:
        names = {name: table[name].map(text.spreadsheet_text) for name in ("model_id", "location")}
        try:
            table.assign(**names).to_csv(path, index=False, lineterminator="\n")
        except OSError as error:
            raise InputError(
                f"{path} cannot be written ({error.strerror or error}). Choose another path."
            ) from None
    return table
