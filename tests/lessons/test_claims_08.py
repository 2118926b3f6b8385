"""The figures that lesson 8 quotes."""

import pytest

import epiwidgets as ew
from epiwidgets.course.lessons import lesson_08
from epiwidgets.reports.daily import daily_report

DAY = "2020-03-24"


def test_italys_rho_dips_below_one_rises_and_falls_again():
    italy = ew.load("Italy")
    reported = ew.rho(italy).shift(1)
    assert lesson_08.first_good_news._solution() == "2020-03-25"
    assert reported["2020-03-28"] > 1
    assert reported["2020-03-29"] > 1 > reported["2020-03-31"]
    assert reported["2020-03-30"] < 1
    assert str(italy.new.idxmax().date()) == "2020-03-21"


def test_cantabrias_rho_falls_through_its_denominator():
    cantabria = ew.load("Cantabria").between(None, "2020-03-25")
    new = cantabria.new.tolist()
    assert new[-9:-5] == [0, 10, 15, 61]
    assert (sum(new[-4:-1]), sum(new[-3:]), new[-1]) == (210, 228, cantabria.new.max())
    assert list(ew.rho(cantabria).iloc[-3:-1].round(2)) == [8.4, 2.65]
    assert cantabria.population < 600_000
    assert cantabria.per_100k().iloc[-1] < 100


def test_the_fatality_ratios():
    for name, counts in {"Italy": [6820, 69_176], "Germany": [157, 32_986]}.items():
        assert ew.load(name).frame.loc[DAY, ["deaths", "confirmed"]].tolist() == counts
    germany = ew.fatality_ratio(ew.load("Germany"))
    assert 9.5 < germany["2020-05-31"] / germany[DAY] < 10
    ratio = lesson_08.seen_ratio._solution
    assert ratio(0.01, 0.05, 18, 18) / ratio(0.01, 0.5, 4, 18) > 5 * 9.9 / 0.48
    assert ratio(lethality=0.02, found=0.5, doubling=6, delay=18) == pytest.approx(0.005)


def test_the_hidden_cases():
    italy = ew.load("Italy").between(None, DAY)
    estimated, confirmed, _ = ew.hidden_cases(italy).loc["2020-03-05"]
    assert (confirmed, round(estimated / confirmed, -1)) == (3858, 170)
    assert round(ew.hidden_cases(italy, delay=10)["estimated"]["2020-03-05"], -3) == 184_000
    assert lesson_08.highest_lethality._solution() == pytest.approx(2.47, abs=0.005)
    korea = ew.hidden_cases(ew.load("South Korea"), lethality=0.02)
    too_few = korea.index[korea["estimated"] < korea["confirmed"]]
    assert set(too_few.month) == {3}


def test_the_briefing():
    [portugal] = daily_report([ew.load("Portugal")], DAY).regions
    assert (portugal.cases, ew.load("Portugal").total["2020-03-27"]) == (2362, 4268)
    assert portugal.rho > 2
    assert list(portugal.expected.loc["2020-03-27"].round(-2)) == [4100, 3400, 4800]
