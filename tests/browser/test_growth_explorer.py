from playwright.sync_api import expect


def test_drag_the_break_refit_it_and_open_a_published_scenario(notebook):
    lab = notebook("x = ew.GrowthExplorer(); x")
    explorer = lab.explorer()
    best = explorer.control("fit_break").locator("input")

    explorer.changes(lambda: explorer.drag(-150))
    expect(best).not_to_be_checked()
    assert lab.evaluate("x.break_cases < 20_000") == "True"

    explorer.changes(best.check)
    expect(explorer.readouts).to_contain_text("21 Mar")

    explorer.choose("preset", "Published: United States")
    expect(explorer.readouts).to_contain_text("explodes")
    explorer.changes(lambda: explorer.press("days", "ArrowLeft"))
    assert lab.script_errors == []
