"""The numbers that lesson 7 states in words."""

import numpy as np
import pandas as pd
import pytest

import epiwidgets as ew
from epiwidgets.forecasting.gompertz import gompertz_histories

ITALY = ew.load("Italy")


def test_italys_growth_rate_and_fits():
    growth = ITALY.total.pct_change()
    assert growth["2020-03-02":"2020-03-09"].mean() == pytest.approx(0.25, abs=0.02)
    assert growth["2020-03-24"] < 0.1
    assert ITALY.total["2020-03-24"] == 69_176
    fits = gompertz_histories([ITALY])[0].loc[
        pd.to_datetime(["2020-03-24", "2020-03-31", "2020-04-09"])
    ]
    assert list(fits["K"].round(-3)) == [587_000, 297_000, 213_000]
    assert list(fits["r_squared"].round(3)) == [0.998, 0.995, 0.999]
    assert fits["K"].iloc[1] < fits["K_low"].iloc[0]
    assert ITALY.total["2020-05-31"] == 232_997
    assert round(1.1 * ITALY.total.iloc[-1], -3) == 256_000
    assert ITALY.new.idxmax() < pd.Timestamp("2020-04-02")


def test_a_straight_line_has_a_high_r_squared_too():
    totals = ITALY.total[:"2020-04-09"].iloc[-15:]
    assert round(np.corrcoef(range(15), totals)[0, 1] ** 2, 3) == 0.996


def test_north_and_south():
    # The growth rate is a · ln(K / C).
    assert 5000 * np.exp(0.2 / np.array([0.04, 0.08])) == pytest.approx([740_000, 60_000], rel=0.02)


def test_the_towns_intervals_are_too_narrow():
    curve = 20_000 * np.exp(-np.log(200) * np.exp(-0.06 * np.arange(71)))
    totals = 100 + np.random.default_rng(2).poisson(np.diff(curve)).cumsum()
    frame = pd.DataFrame({"confirmed": totals}, index=pd.date_range("2020-03-01", periods=70))
    [fits] = gompertz_histories([ew.Outbreak(frame)])
    assert ((fits["K_low"] <= 20_000) & (fits["K_high"] >= 20_000)).mean() < 0.75
    assert fits["K"].iloc[-1] == pytest.approx(20_000, rel=0.03)


def test_thirty_forecasts_are_near_but_often_outside_their_intervals():
    rows = [
        ew.forecast(ITALY.between(end=today), 3, "gompertz").table().iloc[-1]
        for today in pd.date_range("2020-03-15", periods=30)
    ]
    table = pd.DataFrame(rows).assign(reported=ITALY.total)
    assert table["reported"].between(table["low"], table["high"]).sum() == 18
    assert (table["median"] / table["reported"] - 1).abs().max() < 0.15
