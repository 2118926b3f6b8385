"""What stands out among some regions, as sentences computed from their figures."""

import math
from collections.abc import Callable, Iterator, Sequence

from epiwidgets import text
from epiwidgets.forecasting.gompertz import QUALIFYING_CASES
from epiwidgets.reports.daily.region import RegionReport
from epiwidgets.reports.daily.words import counted, decimals, listed

FAST_RHO = 2
_MOST_NAMES = 5

Regions = Sequence[RegionReport]


def up_to_date(regions: Regions) -> list[RegionReport]:
    """Return the regions whose cases run to the latest day, since only they can be compared."""
    counted = [region for region in regions if not math.isnan(region.cases)]
    latest = max((region.latest for region in counted if region.latest), default=None)
    return [region for region in counted if region.latest == latest]


def ranked_by_rho(regions: Regions, incidence: float, rho: float) -> list[RegionReport]:
    """Return the regions above both an incidence and a ρ, the highest ρ first."""
    above = [region for region in regions if region.incidence > incidence and region.rho > rho]
    return sorted(above, key=lambda region: -region.rho)


def highlights(regions: Regions, total: RegionReport | None, watch_level: float) -> Iterator[str]:
    """Yield the sentences for a section."""
    current = up_to_date(regions)
    whole = total or (current[0] if len(current) == 1 else None)
    if whole is not None and not math.isnan(whole.cases):
        yield standing(whole)
    if len(current) > 1:
        yield from _growth(current, watch_level)
        yield from _extremes(current)
    if behind := [each.name for each in regions if each.cases >= 0 and each not in current]:
        yield f"Not compared, because their figures end earlier: {_some(behind)}."
    if without := [region.name for region in regions if region.problem]:
        yield f"Not qualifying for a forecast: {_some(without)}."


def standing(region: RegionReport) -> str:
    """Say where one region stands."""
    assert region.latest is not None
    words = f"{region.name}: {counted(region.cases, 'confirmed case')}"
    if not math.isnan(region.deaths):
        words += f" and {counted(region.deaths, 'death')}"
    words += f" by {text.day(region.latest)}."
    if not (math.isnan(region.rho) or region.rho_is_shaky):
        rho = round(region.rho, 2)
        trend = "more" if rho > 1 else "fewer" if rho < 1 else "no more"
        words += f" ρ is {decimals(rho)}: there are {trend} new cases than five days before."
    return words


def _growth(regions: Regions, level: float) -> Iterator[str]:
    among = f"above {level:g} cases per 100,000"
    sized = [region for region in regions if not math.isnan(region.incidence)]
    if len(sized) < 2:
        sized = []
    elif len(sized) < len(regions):
        among = f"known to be {among}"
    fast, watched = ranked_by_rho(sized, level, FAST_RHO), ranked_by_rho(sized, level, 0)
    if len(fast) > _MOST_NAMES:
        yield (
            f"Of the {len(watched)} regions {among}, {len(fast)} have ρ above {FAST_RHO}. "
            f"It is highest in {listed(_with_rho(fast[:_MOST_NAMES]))}."
        )
    elif fast:
        yield f"Among regions {among}, ρ is above {FAST_RHO} in {listed(_with_rho(fast))}."
    elif watched:
        yield (
            f"No region {among} has ρ above {FAST_RHO}. "
            f"Among them it is highest in {_with_rho(watched)[0]}."
        )
    # With a handful of cases, ρ and the fatality ratio are mostly chance.
    large = sorted(filter(_is_large, regions), key=lambda region: -region.cases)
    elsewhere = [region for region in large if region.rho > FAST_RHO and region not in fast]
    if elsewhere:
        elsewhere.sort(key=lambda region: -region.rho)
        also = "also " * bool(fast)
        where = "Elsewhere, " * bool(watched)
        yield f"{where}ρ is {also}above {FAST_RHO} in {_some(_with_rho(elsewhere))}."
    elif not watched and (top := _highest(large, lambda region: region.rho)):
        yield f"Highest ρ: {_with_rho([top])[0]}."
    if falling := [region for region in large if round(region.rho, 2) < 1]:
        yield f"Fewer new cases than five days before (ρ below 1): {_some(_with_rho(falling))}."


def _extremes(regions: Regions) -> Iterator[str]:
    leads = []
    if top := _highest(regions, lambda region: region.incidence):
        leads.append(f"Highest incidence: {top.name}, {text.number(top.incidence)} per 100,000.")
    if top := _highest(regions, lambda region: region.new_cases):
        leads.append(f"Most new cases: {top.name}, {text.count(top.new_cases)} in a day.")
    if leads:
        yield " ".join(leads)
    if top := _highest(list(filter(_is_large, regions)), lambda region: region.fatality):
        yield (
            f"Highest fatality ratio: {top.name}, {decimals(100 * top.fatality, 1)} %. "
            "A high ratio can mean that many cases go undiagnosed."
        )


def _is_large(region: RegionReport) -> bool:
    return region.cases > QUALIFYING_CASES


def _highest(regions: Regions, figure: Callable[[RegionReport], float]) -> RegionReport | None:
    """Return the leader, where at least two regions have the figure and one is above zero."""
    known = [region for region in regions if not math.isnan(figure(region))]
    top = max(known, key=figure) if len(known) > 1 else None
    return top if top and figure(top) > 0 else None


def _with_rho(regions: Regions) -> list[str]:
    return [
        f"{each.name} ({decimals(each.rho)}{', from few cases' * each.rho_is_shaky})"
        for each in regions
    ]


def _some(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMES + 1:
        names = [*names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES} more"]
    return listed(names)
