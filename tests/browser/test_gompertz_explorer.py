from playwright.sync_api import expect


def test_reveal_the_outcome_and_move_today_by_key_and_by_drag(notebook):
    lab = notebook("x = ew.GompertzExplorer(); x")
    explorer = lab.explorer()
    expect(explorer.readouts).to_contain_text("587,000")

    explorer.changes(explorer.root.get_by_label("Reveal what came next").check)
    expect(explorer.root.get_by_role("row").filter(has_text="27 Mar")).to_contain_text("86,498")

    explorer.changes(lambda: explorer.press("today"))
    expect(explorer.control("today").locator("input")).to_have_value("25 Mar 2020")

    explorer.changes(lambda: explorer.drag(60))
    expect(explorer.control("today").locator("input")).not_to_have_value("25 Mar 2020")
    assert lab.evaluate("x.result.K < 587_000") == "True"
    assert lab.script_errors == []
