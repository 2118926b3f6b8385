"""The numbers that lesson 4 states in words."""

import numpy as np
from pytest import approx

import epiwidgets as ew


def test_thirty_runs_agree_better_than_the_papers_and_four_days_move_the_pool():
    italy = ew.load("Italy")
    pools = ew.fit(ew.SIRD(), italy.between("2020-02-10", "2020-03-11"), runs=30).runs["S0"]
    assert pools.mean() == approx(23_030, rel=0.01)
    assert pools.std() < 80
    later = ew.fit(ew.SIRD(), italy.between("2020-02-10", "2020-03-15")).params["S0"]
    assert round((later - 23_030) / 80, -2) == 200


def test_the_made_up_epidemic_is_recovered_and_a_wrong_pool_shows_in_the_residuals():
    truth = ew.SIRD(r=8e-6, a=0.05, d=0.01, S0=40_000, I0=5)
    counts = ew.simulate(truth, days=50, start="2020-01-01").round()[["I", "R", "D"]]
    explorer = ew.FitExplorer(
        ew.Outbreak(counts.set_axis(["active", "recovered", "deaths"], axis=1))
    )
    explorer.fit()
    explorer.wait(60)
    assert explorer.model.values == approx(truth.values, rel=1e-3)
    explorer.update(S0=80_000, fixed=["S0", "I0"])
    explorer.fit()
    explorer.wait(60)
    signs = np.sign(explorer.result.residuals["active"].to_numpy()[5:])
    assert (signs[:20] > 0).all()
    assert signs[-1] < 0


def test_china():
    china = ew.load("China")

    def share_of_the_peak(end):
        fit = ew.fit(ew.SIRD(), china.between("2020-01-22", end), free=["I0"])
        return fit.curve(120)["I"].max() / china.active.max()

    assert str(china.active.idxmax().date()) < "2020-02-19"
    assert share_of_the_peak("2020-02-19") == approx(1, abs=0.1)
    assert 2 / 3 < share_of_the_peak("2020-02-05") < 0.7
