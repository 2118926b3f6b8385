"""How far `fit_regimes` can be trusted: on simulated outbreaks, and on the bundled countries."""

import sys

import numpy as np
import pandas as pd

import epiwidgets as ew

BREAK, BEFORE, OUTBREAKS = 5000, 0.9, 500
# The later slope, the negative binomial's dispersion, and the size of a weekly cycle.
DESIGNS = [(0.2, 30, 0), (0.2, 8, 0), (-0.3, 30, 0.2), (0.6, 30, 0)]
NO_BREAK = [(BEFORE, 30, 0), (BEFORE, 30, 0.2)]


def simulated(after, dispersion, weekly, rng):
    totals, weekday = [30.0], rng.integers(7)
    for day in range(45):
        mean = 0.55 * min(totals[-1], BREAK) ** BEFORE * max(totals[-1] / BREAK, 1) ** after
        mean *= 1 + weekly * np.sin(2 * np.pi * (day + weekday) / 7)
        totals.append(totals[-1] + rng.poisson(rng.gamma(dispersion, mean / dispersion)))
    dates = pd.date_range("2020-03-01", periods=len(totals))
    return ew.fit_regimes(ew.Outbreak(pd.DataFrame({"confirmed": totals}, dates)))


def places_of_the_truth():
    """Yield where the total 15 days after 6 April 2020 lay, for each region that has it."""
    regions = ew.regions().query("vintage == 'jhu-summer-2020' and end >= '2020-04-21'")
    for name in regions.index.difference(["Hubei", "China outside Hubei"]):
        whole = ew.load(name)
        end = ew.fit_regimes(whole.between(None, "2020-04-06")).scenarios(15).frame.iloc[-1]
        truth = whole.total[end.name]
        yield "below" if truth < end["lower"] else "above" if truth > end["upper"] else "between"


def main():
    rng, sound = np.random.default_rng(2020), True
    for design in DESIGNS + NO_BREAK:
        fits = [simulated(*design, rng) for _ in range(OUTBREAKS)]
        if design in DESIGNS:
            share = np.mean([each.interval[0] <= BREAK <= each.interval[1] for each in fits])
            print(f"{design}: the 95 % interval holds the break in {share:.1%}")
            sound &= share >= 0.9
        else:
            share = np.mean([each.p_value <= 0.05 for each in fits])
            print(f"{design}: a break that is not there is called clear in {share:.1%}")
            sound &= share <= 0.1
    print(
        "Truth against the scenarios:",
        pd.Series(list(places_of_the_truth())).value_counts().to_dict(),
    )
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
