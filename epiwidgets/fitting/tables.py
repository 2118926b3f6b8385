"""A DataFrame that shows 1.46e-5 and 23,030 side by side, and its sentences in full."""

import math
from typing import Any

import pandas as pd

from epiwidgets import text


class Table(pd.DataFrame):
    """An ordinary DataFrame but for its display. Whatever is computed from it is a plain one."""

    def __repr__(self) -> str:
        return self.to_string(**self._readable())

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            return self.to_html(**self._readable())

    def _readable(self) -> dict[str, Any]:
        return {
            "float_format": _written,
            "na_rep": text.GAP,
            "max_rows": 12 if len(self) > 60 else None,
        }


def _written(value: float) -> str:
    return {math.inf: "∞", -math.inf: "−∞"}.get(value) or text.number(value, 4)
