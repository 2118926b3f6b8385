"""What lesson 11 says in words."""

from dataclasses import replace

import pytest

import epiwidgets as ew
from epiwidgets.course.lessons import lesson_11


def infected(fit):
    return fit.model.S0 - fit.curve(60)["S"].iloc[-1]


def test_a_latent_period_slows_the_epidemic_and_lowers_its_peak_but_not_its_size():
    quick, slow = (ew.simulate(ew.SEIR(sigma=sigma), 200) for sigma in (10, 0.25))
    assert slow["R"][200] == pytest.approx(quick["R"][200], rel=1e-3)
    assert slow["I"].max() < 0.6 * quick["I"].max()
    assert slow["I"].idxmax() > 2 * quick["I"].idxmax()


def test_the_strictest_measure_only_delays_the_wave():
    def run(remaining):
        return ew.simulate(ew.SIR(interventions=[ew.Intervention(10, 90, remaining)]), 300)

    assert run(0.3)["I"].max() / run(1)["I"].max() == pytest.approx(0.8, abs=0.02)
    assert run(0.3)["S"][90] > 9000
    assert run(0.52)["R"][300] > 5000
    assert "second wave" in lesson_11._both_waves_low(0.3)
    assert "first wave" in lesson_11._both_waves_low(0.7)


def test_the_schools_models_disagree_about_R0_and_the_total():
    school = ew.load("Boarding school 1978")
    simple = ew.fit(ew.SIR(S0=760), school, fixed=["S0"])
    fuller = ew.fit(lesson_11.my_model._solution(), school)
    assert school.population == 763
    assert infected(simple) == pytest.approx(740, abs=5)
    assert pytest.approx((3.8, 2), abs=0.1) == (simple.model.R0, fuller.model.R0)
    assert 512 < infected(fuller) < infected(simple) - 100


def test_a_model_that_misplaces_the_convalescent_is_told_so():
    class Mislabelled(ew.SIR):
        observed = {"active": "I", "convalescent": "R"}

    assert "misses" in lesson_11._matches_both_series(Mislabelled())
    assert "must match both" in lesson_11._matches_both_series(ew.SIR())


def test_the_old_gain_most_when_the_young_meet_each_other_less():
    model = ew.TwoAgeGroups()
    halved = {
        name: replace(model, **{name: getattr(model, name) / 2}) for name in ("c11", "c21", "c22")
    }
    assert min(halved, key=lambda name: ew.simulate(halved[name], 120)["I2"].max()) == "c11"
