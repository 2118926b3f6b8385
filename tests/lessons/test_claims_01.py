"""The numbers that lesson 1 states in words."""

import epiwidgets as ew

ITALY = ew.load("Italy")


def test_the_three_headlines():
    day = "2020-03-11"
    assert (ITALY.total[day], ITALY.active[day], ITALY.new[day]) == (12_462, 10_590, 2313)
    assert "10 Mar 2020: Lockdown covers all Italy" in map(repr, ITALY.events)


def test_the_total_ten_days_on_lies_between_adding_and_doubling():
    week_ago, today, later = ITALY.total[["2020-03-04", "2020-03-11", "2020-03-21"]]
    assert today + 10 * 2313 < later < today * (today / week_ago) ** (10 / 7)
    assert today / week_ago < week_ago / ITALY.total["2020-02-26"]


def test_active_cases_peak_four_weeks_after_new_cases():
    assert str(ITALY.new.idxmax().date()) == "2020-03-21"
    assert (ITALY.active.idxmax() - ITALY.new.idxmax()).days // 7 == 4


def test_the_comparisons():
    assert (ITALY.reached(100) - ew.load("South Korea").reached(100)).days == 3
    four = [ew.load(name) for name in ("Italy", "Spain", "Belgium", "United States")]
    ranked = sorted(four, key=lambda each: -each.per_100k("deaths")["2020-05-31"])
    assert [each.name for each in ranked[:2]] == [ew.lesson(1).hardest_hit._solution(), "Spain"]
    assert max(four, key=lambda each: each.series("deaths").max()).name == "United States"


def test_the_three_quirks():
    china = ew.load("China").new[["2020-02-12", "2020-02-13", "2020-02-15"]]
    assert china.tolist() == [373, 15_136, 2055]
    assert ew.load("Spain").new.min() < 0
    germany = ew.load("Germany").new
    against_its_week = (germany / germany.rolling(7, center=True).mean())["2020-04-01":]
    by_weekday = against_its_week.groupby(against_its_week.index.day_name()).mean()
    assert (by_weekday[["Saturday", "Sunday", "Monday"]] < 0.85).all()
    assert (by_weekday[["Wednesday", "Thursday", "Friday"]] > 1.15).all()
