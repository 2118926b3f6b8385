"""Equations and their solvers. Nothing here knows about screens."""

from epiwidgets.models.base import simulate
from epiwidgets.models.compartments import Flow, Model
from epiwidgets.models.day_lag import DayLagMap
from epiwidgets.models.lockdown import Lockdown
from epiwidgets.models.parameters import parameter
from epiwidgets.models.sird import SIRD

__all__ = ["SIRD", "DayLagMap", "Flow", "Lockdown", "Model", "parameter", "simulate"]
