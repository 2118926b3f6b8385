"""The chart of ρ against incidence: how fast each region is moving, and how far it has come."""

from epiwidgets.charts import Axis, Chart, HLine, Layer, Points, VLine, styles
from epiwidgets.reports.daily.highlights import FAST_RHO, up_to_date
from epiwidgets.reports.daily.report import Section
from epiwidgets.reports.daily.words import decimals

_MOST_NAMES = 40
_LONGEST_NAME = 22
_KINDS = {
    f"ρ above {FAST_RHO}": styles.ACTIVE.but(marker="triangle-up"),
    f"ρ from 1 to {FAST_RHO}": styles.CONFIRMED.but(marker="circle"),
    "ρ below 1": styles.RECOVERED.but(marker="triangle-down"),
}


def comparison(section: Section) -> Chart | None:
    """Return the chart, or None unless two regions have both figures."""
    regions = [each for each in up_to_date(section.regions) if each.incidence > 0 and each.rho >= 0]
    if len(regions) < 2:
        return None
    regions.sort(key=lambda region: -region.incidence * region.rho)
    # A few wild values must not squash the rest.
    ceiling = max(4, sorted(each.rho for each in regions)[(len(regions) - 1) * 4 // 5])
    named = set(regions[:_MOST_NAMES])
    layers: list[Layer] = [HLine("", 1), VLine("", section.watch_level)]
    for kind, (label, style) in enumerate(_KINDS.items()):
        members = [each for each in regions if (each.rho <= FAST_RHO) + (each.rho < 1) == kind]
        if members:
            names = [
                shortened(each.name, _LONGEST_NAME)
                + f" (ρ = {decimals(each.rho, 1)})" * (each.rho > ceiling)
                if each in named
                else ""
                for each in members
            ]
            heights = [min(each.rho, ceiling) for each in members]
            layers.append(
                Points(label, [each.incidence for each in members], heights, style, names)
            )
    incidences = [region.incidence for region in regions]
    fastest = max(regions, key=lambda region: region.rho)
    return Chart(
        Axis(
            "Confirmed cases per 100,000 people",
            log=True,
            low=min(incidences) / 1.3,
            high=max(incidences) * 1.6,
        ),
        Axis("Growth ρ", low=0, high=1.1 * min(max(fastest.rho, FAST_RHO), ceiling)),
        layers,
        f"ρ against incidence for {len(regions)} regions. It is highest in {fastest.name}, at "
        f"{decimals(fastest.rho)}.",
    )


def shortened(name: str, length: int) -> str:
    """Return a name cut to a length, for a label."""
    return name if len(name) <= length else name[: length - 1] + "…"
