"""Fitting models to outbreaks, and saying how far the result can be trusted."""

from epiwidgets.fitting.day_lag import fit_day_lag
from epiwidgets.fitting.fitter import fit
from epiwidgets.fitting.result import Fit

__all__ = ["Fit", "fit", "fit_day_lag"]
