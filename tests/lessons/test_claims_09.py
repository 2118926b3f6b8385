"""The numbers that lesson 9 states in words."""

import math

import pandas as pd
import pytest

import epiwidgets as ew
from epiwidgets.fitting import noisy_outbreak
from epiwidgets.fitting.hindsight import Hindsight

ITALY = ew.load("Italy").between("2020-02-10", "2020-04-25")
WITH_MEASURES = ew.SIRD(lockdown=ew.Lockdown())
COUNTS = "negative-binomial"


def test_the_peak_recedes_and_a_point_in_the_valley_reaches_it():
    hindsight = Hindsight(ITALY)
    view, truth = hindsight.at("2020-03-11"), hindsight.truth
    assert (truth.max(), truth.idxmax()) == (108_257, pd.Timestamp("2020-04-19"))
    assert round(truth.max() / view.peak) == 7
    for today in pd.date_range("2020-03-04", "2020-03-27"):
        assert 0 < (hindsight.at(today).peak_date - today).days <= 10
    point = 170_000, view.landscape.floor_at(170_000)
    assert view.curve_at(*point).max() == pytest.approx(truth.max(), rel=0.02)
    assert round(view.landscape.height_at(*point)) == 10


def test_most_poisson_intervals_miss_in_towns_just_past_their_peak():
    truth = ew.SIRD(r=6e-6, a=0.05, d=0.01, S0=50_000, I0=10)
    assert 40 < ew.simulate(truth, 60)["I"].argmax() < 45
    towns = [noisy_outbreak(truth, days=45, seed=seed) for seed in range(20)]
    pools = [ew.fit(ew.SIRD(), town, loss="poisson").intervals().loc["S0"] for town in towns]
    assert sum(pool["low"] <= 50_000 <= pool["high"] for pool in pools) < 10


def test_italys_interval_is_open_and_later_closes_below_the_truth():
    fit = ew.fit(ew.SIRD(), ITALY.between(end="2020-03-11"), loss=COUNTS)
    assert fit.intervals().loc["S0", "high"] == math.inf
    hindsight = Hindsight(ITALY, loss=COUNTS)
    assert hindsight.at("2020-03-11").peak_interval[1] == math.inf
    later = hindsight.at("2020-03-18")
    assert [round(n, -3) for n in (later.peak, *later.peak_interval)] == [35_000, 19_000, 59_000]
    passed = later.fit.residual_checks()["passed"]
    assert (len(passed), sum(~passed)) == (15, 5)


def test_korea_fixes_the_date_and_not_the_pool():
    korea = ew.load("South Korea").between("2020-01-22", "2020-03-14")
    table = ew.fit(WITH_MEASURES, korea, loss=COUNTS).intervals()
    assert (table.loc["r", "low"], table.loc["S0", "high"]) == (0, math.inf)
    assert (table.loc[["a", "d", "lockdown.start"], "note"] == "").all()
    assert korea.new.iloc[-3:].mean() < korea.new.max() / 4


def test_the_city_passes_its_checks_with_the_wrong_model():
    lockdown = ew.Lockdown(start=28, remaining=0.1, lag=8)
    truth = ew.SIRD(r=1.5e-7, a=0.05, d=0.01, S0=2e6, I0=10, lockdown=lockdown)
    city = noisy_outbreak(truth, days=45, seed=1)
    plain = ew.fit(ew.SIRD(), city, loss=COUNTS)
    assert plain.intervals().loc["S0", "high"] < 200_000
    assert plain.residual_checks()["passed"].all()
    assert ew.fit(WITH_MEASURES, city, loss=COUNTS).aicc < plain.aicc - 2
    assert ew.simulate(truth, 45)["S"].iloc[-1] > 0.9 * truth.S0
