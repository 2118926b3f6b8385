"""How a class's numbers or dates are spread, as a dot for each student."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from epiwidgets.charts import Axis, Chart, Layer, Points, VLine, styles
from epiwidgets.charts.svg import as_image, to_svg
from epiwidgets.course.predictions import in_words

_BINS = 60


def spread(guesses: Sequence[Any], truth: Any, kind: str, unit: str) -> tuple[str, str]:
    """Return a sentence and a picture. `kind` is "number" or "date"; `truth` may be None."""
    ordered = sorted(guesses)
    middle = np.median(ordered) if kind == "number" else ordered[(len(ordered) - 1) // 2]
    least, median, most = (in_words(each, kind, unit) for each in (ordered[0], middle, ordered[-1]))
    sentence = f"From {least} to {most}; the median is {median}."
    if truth is not None:
        below = sum(guess < truth for guess in ordered)
        sentence += (
            f" The answer is {in_words(truth, kind, unit)}: {below} of {len(ordered)} were too "
            f"{'low' if kind == 'number' else 'early'}."
        )
    everything = np.array([*ordered, *[truth] * (truth is not None)])
    log = kind == "number" and 0 < 30 * everything.min() < everything.max()
    values = everything.astype("datetime64[D]" if kind == "date" else float)
    places = np.log10(values) if log else values.astype(float)
    bins = np.round((places - places.min()) / (np.ptp(places) or 1) * _BINS)
    stacks: Counter[float] = Counter()
    heights = []
    for each in bins[: len(ordered)]:
        stacks[each] += 1
        heights.append(stacks[each])
    layers: list[Layer] = [Points("", values[: len(ordered)], heights, styles.nth(0))]
    if truth is not None:
        layers.append(VLine("the answer", values[-1], styles.ACTIVE.but(width=2), sets_range=True))
    across = Axis("" if kind == "date" else unit.capitalize() or "Prediction", log=bool(log))
    chart = Chart(across, Axis("Students", high=max(5, max(heights) + 1)), layers, sentence)
    return sentence, as_image(to_svg([chart], height=190), sentence)
