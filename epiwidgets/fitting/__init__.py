"""Fitting models to outbreaks, and saying how far the result can be trusted."""

from epiwidgets.fitting.by_hand import misfit
from epiwidgets.fitting.day_lag import fit_day_lag
from epiwidgets.fitting.fitter import fit
from epiwidgets.fitting.noise import noisy_outbreak
from epiwidgets.fitting.result import Fit

__all__ = ["Fit", "fit", "fit_day_lag", "misfit", "noisy_outbreak"]
