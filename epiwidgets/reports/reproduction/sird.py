"""The seven SIRD fits of Fanelli and Piazza's paper and its update (Table I of each)."""

from collections.abc import Iterator, Mapping

from epiwidgets import text
from epiwidgets.fitting import Fit
from epiwidgets.fitting.published import SIRD_FITS
from epiwidgets.reports.reproduction import sird_fits as ours
from epiwidgets.reports.reproduction.verdicts import Day, Figure, Number, Result

_SYMBOLS = {
    "S0": "S₀", "I0": "I₀", "recovered0": "R(0)", "deaths0": "D(0)",
    "lockdown.lag": "Δt", "lockdown.remaining": "α",
}  # fmt: skip
_EVOLUTION = f"Least squares on I, R and D: the best of {ours.RUNS} runs of differential evolution"
_ITALY_SCATTER = {"r": 5e-8, "a": 2e-4, "d": 2e-4, "S0": 80}


def results() -> Iterator[Result]:
    yield from _italy()
    yield from _china()
    yield from _korea()
    yield Result(
        "Lombardy to 14 March",
        _figures(
            _row("Lombardy to 14 March", r=0, a=0, d=0, S0=0),
            ours.lombardy(),
            ours.lombardy(subtract_twice=True),
        ),
        method="Nelder-Mead, on Protezione Civile's figures from 24 February.",
        assumption="Recoveries and deaths were taken twice from the active count.",
        known=(
            "Protezione Civile lists active cases beside the total, so the slip would be an easy "
            "one. It accounts for a and d, but leaves r just outside the rule."
        ),
    )


def _italy() -> Iterator[Result]:
    first, day_later = ours.italy(), ours.italy(start="2020-02-11")
    yield Result(
        "Italy to 11 March",
        _figures(_row("Italy to 11 March", **_ITALY_SCATTER), first),
        method=f"{_EVOLUTION}, from 10 February.",
        known=(
            'The paper\'s "day 20" counts 22 January as day 1. A start one day later moves r by '
            f"{text.percent(day_later.params['r'] / first.params['r'] - 1, 2)}."
        ),
    )
    yield Result(
        f"Italy to 11 March, scatter of {ours.RUNS} runs",
        [
            Figure(f"deviation of {_SYMBOLS.get(name, name)}", Number(size), first.runs[name].std())
            for name, size in _ITALY_SCATTER.items()
        ],
        known=(
            "The ± in both tables measures where the optimiser stopped, under settings that are "
            "not published. These runs go on to the same optimum. Neither is a statistical error."
        ),
    )
    yield Result(
        "Italy to 15 March",
        _figures(
            _row("Italy to 15 March", r=3e-8, a=2e-4, d=2e-4, S0=200),
            ours.italy("2020-03-15"),
            ours.italy_mended(),
        ),
        method="As before, on JHU's copy of 15 March, in which 12 March repeats 11 March.",
        assumption="The authors replaced that day with Protezione Civile's figures.",
        known="The much closer match suggests that they did.",
    )


def _china() -> Iterator[Result]:
    whole, shorter, early = ours.china(), ours.china("2020-03-09"), ours.china("2020-02-19")
    to_9_March = "The data ended on 9 March."
    yield Result(
        "China to 11 March",
        _figures(_row("China to 9 March", r=4e-8, a=1e-4, d=2e-4, S0=200), whole, shorter),
        method=f"{_EVOLUTION}, from 22 January, with the initial values free.",
        assumption=to_9_March,
    )
    yield Result(
        "China to 11 March, initial cases",
        _figures(_row("China to 9 March", I0=20), whole, shorter),
        assumption=to_9_March,
    )
    yield Result(
        "China to 11 March, initial recoveries and deaths",
        _figures(_row("China to 9 March", recovered0=10, deaths0=7), whole),
        known="Beside counts in the tens of thousands, so few people barely change the error.",
    )
    yield Result(
        "China to 11 March, time shift",
        [Figure("τ (days)", Day(30), ours.china_shifted().params["shift"])],
        method="The reported initial values, placed a fitted number of days before 22 January.",
        known=(
            "The fit wants no shift. The reported start is already above the fitted I₀, and "
            "growing it for a month more only takes it further away."
        ),
    )
    yield Result(
        "China to 19 February",
        _figures(
            _row("China to 19 February", r=2e-8, a=2e-4, d=2e-4, S0=400, I0=1),
            early,
            ours.china_early_bounded(),
        ),
        assumption="I₀ had an upper bound of 1,000, and R(0) and D(0) kept their reported values.",
        known="An I₀ of 999 ± 1 looks like a search pressed against a bound.",
    )
    yield Result(
        "China to 19 February, initial recoveries and deaths",
        _figures(_row("China to 19 February", recovered0=10, deaths0=7), early),
        known="These data barely fix them either.",
    )


def _korea() -> Iterator[Result]:
    yield Result(
        "South Korea to 14 March",
        _figures(_row("South Korea to 14 March", r=8e-8, a=1e-4, d=1e-4, S0=30), ours.korea()),
        method=f"{_EVOLUTION}, from 22 January.",
    )
    pool = {
        "r": Number(1.8e-6, 7e-7),
        "S0": Number(1.4e5, 7e4),
        "lockdown.remaining": Number(4e-3, 2e-3),
    }
    rates = {
        "a": Number(3.81e-3, 8e-5),
        "d": Number(7.9e-4, 7e-5),
        "lockdown.lag": Number(3.32, 0.05),
    }
    free, held = ours.korea(lockdown=True), ours.korea(lockdown=True, S0=pool["S0"].value)
    start, product = free.params["lockdown.start"], pool["r"].value * pool["S0"].value
    yield Result(
        "South Korea with a lockdown, rates and timing",
        [*_figures(rates, free, free), Figure("t* (day)", Day(40.8), start, start + 1)],
        assumption="22 January is day 1, as it is for Italy, and not day 0.",
    )
    yield Result(
        "South Korea with a lockdown, pool and strength",
        _figures(pool, free),
        known=(
            "The lockdown ends this epidemic long before the pool runs low, so the data fix only "
            f"r·S₀, at {free.params['r'] * free.params['S0']:.3f} a day, and our S₀ runs to its "
            "bound. At the published S₀ the squared error is just "
            f"{text.percent(held.squared_error / free.squared_error - 1, 1)} higher. The published "
            f"r and S₀ are separate means, whose product is {product:.3f}. "
            "Both values of α say that almost no contact was left."
        ),
    )


def _row(name: str, **margins: float) -> dict[str, Number]:
    """Return some of a fit's published values, each with the ± printed beside it."""
    values = SIRD_FITS[name].model.values
    return {parameter: Number(values[parameter], margin) for parameter, margin in margins.items()}


def _figures(published: Mapping[str, Number], fit: Fit, assumed: Fit | None = None) -> list[Figure]:
    return [
        Figure(_SYMBOLS.get(name, name), number, fit.params[name], assumed and assumed.params[name])
        for name, number in published.items()
    ]
