"""The numbers that lessons 0, 3 and 5 state in words."""

import pandas as pd
import pytest
from pytest import approx

import epiwidgets as ew
from epiwidgets.models.derived import outcome, reproduction_number

DAY_0 = "2020-02-10"
TOWN = ew.SIRD(r=2e-5, a=0.098, d=0.002, S0=10_000, I0=10)


def italy(*lockdown, **changes):
    return outcome(ew.SIRD(lockdown=ew.Lockdown(*lockdown) if lockdown else None, **changes), DAY_0)


def test_what_italy_reported():
    reported = ew.load("Italy")
    assert list(reported.frame.loc["2020-03-11", ["confirmed", "deaths"]]) == [12_462, 827]
    assert reported.active.max() == 108_257
    assert reported.active.idxmax() == pd.Timestamp("2020-04-19")
    assert round(reported.population / 1e7) == 6


def test_half_the_rate():
    full, half = italy(), italy(r=7.3e-6)
    assert (round(full.peak), round(full.final_deaths)) == (15_074, 9_328)
    assert round(half.peak, -2) == 10_500
    assert round(half.peak / full.peak, 1) == 0.7
    assert round(108_257 / full.peak) == 7
    assert half.peak_day - full.peak_day == 42


def test_the_town():
    run = outcome(TOWN)
    assert (TOWN.R0, 1 / (TOWN.a + TOWN.d)) == approx((2, 10))
    assert round(run.peak, -2) == 1500
    assert run.frame["S"].iloc[run.peak_day] == approx(5000, rel=0.02)
    assert run.frame["S"].diff().iloc[run.peak_day + 60] < -1


def test_the_greatest_overshoot():
    def overshoot(R0):
        return outcome(ew.SIRD(R0 * 1e-7, 0.1, 0, 1e6, 1)).final_cases / 1e6 - (1 - 1 / R0)

    assert overshoot(2.151) == approx(0.298, abs=5e-4)
    assert overshoot(2.151) > max(overshoot(2.05), overshoot(2.25))


def test_italys_parameters():
    model = ew.SIRD()
    growth = model.r * model.S0 - model.a - model.d
    assert 9 < model.R0 < 10
    assert round(1 / (model.a + model.d)) == 28
    assert (round(growth, 2), round(1 + 5 * growth, 1)) == (0.30, 2.5)
    assert italy().frame["S"].diff().idxmin() < italy().peak_date


def test_the_lockdowns():
    none, gentlest = italy(), italy(27, 0.3, 2)
    assert 1 - gentlest.peak / none.peak == approx(1 / 3, abs=0.01)
    assert round(100 * (1 - gentlest.final_deaths / none.final_deaths)) == 4
    assert 1 - none.frame["S"].iloc[27] / 23_030 == approx(1 / 3, abs=0.02)
    assert round(none.frame["D"].iloc[27], -2) == 400
    assert italy(25, 0.1, 2).final_deaths < none.final_deaths - 3000


@pytest.mark.parametrize(("scale", "least", "most"), [(1, 0.2, 1 / 3), (100, 0.9, 1)])
def test_what_a_strict_lockdown_averts(scale, least, most):
    pool = {"r": 1.46e-5 / scale, "S0": 23_030 * scale}
    assert least < 1 - italy(27, 0.1, 2, **pool).final_deaths / italy(**pool).final_deaths < most


def test_the_large_pool_grows_on_unless_a_strict_lockdown_stops_it():
    def on_31_march(**changes):
        model = ew.SIRD(**changes)
        return reproduction_number(model, ew.simulate(model, 50)).iloc[-1]

    large = {"r": 1.46e-7, "S0": 2_303_000}
    assert on_31_march() < 1 < on_31_march(**large)
    strict, milder = (ew.Lockdown(27, remaining, 2) for remaining in (0.1, 0.12))
    assert on_31_march(**large, lockdown=strict) < 1 < on_31_march(**large, lockdown=milder)


def test_korea():
    korea = ew.load("South Korea").between("2020-01-22", "2020-03-14")
    fit = ew.fit(ew.SIRD(lockdown=ew.Lockdown()), korea, fixed={"S0": 140_000})
    assert round(ew.fit(ew.SIRD(), korea).squared_error / fit.squared_error) == 5
    assert 38 <= fit.model.lockdown.start < 40  # 29 February is day 38.
    assert round(fit.model.lockdown.lag) == 3
    assert reproduction_number(fit.model, ew.simulate(fit.model, 90)).iloc[-1] < 0.5
