"""What one step of hindsight costs: the warnings, the fan and the landscape at a new cut-off.

The refits themselves are made for all cut-offs together, which is timed apart.
"""

import sys
from statistics import median

import numpy as np
from timing import seconds, verdict

import epiwidgets as ew
from epiwidgets.fitting.hindsight import Hindsight

ITALY = ew.load("Italy").between("2020-02-10")


def measure(loss):
    Hindsight(ITALY.between(None, "2020-02-25"), loss=loss).peaks()
    hindsight = Hindsight(ITALY, loss=loss)

    def step(date):
        view = hindsight.at(date)
        return view.fit, view.fan, view.peak_interval, view.landscape

    refits = seconds(hindsight.peaks, 1)
    steps = [1e3 * seconds(lambda date=date: step(date), 1) for date in hindsight.cutoffs]
    print(f"{loss}: {len(steps)} refits {refits:.2f} s; median step {median(steps):.0f} ms")
    return verdict(f"{loss}: 95 % of steps, ms", np.quantile(steps, 0.95), at_most=100)


if __name__ == "__main__":
    sys.exit(0 if all([measure("squares"), measure("negative-binomial")]) else 1)
