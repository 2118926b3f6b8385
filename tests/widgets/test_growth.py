import numpy as np
import pandas as pd
import pytest

import epiwidgets as ew
from epiwidgets.charts import Band, VLine
from epiwidgets.fitting.published import GROWTH_FITS


def rules(explorer):
    return {each.label: each for each in explorer.scene.charts[0].layers if isinstance(each, VLine)}


def test_it_opens_on_italys_best_break_beside_the_measures():
    explorer = ew.GrowthExplorer()
    assert explorer.scene.readouts["Break"].endswith("21 Mar")
    assert rules(explorer)["3"].at == ew.load("Italy").total["2020-03-10"]
    assert explorer.scene.table.iloc[2].tolist()[1:] == ["10 Mar", "11 days later"]


def test_the_break_follows_the_data_until_it_is_dragged():
    explorer = ew.GrowthExplorer("United States")
    explorer.least = 30
    assert (explorer.fit_break, round(explorer.break_cases, -1)) == (True, 140)
    best = explorer.result.squared_error
    rules(explorer)["break"].on_drag(5004.2)
    assert (explorer.fit_break, explorer.break_cases) == (False, 5000)
    assert explorer.result.squared_error > best
    assert not any(isinstance(layer, Band) for layer in explorer.scene.charts[0].layers)
    explorer.least = 100
    assert explorer.break_cases == 5000
    explorer.fit_break = True
    assert explorer.break_cases > 20_000


def test_the_break_can_be_dragged_by_date():
    explorer = ew.GrowthExplorer(view="dates")
    rules(explorer)["break"].on_drag(pd.Timestamp("2020-03-10"))
    assert explorer.result.break_date == pd.Timestamp("2020-03-10")
    rules(explorer)["break"].on_drag(pd.Timestamp("2019-01-01"))
    assert "stops short" in explorer.scene.summary


@pytest.mark.parametrize("options", [{"break_cases": 1000}, {"K": 2e5, "end": "2020-03-30"}])
def test_reset_code_and_json_give_the_opening_state(options):
    explorer = ew.GrowthExplorer(**options)
    opening = explorer.to_json()
    assert ew.load_explorer(opening).to_json() == opening
    assert eval(explorer.code.split("\n\n")[1]).to_json() == opening
    explorer.update(end="2020-04-20", break_cases=700, alpha=3)
    explorer.reset()
    assert explorer.to_json() == opening


def test_a_locked_break_has_no_handle_and_stays_put():
    explorer = ew.GrowthExplorer(lock={"break_cases": 9000})
    explorer.update(fit_break=True, end="2020-04-20")
    assert (explorer.break_cases, rules(explorer)["break"].on_drag) == (9000, None)


@pytest.mark.parametrize("region", GROWTH_FITS)
def test_presets_hold_the_published_maps(region):
    explorer, paper = ew.GrowthExplorer("Spain"), GROWTH_FITS[region]
    explorer.preset(f"Published: {region}")
    scenarios = explorer.scenarios
    assert scenarios.frame.index[0] == pd.Timestamp(paper.end)
    assert scenarios.upper.with_values(C0=10) == paper.upper
    assert scenarios.lower.with_values(C0=10) == paper.lower
    explorer.fit_curves = True
    assert explorer.K != paper.lower.K


def test_what_came_next_is_hidden_until_asked_for():
    explorer = ew.GrowthExplorer(view="scenarios")
    assert "183,957" not in explorer.scene.summary
    explorer.update(show_later=True, from_start=True)
    assert explorer.scene.readouts["Reported, 21 Apr"] == "183,957"
    assert explorer.scenarios.frame.iloc[0].tolist() == [62, 62]
    assert explorer.scenarios.warnings == ()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("log_scale", [True, False])
@pytest.mark.parametrize(
    "values",
    [{"upper_r": 100, "upper_p": 50}, {"r": 100, "p": 1.5}, {"K": 1}, {"r": 0, "upper_r": 0}],
    ids=str,
)
def test_wild_curves_still_draw(values, log_scale):
    explorer = ew.GrowthExplorer(view="scenarios", days=60, log_scale=log_scale, **values)
    assert explorer.error == ""
    assert "nan" not in explorer.scene.svg().lower()
    assert np.nanmax(explorer.scenarios.frame) <= explorer.data.population


def test_too_little_data_is_explained_and_can_be_undone():
    explorer = ew.GrowthExplorer(end="2020-02-25")
    assert "Choose a longer period" in explorer.error
    explorer.end = "2020-04-06"
    assert (explorer.error, explorer.fit_break) == ("", True)
    assert "no confirmed cases" in ew.GrowthExplorer("Bombay 1905").error
