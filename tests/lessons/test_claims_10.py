"""The numbers that lesson 10 states in words."""

import pytest

import epiwidgets as ew
from epiwidgets.course.catalogue import LESSONS
from epiwidgets.course.lessons.lesson_10 import _PRACTICE


def test_the_practice_backtest_shows_what_the_lesson_says():
    assert all(name in LESSONS[10].original.read_text("utf-8") for name in _PRACTICE)
    trial = ew.backtest(_PRACTICE, start="2020-03-15", every=8, progress=False)
    summary = trial.summary()
    assert summary["spread"].idxmin() == summary["wis"].idxmax() == "gompertz"
    assert summary.loc["gompertz", "coverage_95"] < 2 / 3
    baseline = trial.summary("horizon").loc["last-value", "relative_wis"]
    assert baseline[1] < 0.8
    assert baseline[5] == pytest.approx(1, abs=0.1)
