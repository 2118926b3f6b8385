"""The numbers and facts in lesson 6's prose."""

import numpy as np
import pandas as pd
import pytest

import epiwidgets as ew

ITALY = ew.load("Italy")


def test_italys_break_follows_the_lockdown_and_comes_a_day_before_the_last_decree():
    measures = [event.date for event in ITALY.events if event.kind == "measure"]
    found = ew.fit_regimes(ITALY.between(None, "2020-04-06"))
    assert [(found.break_date - date).days for date in measures[1:]] == [13, 11, -1]
    assert (found.date_interval[1] - found.date_interval[0]).days == 5
    assert ITALY.total["2020-03-10"] == pytest.approx(10_000, rel=0.02)
    assert min(found.with_break(cases).squared_error for cases in (1000, 10_000, 20_000)) > 2.2


def test_the_break_cannot_be_announced_until_the_end_of_march():
    assert ew.fit_regimes(ITALY.between(None, "2020-03-28")).p_value > 0.05
    assert ew.fit_regimes(ITALY.between(None, "2020-03-30")).p_value < 0.05


def test_an_epidemic_with_no_measures_has_a_clear_break():
    run = ew.simulate(ew.SIRD(), days=50, start="2020-02-10")
    cases = (run["I"] + run["R"] + run["D"]).round()
    assert ew.fit_regimes(ew.Outbreak(pd.DataFrame({"confirmed": cases}))).p_value < 0.01


def test_the_first_american_break_precedes_the_measures_and_jumps():
    usa = ew.load("United States").between(None, "2020-04-06")
    first, _ = (event.date for event in usa.events if event.kind == "measure")
    assert ew.fit_regimes(usa).break_date < first < ew.fit_regimes(usa, least=100).break_date


def test_the_american_scenarios():
    usa, explorer = ew.load("United States"), ew.GrowthExplorer()
    explorer.preset("Published: United States")
    frame = explorer.scenarios.frame
    assert frame["lower"].iloc[[0, -1]].tolist() == [366_317, pytest.approx(860_000, abs=500)]
    assert np.isnan(frame["upper"].iloc[10])
    assert (usa.reached(1e6) - frame.index[-1]).days == 7


def test_two_lower_curves_follow_the_dots_and_end_far_apart():
    best = ew.fit_regimes(ITALY.between(None, "2020-04-06"))
    total, new, ends = best.points.total, best.points.new, []
    for values in ({"K": 150_000, "alpha": 2}, {"K": 185_000, "alpha": 1.1}):
        curve = best.scenarios().lower.with_values(values)
        assert np.sum(np.log(curve.new_cases(total) / new) ** 2) < 1.2 * best.squared_error
        ends.append(best.scenarios(60, lower=curve).frame["lower"].iloc[-1])
    assert ends[1] - ends[0] > 30_000


def test_each_logistic_fit_is_overtaken_by_the_next():
    sizes = [
        ew.fit(ew.Logistic(), ITALY.between("2020-02-24", day), free=["C0"]).params["K"]
        for day in ("2020-03-15", "2020-03-25", "2020-04-06", "2020-04-20")
    ]
    assert (np.diff([*sizes, ITALY.total["2020-05-31"]]) > 20_000).all()
