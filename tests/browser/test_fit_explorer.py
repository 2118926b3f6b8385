import re

from playwright.sync_api import expect


def test_by_hand_then_watch_the_search(notebook):
    lab = notebook("x = ew.FitExplorer(); x")
    explorer = lab.explorer()
    explorer.changes(lambda: explorer.press("r"))
    explorer.changes(lambda: explorer.drag(-60, handle=1))
    assert lab.evaluate("x.end.isoformat() < '2020-03-10'") == "True"
    explorer.changes(lambda: explorer.click("Reset"))

    explorer.click("Watch the search")
    expect(explorer.root).to_contain_text("The candidates")
    explorer.changes(lambda: None)
    expect(explorer.control("S0").locator("input[type=text]")).to_have_value(
        re.compile(r"23,0\d\d")
    )
    expect(explorer.root.get_by_role("button", name="Cancel")).to_be_hidden()
    explorer.changes(lambda: explorer.type("generation", "0"))
    assert lab.script_errors == []
