"""`forecast`, and the forecasters that it knows by name."""

from epiwidgets.data.outbreak import Outbreak
from epiwidgets.errors import InputError, suggest
from epiwidgets.forecasting.gompertz import fit_gompertz
from epiwidgets.forecasting.result import Forecast, checked_days

METHODS = {
    "gompertz": lambda outbreak, days: fit_gompertz(outbreak).forecast(days),
    "gompertz-weighted": lambda outbreak, days: fit_gompertz(outbreak, weighted=True).forecast(
        days
    ),
}


def forecast(outbreak: Outbreak, days: int = 5, method: str = "gompertz") -> Forecast:
    """Forecast total confirmed cases for the days after the outbreak's last report."""
    if method not in METHODS:
        raise InputError(f"There is no forecaster called {method!r}. {suggest(method, METHODS)}")
    return METHODS[method](outbreak, checked_days(days))
