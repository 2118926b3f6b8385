"""What a step of `HindsightExplorer` costs in the kernel, from the setting to the last message.

Every date is visited once, so nothing is cached, and all three charts are redrawn.
"""

import sys
from functools import partial
from statistics import median, quantiles

from timing import seconds, verdict

import epiwidgets as ew


def measure(loss: str) -> bool:
    explorer = ew.HindsightExplorer(loss=loss, reveal=True)
    refits = seconds(explorer.wait, 1)
    steps = []
    for today in explorer.peaks.index.drop(explorer.today):
        steps.append(1e3 * seconds(partial(explorer.update, today=today), 1))
        if explorer.error:
            raise SystemExit(explorer.error)
    print(
        f"{loss}: refits in the background {refits:.1f} s; {len(steps)} steps, "
        f"median {median(steps):.0f} ms, slowest {max(steps):.0f} ms"
    )
    return verdict(f"{loss}: 95 % of steps, ms", quantiles(steps, n=20)[-1], at_most=100)


if __name__ == "__main__":
    met = [measure(loss) for loss in ("squares", "poisson", "negative-binomial")]
    sys.exit(not all(met))
