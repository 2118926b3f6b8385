import os
import subprocess
import sys

import pandas as pd
import pytest

from epiwidgets.cli import main
from epiwidgets.reports.reproduction import TOPICS
from epiwidgets.reports.reproduction.verdicts import (
    ASSUMED,
    NOT_REPRODUCED,
    REPRODUCED,
    Bound,
    Day,
    Figure,
    Number,
    Result,
)

VERDICTS = {
    REPRODUCED: {
        "Italy to 11 March",
        "Italy to 15 March",
        "China to 11 March",
        "South Korea to 14 March",
        "Italy's peak and final deaths",
        "Italy's peak date in the update",
        "Each lockdown lowers the peak (figure 4)",
        "Ventilators, upper end and safe figure",
        "Counts quoted in the text",
        "United States, share of the population in 20 days",
        "Iran on 20 March",
        "Portugal has many cases and a high ρ",
        "Five communities are above 60 per 100,000",
        "Madrid's long-term outlook worsens",
    },
    ASSUMED: {
        "Day-lag law for China, Italy and France (equation 1)",
        "China to 11 March, initial cases",
        "China to 19 February",
        "South Korea with a lockdown, rates and timing",
        "Mortality in China",
    },
    NOT_REPRODUCED: {
        "Italy to 11 March, scatter of 30 runs",
        "China to 11 March, initial recoveries and deaths",
        "China to 11 March, time shift",
        "China to 19 February, initial recoveries and deaths",
        "South Korea with a lockdown, pool and strength",
        "Lombardy to 14 March",
        "Italy's peak date",
        "China's fitted peak falls on the reported one",
        "Only a quick and drastic lockdown changes the deaths",
        "Mortality in Italy",
        "Ventilators, lower end",
        *(
            f"{region}, {what}"
            for region in ("China outside Hubei", "Italy", "United States")
            for what in ("DG²M", "DGRM", "crossing of the two curves")
        ),
        "United States, a million cases in 15 days",
        "Age shares",
        "No other member has both",
        "Their ρ is above 2.8",
    },
}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    out = tmp_path_factory.mktemp("reproduce") / "table.csv"
    assert main(["reproduce", "--out", str(out)]) == 0
    return pd.read_csv(out, encoding="utf-8-sig")


def ours(table, result, column="ours"):
    return table.loc[table["result"] == result, column].astype(float).tolist()


def test_each_verdict(table):
    assert table.groupby("verdict")["result"].agg(set).to_dict() == VERDICTS
    assert list(table["topic"].unique()) == list(TOPICS)


def test_every_disagreement_is_explained(table):
    assert table.loc[table["verdict"] == ASSUMED, "assumption"].notna().all()
    assert table.loc[table["verdict"] == NOT_REPRODUCED, "known"].notna().all()


@pytest.mark.parametrize(
    ("result", "column", "reference", "within"),
    [
        ("Italy to 11 March", "ours", [1.46e-5, 0.0213, 0.0145, 23_030], 0.003),
        ("Italy to 15 March", "ours_if_assumed", [7.9e-6, 0.0213, 0.0163, 41_300], 0.002),
        ("China to 11 March", "ours_if_assumed", [3.95e-6, 0.0353, 0.0031, 83_300], 0.024),
        ("Lombardy to 14 March", "ours", [1.08e-5, 0.03328, 0.02013, 27_470], 0.001),
        ("Each lockdown lowers the peak (figure 4)", "ours", [13481, 11555, 12077, 8373], 0.003),
        ("Their ρ is above 2.8", "ours", [2.79, 2.65, 2.49, 2.45, 2.58], 0.002),
    ],
)
def test_ours_match_an_independent_scipy_script(table, result, column, reference, within):
    assert ours(table, result, column) == pytest.approx(reference, rel=within)


def test_what_the_remarks_say_holds(table):
    known = table.groupby("result")["known"].first()
    named = table.loc[table["result"] == "Their ρ is above 2.8", "quantity"]
    assert all(name in known["Their ρ is above 2.8"] for name in named)
    _, slow, _, quick = ours(table, "Only a quick and drastic lockdown changes the deaths")
    assert 9300 - slow < (9300 - quick) / 2
    lombardy = table.loc[table["result"] == "Lombardy to 14 March", "agrees_if_assumed"]
    assert lombardy.tolist() == [False, True, True, True]
    assert "a million on 28 Apr" in known["United States, a million cases in 15 days"]


@pytest.mark.parametrize(
    ("published", "near", "far"),
    [
        (Number(100), 104.9, 105.1),
        (Number(100), 95.1, float("nan")),
        (Number(100, 20), 81, 79),
        (Bound(2), 2.01, 1.99),
        (Bound(2, side="below"), 1.99, 2),
        (Day(pd.Timestamp("2020-03-21")), pd.Timestamp("2020-03-22"), pd.Timestamp("2020-03-19")),
    ],
)
def test_the_rule(published, near, far):
    def verdict(*pairs):
        return Result("", [Figure("", published, *pair) for pair in pairs], assumption="…").verdict

    assert verdict((near, far)) == REPRODUCED
    assert verdict((near, near), (far, near)) == ASSUMED
    assert verdict((near, far), (far, near)) == NOT_REPRODUCED


def test_one_topic_prints_even_where_the_terminal_has_no_greek():
    done = subprocess.run(
        [sys.executable, "-m", "epiwidgets", "reproduce", "day-lag"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert b"2.582    +18.8 % *" in done.stdout
    assert b"3 numbers in 1 result:" in done.stdout


@pytest.mark.parametrize(
    ("words", "remedy"),
    [(["grwth"], "'growth'"), (["--out", "a.txt"], ".csv"), (["--out", "no/a.csv"], "no folder")],
)
def test_bad_arguments_are_refused_before_any_work(words, remedy, capsys):
    assert main(["reproduce", *words]) == 2
    said = capsys.readouterr()
    assert (said.out, remedy in said.err) == ("", True)
