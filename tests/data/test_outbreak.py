import datetime as dt

import numpy as np
import pandas as pd
import pytest

import epiwidgets as ew


def make(name="Town", population=None, **columns):
    frame = pd.DataFrame(columns)
    dates = pd.date_range("2020-03-01", periods=len(frame))
    return ew.Outbreak(frame.set_axis(dates), name, population=population)


def test_views():
    town = make(population=50_000, confirmed=[10, 30, 70], recovered=[0, 5, 20], deaths=[1, 1, 3])
    np.testing.assert_array_equal(town.new, [np.nan, 20, 40])
    assert town.active.tolist() == [9, 24, 47]
    assert town.per_100k().tolist() == [20, 60, 140]
    assert town.per_100k("new_deaths").iloc[-1] == 4
    assert town.reached(30) == pd.Timestamp("2020-03-02")
    assert town.reached(71) is None


def test_missing_recoveries_are_unknown_not_zero():
    town = make(confirmed=[10, 30], recovered=[None, None], deaths=[0, 1])
    assert list(town.frame) == ["confirmed", "deaths"]
    assert not town.has("active")
    assert town.active.isna().all()


def test_it_cannot_be_changed_from_outside():
    frame = pd.DataFrame({"confirmed": [1.0, 2.0]}, pd.date_range("2020-03-01", periods=2))
    town = ew.Outbreak(frame)
    for leaked in (frame, town.frame, town.total):
        leaked.iloc[0] = 99
    assert town.total.tolist() == [1, 2]


def test_rows_are_sorted_and_times_dropped():
    dates = ["2020-03-08T23:00+01:00", dt.date(2020, 3, 1)]
    town = ew.Outbreak(pd.DataFrame({"date": dates, "confirmed": [5, 1]}))
    assert town.days.tolist() == [0, 7]
    assert town.total.tolist() == [1, 5]


def test_between_includes_both_ends():
    town = make(confirmed=[1, 2, 3, 4], deaths=[None, None, None, 1])
    assert town.between("2020-03-02", "2020-03-03").frame.to_dict("list") == {"confirmed": [2, 3]}
    assert len(town.between(end="2020-03-02")) == 2


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: ew.Outbreak("cases.csv"), "ew.read"),
        (lambda: make(cases=[1]), "'confirmed'"),
        (lambda: make(confirmed=[]), "empty"),
        (lambda: make(confirmed=[None]), "blank"),
        (lambda: make(confirmed=[1, "many"]), "'many' on 2020-03-02"),
        (lambda: make(confirmed=[1, -1]), "not a count"),
        (lambda: make(confirmed=[1, np.inf]), "not a count"),
        (lambda: make(confirmed=[1], population=0), "positive"),
        (lambda: make(confirmed=[1]).per_100k(), "population"),
        (lambda: make(confirmed=[1]).series("death"), "'deaths'"),
        (lambda: make(confirmed=[1]).between("2020-04-01"), "2020-03-01 to 2020-03-01"),
        (lambda: make(confirmed=[1]).between("2020-03-02", "2020-03-01"), "Swap"),
        (lambda: make(confirmed=[1]).between("01/03/2020"), "day-first or month-first"),
        (lambda: ew.Outbreak(pd.DataFrame({"confirmed": [1]})), "not a date"),
        (lambda: ew.Outbreak(pd.DataFrame({"confirmed": 1}, ["2020-03-01"] * 2)), "more than once"),
    ],
)
def test_bad_input_names_the_cause(action, message):
    with pytest.raises(ew.InputError, match=message):
        action()


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"confirmed": [100, 120, 110, 150]}, [(3, "fall")]),
        ({"confirmed": [100, 150, 150, 260]}, [(3, "repeat")]),
        ({"confirmed": [1, 2, 2, 3]}, []),
        ({"confirmed": [10, 12], "recovered": [5, 11], "deaths": [1, 2]}, [(2, "excess")]),
        ({"confirmed": range(500, 1000, 25), "recovered": [12] * 20}, [(1, "frozen")]),
        ({"confirmed": range(20), "recovered": [0] * 20}, []),
    ],
)
def test_quirks_are_flagged_and_kept(columns, expected):
    town = make(**columns)
    assert [(quirk.date.day, quirk.kind) for quirk in town.quirks] == expected
    assert town.total.tolist() == list(columns["confirmed"])


def test_its_display_keeps_names_as_text():
    page = ew.read("date,<i>x</i> new cases\n2020-03-01,1\n", name="<b>A & B</b>")._repr_html_()
    assert "&lt;b&gt;A &amp; B" in page
    assert "<i>" not in page
    assert "How the file was read" in page
