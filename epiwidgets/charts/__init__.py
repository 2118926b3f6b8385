"""A chart as plain data, and its renderers.

    Chart -> picture.lay_out -> Picture -> live (bqplot), svg (pages), still (PNG and PDF)

Scales, ticks and shapes are worked out once, in `lay_out`, so all renderers draw the same thing.
"""

from epiwidgets.charts import styles
from epiwidgets.charts.chart import (
    Axis,
    Band,
    Bars,
    Chart,
    ErrorBars,
    Handles,
    Heatmap,
    HLine,
    Layer,
    Line,
    Points,
    VLine,
)

__all__ = [
    "Axis",
    "Band",
    "Bars",
    "Chart",
    "ErrorBars",
    "HLine",
    "Handles",
    "Heatmap",
    "Layer",
    "Line",
    "Points",
    "VLine",
    "styles",
]
