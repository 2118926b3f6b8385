from playwright.sync_api import expect


def test_regions_are_added_aligned_and_cut_at_a_date(notebook):
    explorer = notebook("ew.OutbreakExplorer()").explorer()
    expect(explorer.readouts).to_contain_text("232,997")
    explorer.changes(lambda: explorer.type("until", "11 Mar 2020"))
    expect(explorer.readouts).to_contain_text("12,462")
    explorer.changes(lambda: explorer.choose("data", "Germany"))
    explorer.changes(explorer.control("aligned").locator("input").check)
    expect(explorer.root).to_contain_text("Days since case 100")
    explorer.changes(lambda: explorer.click("New, active, total"))
    expect(explorer.readouts).to_contain_text("10,590")
    expect(explorer.error).to_have_text("")
