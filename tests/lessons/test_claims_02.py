"""The numbers that lesson 2 states in words."""

import pandas as pd
import pytest

import epiwidgets as ew

ITALY = ew.load("Italy")
THREE = [ew.load(name).between(end="2020-03-11") for name in ("China", "Italy", "France")]


def test_the_counts():
    assert ITALY.total[["2020-02-24", "2020-02-25", "2020-05-31"]].tolist() == [229, 322, 232_997]
    assert round(THREE[0].total.max(), -4) == 80_000


def test_the_plateaus():
    assert round(ew.DayLagMap().plateau, -3) == 48_000
    assert ew.DayLagMap().plateau < THREE[0].total.max()  # So the map makes China's total fall.
    low, high = (ew.fit_day_lag(THREE, residuals=kind).plateau for kind in ("linear", "log"))
    assert (round(low, -3), round(high, -8)) == (87_000, 1.6e9)
    assert round(THREE[0].total.max(), -3) == 81_000
    assert round(ew.fit_day_lag(THREE[1], series=["confirmed"]).plateau, -4) == 400_000
    assert ew.fit_day_lag(THREE[0]).plateau == pytest.approx(low, rel=0.05)


def test_an_earlier_window_comes_close_to_the_published_values():
    earlier = [each.between(end="2020-03-08") for each in THREE]
    fit = ew.fit_day_lag(earlier, series=["active", "recovered", "deaths"])
    assert (fit.alpha, fit.beta) == pytest.approx((2.173, 0.928), rel=0.01)


def test_the_goal_for_the_fit_by_hand_can_be_met_with_and_without_a_plateau():
    explorer = ew.DayLagExplorer()
    misses = []
    for alpha, beta in [(1.45, 0.968), (1.2, 1), (1, 1)]:
        explorer.update(alpha=alpha, beta=beta)
        misses.append(float(explorer.scene.readouts["Typical miss"].removesuffix(" %")))
    explorer.close()
    assert max(misses[:2]) <= 33 < misses[2]


def test_italys_plateau_settles_only_after_new_cases_have_peaked():
    def near(end):
        plateau = ew.fit_day_lag(ITALY.between(end=end), series=["confirmed"]).plateau
        return abs(plateau / 232_997 - 1) < 0.25

    assert not near("2020-03-21")
    assert all(map(near, pd.date_range("2020-04-05", "2020-05-31", freq="7D")))
