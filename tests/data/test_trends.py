import numpy as np
import pytest

from epiwidgets.data import trends

DAYS = np.arange(30.0)


def test_steady_doubling_has_its_own_doubling_time():
    times = trends.doubling_time(DAYS, trends.doubled(100, DAYS, 2.5))
    assert np.isnan(times[:7]).all()
    assert times[7:] == pytest.approx(2.5)


def test_a_total_that_stands_falls_or_starts_from_nothing_has_no_doubling_time():
    totals = np.array([0, 5, 5, 4, 8.0])
    assert np.isnan(trends.doubling_time(DAYS[:5], totals, 1)).tolist() == [1, 1, 1, 1, 0]


def test_weekly_and_missing_reports_give_a_rate_per_day():
    rates = trends.per_day(np.array([0, 7, 14, 21.0]), np.array([0, 70, np.nan, 350]))
    assert rates == pytest.approx([np.nan, 10, np.nan, 20], nan_ok=True)
