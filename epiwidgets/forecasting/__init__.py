"""Indicators, short-term forecasts, and the backtests that score them."""

from epiwidgets.forecasting.indicators import fatality_ratio, hidden_cases, rho
from epiwidgets.forecasting.methods import forecast
from epiwidgets.forecasting.rolling import backtest

__all__ = ["backtest", "fatality_ratio", "forecast", "hidden_cases", "rho"]
