import json

from playwright.sync_api import expect


def test_drag_the_date_keep_a_scenario_and_find_it_after_a_restart(notebook):
    lab = notebook('x = ew.LockdownExplorer(remember="trial/lockdown"); x')
    explorer = lab.explorer()
    start = explorer.control("start").locator("input")

    explorer.changes(lambda: explorer.drag(-45, handle=1))
    expect(start).not_to_have_value("8 Mar 2020")
    assert lab.evaluate("x.start.isoformat() < '2020-03-06'") == "True"

    explorer.changes(lambda: explorer.drag(0, 60, handle=0))
    expect(explorer.readouts).not_to_contain_text("capacity 1,000")

    explorer.changes(lambda: explorer.type("start", "8 Mar"))
    explorer.type("name", "<b>Mine</b>")
    explorer.click("Keep this scenario")
    row = explorer.root.get_by_role("row").filter(has_text="<b>Mine</b>")
    expect(row).to_contain_text("13,481")
    before = explorer.root.element_handle()

    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    lab.command("notebook:run-all-cells")
    before.wait_for_element_state("hidden")
    expect(row).to_contain_text("13,481")

    explorer.root.get_by_label("Save as").select_option(label="Settings (JSON)")
    with lab.page.expect_download() as download:
        explorer.click("Save")
    assert "<b>Mine</b>" in json.loads(download.value.path().read_text())["settings"]["scenarios"]
    assert lab.script_errors == []
