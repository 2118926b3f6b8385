import pandas as pd
import pytest

import epiwidgets as ew

PUBLISHED = {
    "Published: α = 50 %, Δt = 7 days": (13_481, "2020-03-19", 9_288, 10_154),
    "Published: α = 10 %, Δt = 7 days": (11_555, "2020-03-17", 8_145, 8_253),
    "Published: α = 50 %, Δt = 2 days": (12_077, "2020-03-22", 9_265, 10_184),
    "Published: α = 10 %, Δt = 2 days": (8_373, "2020-03-12", 6_540, 5_640),
}


def test_the_table_of_the_papers_scenarios():
    explorer = ew.LockdownExplorer()
    for name in PUBLISHED:
        explorer.preset(name)
        explorer.keep(name)
    for name, (peak, date, deaths, at_end) in PUBLISHED.items():
        row = explorer.comparison.loc[name]
        assert row["peak_date"] == pd.Timestamp(date)
        ours = row[["peak", "deaths", "active_at_end"]].tolist()
        assert ours == pytest.approx([peak, deaths, at_end], rel=1e-3)
        assert row["deaths_averted"] == pytest.approx(9_328 - deaths, abs=1.5)


def test_kept_scenarios_survive_reset_and_are_never_overwritten():
    explorer = ew.LockdownExplorer(remaining=0.2)
    explorer.keep("Mine")
    explorer.remaining = 0.9
    with pytest.raises(ew.InputError, match="taken"):
        explorer.keep("Mine")
    explorer.keep()
    explorer.reset()
    explorer.recall("8 Mar, 90 %, 7 d")
    assert explorer.remaining == 0.9
    explorer.remove("Mine")
    assert list(explorer.scenarios) == ["8 Mar, 90 %, 7 d"]


def test_scenarios_outlive_a_change_to_the_cell():
    ew.LockdownExplorer(remember="mine").keep("Mine")
    assert "Mine" in ew.LockdownExplorer(remember="mine", lag=1).scenarios


def test_a_fitted_lockdown_is_shown_exactly_until_it_is_moved():
    model = ew.SIRD(lockdown=ew.Lockdown(20.75, 0.2, 3))
    explorer = ew.LockdownExplorer(model=model)
    assert explorer.model == model
    explorer.start = "2020-03-08"
    assert explorer.model.lockdown.start == 27


def test_a_locked_date_cannot_be_dragged():
    rules = ew.LockdownExplorer(lock=["start"]).scene.charts[0].layers
    assert [rule.label for rule in rules if getattr(rule, "on_drag", None)] == ["capacity"]
