"""Learn epidemic modelling on the first wave of COVID-19.

These names are the whole public interface. Each is imported on first use, so the numerics work
without Jupyter and a lesson pays only for what it shows.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "errors": ["InputError"],
    "data.outbreak": ["Outbreak"],
    "data.bundled": ["load", "regions"],
    "data.reading": ["read"],
    "models": [
        "Model", "parameter", "Flow", "simulate", "SIRD", "Lockdown", "Intervention", "DayLagMap",
        "SIR", "SEIR", "SIRS", "Vaccination", "TwoAgeGroups",
    ],
    "models.chance": ["simulate_runs"],
    "models.growth": [
        "GeneralisedGrowth", "Logistic", "GeneralisedLogistic", "Richards", "GeneralisedRichards",
    ],
    "fitting": ["fit", "fit_day_lag", "misfit", "noisy_outbreak"],
    "fitting.regimes": ["fit_regimes"],
    "fitting.comparison": ["compare"],
    "forecasting": ["forecast", "backtest", "rho", "fatality_ratio", "hidden_cases"],
    "course": ["lesson", "exercise", "Quiz", "Prediction"],
    "widgets.saved": ["load_explorer"],
    "widgets.outbreak": ["OutbreakExplorer"],
    "widgets.day_lag": ["DayLagExplorer"],
    "widgets.sird": ["SIRDExplorer"],
    "widgets.fit": ["FitExplorer"],
    "widgets.lockdown": ["LockdownExplorer"],
    "widgets.growth": ["GrowthExplorer"],
    "widgets.gompertz": ["GompertzExplorer"],
    "widgets.hidden_cases": ["HiddenCasesExplorer"],
    "widgets.daily_report": ["DailyReport"],
    "widgets.hindsight": ["HindsightExplorer"],
    "widgets.forecast": ["ForecastExplorer"],
    "widgets.model": ["ModelExplorer"],
    "widgets.data_loader": ["DataLoader"],
}  # fmt: skip
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return __all__
