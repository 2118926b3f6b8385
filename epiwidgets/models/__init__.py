"""Equations and their solvers. Nothing here knows about screens."""

from epiwidgets.models.age_groups import TwoAgeGroups
from epiwidgets.models.base import simulate
from epiwidgets.models.classic import SEIR, SIR, SIRS, Vaccination
from epiwidgets.models.compartments import Flow, Model
from epiwidgets.models.day_lag import DayLagMap
from epiwidgets.models.interventions import Intervention
from epiwidgets.models.lockdown import Lockdown
from epiwidgets.models.parameters import parameter
from epiwidgets.models.sird import SIRD

__all__ = [
    "SEIR",
    "SIR",
    "SIRD",
    "SIRS",
    "DayLagMap",
    "Flow",
    "Intervention",
    "Lockdown",
    "Model",
    "TwoAgeGroups",
    "Vaccination",
    "parameter",
    "simulate",
]
