from playwright.sync_api import expect


def test_drag_and_type_a_forecast_then_see_it_scored(notebook):
    lab = notebook("x = ew.ForecastExplorer(); start = x.high; x")
    explorer = lab.explorer()

    explorer.changes(lambda: explorer.drag(0, 40, handle=2))
    assert lab.evaluate("x.high < start") == "True"
    explorer.changes(lambda: explorer.type("low", "777"))

    explorer.changes(lambda: explorer.click("Submit"))
    expect(explorer.readouts).to_contain_text("True mean")
    expect(explorer.root.get_by_role("row").filter(has_text="You")).to_contain_text("777 to")

    explorer.changes(lambda: explorer.click("Next round"))
    expect(explorer.readouts).to_contain_text("?")
    assert lab.script_errors == []
