"""Every explorer and question, in Lab, Notebook 7 and Voilà, light and dark, wide and narrow."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from harness import Server
from playwright.sync_api import expect

import epiwidgets as ew

NAMES = [name for name in ew.__all__ if name.endswith(("Explorer", "Report", "Loader"))]
QUESTIONS = "lesson = ew.lesson(0); display(lesson.half_the_rate, lesson.dots_and_curves); lesson.flatten.check(1)"  # noqa: E501
STICKING_OUT = """(root) => [...root.querySelectorAll('button, input, select, .bqplot, .ew-legend')]
    .filter((part) => part.getBoundingClientRect().right > root.getBoundingClientRect().right + 1)
    .map((part) => part.outerHTML.slice(0, 120))"""


def serious_faults(page):
    context = {"include": [[".ew-explorer"], [".ew-card"]]}
    report = Axe().run(page, context=context).response
    assert report["passes"], "axe found nothing to check"
    return [
        f"{fault['id']}: {node['html'][:200]} {node['failureSummary']}"
        for fault in report["violations"]
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"][:3]
    ]


@pytest.mark.parametrize(
    ("app", "dark", "width"),
    [("lab", False, 1366), ("notebook", False, 400), ("voila", True, 1366)],
)
def test_all_draw_fit_and_pass_axe(notebook, tmp_path, app, dark, width):
    with Server(tmp_path / "root", tmp_path / "home", app) as server:
        cells = [f"it = ew.{name}(); it.wait(); it" for name in NAMES]
        lab = notebook(*cells, QUESTIONS, server=server, dark=dark, width=width)
        for index, name in enumerate(NAMES):
            explorer = lab.explorer(index)
            explorer.drawing()
            expect(explorer.root.locator(".bqplot:not([aria-label])")).to_have_count(0)
            expect(explorer.root.locator(".noUi-handle:not([aria-label])")).to_have_count(0)
            assert explorer.root.evaluate(STICKING_OUT) == [], name
            assert width == 400 or explorer.root.bounding_box()["height"] <= 640, name
        first = lab.explorer(NAMES.index("SIRDExplorer"))
        first.changes(lambda: first.press("r"))
        first.click("Show numbers")
        expect(first.root.get_by_role("table")).to_be_visible()
        assert serious_faults(lab.page) == []
        assert lab.script_errors == []
        lab.close()
