"""What the benchmarks share. Each reports ratios measured in one run, against a target."""

import time
from collections.abc import Callable
from statistics import median


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the median wall time of `work`."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def verdict(
    what: str, value: float, *, at_least: float = float("-inf"), at_most: float = float("inf")
) -> bool:
    """Print a measured figure beside its target, and return whether it meets it."""
    met = at_least <= value <= at_most
    limits = {"at least": at_least, "at most": at_most}
    target = " and ".join(f"{k} {v:g}" for k, v in limits.items() if abs(v) != float("inf"))
    print(f"{what}: {value:.3g} (target {target}: {'met' if met else 'MISSED'})", flush=True)
    return met
