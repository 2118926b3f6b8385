from playwright.sync_api import expect


def test_the_map_follows_a_drag_its_sliders_and_the_fit(notebook):
    explorer = notebook('ew.DayLagExplorer(view="cobweb")').explorer()
    expect(explorer.readouts).to_contain_text("48,016")
    explorer.changes(lambda: explorer.press("beta", times=3))
    expect(explorer.readouts).not_to_contain_text("48,016")
    explorer.changes(explorer.control("best_fit").locator("input").check)
    expect(explorer.readouts).to_contain_text("87,37")
    explorer.changes(lambda: explorer.drag(40, -40))
    expect(explorer.control("P0").locator("input[type=text]")).not_to_have_value("10")
    explorer.changes(lambda: explorer.click("Day-lag plot"))
    expect(explorer.root).to_contain_text("France")
    expect(explorer.error).to_have_text("")
