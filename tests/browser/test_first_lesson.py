import pytest
from harness import Server, wait_until_palette_stays_open
from playwright.sync_api import expect

from epiwidgets.course.catalogue import LESSONS


@pytest.fixture
def new_server(tmp_path):
    """The shared server's journal may already hold answers to this lesson."""
    with Server(tmp_path / "root", tmp_path / "home") as server:
        yield server


def test_the_first_lesson_can_be_finished_with_the_keys_that_it_names(new_server, notebook):
    lab = notebook(LESSONS[0].original, server=new_server, run=False)
    page, keys = lab.page, lab.page.keyboard
    guess, outcome, task, quiz = (page.locator(".ew-card:has(form)").nth(n) for n in range(4))

    def tab_to(target):
        for _ in range(20):
            keys.press("Tab")
            if target.evaluate("(node) => node === document.activeElement"):
                return
        raise AssertionError(f"Tab does not reach {target}")

    wait_until_palette_stays_open(page)
    keys.press("ControlOrMeta+Shift+C")
    expect(page.locator(".lm-CommandPalette-input")).to_be_focused()
    keys.type("Run All Cells")
    expect(page.locator(".lm-CommandPalette-item.lm-mod-active")).to_contain_text("Run All Cells")
    keys.press("Enter")
    expect(quiz).to_contain_text("Check")
    for _ in range(page.locator(".jp-Cell").count()):
        keys.press("ArrowUp")

    tab_to(guess.get_by_role("radio").first)
    keys.press("Space")
    keys.press("Enter")
    expect(guess).to_contain_text("Your prediction:")

    explorer = lab.explorer()
    tab_to(explorer.root.get_by_role("slider"))
    explorer.changes(lambda: keys.press("ArrowLeft"))
    tab_to(outcome.get_by_role("button", name="Compare"))
    keys.press("Enter")
    expect(outcome).to_contain_text("six weeks later")

    for key in ("Escape", "ArrowDown", "ArrowDown", "Enter"):
        keys.press(key)
    expect(page.locator(".cm-focused")).to_contain_text("my_rate = ...")
    keys.press("ControlOrMeta+a")
    keys.insert_text("lesson.flatten.check(6.5e-6)")
    keys.press("Shift+Enter")
    expect(task).to_contain_text("✓")

    tab_to(quiz.get_by_role("radio").first)
    keys.press("Space")
    keys.press("Enter")
    expect(quiz.get_by_role("status")).not_to_be_empty()
