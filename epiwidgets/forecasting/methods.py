"""`forecast`, and the forecasters that it knows by name."""

from collections.abc import Callable
from dataclasses import replace

from epiwidgets.data.outbreak import Outbreak
from epiwidgets.errors import InputError, suggest
from epiwidgets.forecasting.baselines import last_value, linear_trend
from epiwidgets.forecasting.damped import damped_trend
from epiwidgets.forecasting.gompertz import fit_gompertz
from epiwidgets.forecasting.own import quantile_function
from epiwidgets.forecasting.result import Forecast, checked_days
from epiwidgets.forecasting.totals import known_totals

Method = str | Callable[[Outbreak, int], object]

DEFAULT = "damped-trend"
_FROM_TOTALS = {DEFAULT: damped_trend, "last-value": last_value, "linear-trend": linear_trend}
_GOMPERTZ_IS_WEIGHTED = {"gompertz": False, "gompertz-weighted": True}
NAMES = (*_FROM_TOTALS, *_GOMPERTZ_IS_WEIGHTED)


def forecast(outbreak: Outbreak, days: int = 5, method: Method = DEFAULT) -> Forecast:
    """Forecast total confirmed cases for the days after the outbreak's last report.

    To forecast from an earlier day, cut the data first: `outbreak.between(end="2020-03-24")`.
    This is for teaching, not for public-health decisions.

    Args:
        outbreak: What is known so far.
        days: How many days ahead.
        method: `"damped-trend"`, our best forecaster; `"gompertz"` or `"gompertz-weighted"`, the
            method of Català and others' daily report; the baselines `"last-value"` and
            `"linear-trend"`; or your own function of `(outbreak, days)`. It returns a total for
            each day ahead, or a dict or DataFrame of them by quantile level, such as
            `{0.025: low, 0.5: middle, 0.975: high}`.

    Returns:
        The forecast, with `median`, `table()`, `quantiles(levels)`, `to_hubverse()` and `warnings`.
    """
    totals, days, name = known_totals(outbreak), checked_days(days), method_name(method)
    origin, known = totals.index[-1], float(totals.iloc[-1])
    if callable(method):
        answer = method(outbreak.between(end=origin), days)
        if isinstance(answer, Forecast):
            if (answer.origin, answer.days) != (origin, days):
                raise InputError(
                    f"{name} was asked for {days} day(s) from {origin.date()}, and returned "
                    f"{answer.days} from {answer.origin.date()}. Pass on the outbreak and days."
                )
            return replace(answer, method=name)
        quantiles, warnings = quantile_function(answer, days, name), []
        given = Forecast(outbreak.name, name, origin, known, days, quantiles)
        if given.median.min() < known:
            warnings.append(
                f"{name} forecasts fewer cases than are already known. Did it return new cases "
                "in place of totals?"
            )
        return replace(given, warnings=tuple(warnings))
    if method in _GOMPERTZ_IS_WEIGHTED:
        return fit_gompertz(outbreak, weighted=_GOMPERTZ_IS_WEIGHTED[method]).forecast(days)
    quantiles, warnings = _FROM_TOTALS[method](totals, days)
    return Forecast(outbreak.name, name, origin, known, days, quantiles, tuple(warnings))


def method_name(method: Method) -> str:
    """Return what a forecaster is called, or say that there is no such forecaster."""
    if callable(method):
        return getattr(method, "__name__", type(method).__name__).strip("<>")
    if not isinstance(method, str) or method not in NAMES:
        raise InputError(f"There is no forecaster called {method!r}. {suggest(method, NAMES)}")
    return method
