"""The figures that lesson 12 quotes."""

import nbformat
import pytest

import epiwidgets as ew
from epiwidgets.course.catalogue import LESSONS
from epiwidgets.data.samples import bulletin, two_readings, winter_flu


def test_the_twelve_rows():
    right, wrong = (
        ew.read(two_readings(), dayfirst=True, counts=kind).total for kind in ("cumulative", "new")
    )
    assert (len(right), right["2020-03-11"], right.iloc[-1]) == (12, 12_462, 15_113)
    assert round(wrong.iloc[-1] / right.iloc[-1]) == 5


@pytest.mark.parametrize("mine", ['ew.load("Ebola Liberia 2014")', "ew.read(winter_flu())"])
def test_the_project_runs_on_irregular_and_weekly_figures(mine):
    cells = nbformat.read(LESSONS[12].original, 4).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    space = {"ew": ew, "mine": eval(mine, {"ew": ew, "winter_flu": winter_flu})}
    for cell in code[code.index("mine = loader.outbreak\nmine") + 1 :]:
        if "lesson." not in cell:
            exec(cell, space)
    assert space["forecast"].dates[-1] == space["mine"].end


def test_lombardys_ceiling_and_forecast():
    wave = ew.read(bulletin(), "Lombardia")
    known = wave.between(None, "2020-04-05")
    assert ((wave.end - known.end).days, known.total.iloc[-1]) == (7, 50_455)
    plain, general = ew.fit(ew.Logistic(), known), ew.fit(ew.GeneralisedLogistic(), known)
    assert general.aicc < plain.aicc
    assert round(general.params["K"], -3) == 58_000
    later = ew.load("Lombardy").total["2020-05-31"]
    assert later / general.params["K"] == pytest.approx(1.5, abs=0.05)
    table = ew.forecast(known, days=7).table()
    assert wave.total[table.index].between(table["low"], table["high"]).all()
    assert table.iloc[-1][["low", "high"]].round(-3).tolist() == [56_000, 64_000]
