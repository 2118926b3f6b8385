import pytest
from playwright.sync_api import expect


def test_move_today_reveal_and_click_the_landscape(notebook):
    lab = notebook('x = ew.HindsightExplorer(end="2020-04-25"); x.wait(); x', height=1000)
    explorer = lab.explorer()
    expect(explorer.readouts).to_contain_text("on 18 Mar")

    explorer.changes(explorer.root.get_by_label("Reveal what happened").check)
    expect(explorer.readouts).to_contain_text("108,257")
    explorer.changes(lambda: explorer.press("today"))
    expect(explorer.root).to_contain_text("The error on 12 Mar")
    explorer.changes(lambda: explorer.drag(30))
    expect(explorer.root).not_to_contain_text("The error on 12 Mar")

    # The middle of the plot, inside its margins, is the geometric mean of each log axis.
    landscape = explorer.root.locator(".bqplot").nth(2)
    box = landscape.bounding_box()
    middle = {"x": (box["width"] + 64 - 20) / 2, "y": (box["height"] + 8 - 42) / 2}
    explorer.changes(lambda: landscape.click(position=middle))
    expect(explorer.readouts).to_contain_text("× the best")
    for axis, setting in (("x", "S0"), ("y", "rS0")):
        ends = f"x.scene.charts[2].{axis}"
        ratio = lab.evaluate(f"float(x.{setting} / ({ends}.low * {ends}.high) ** 0.5)")
        assert float(ratio) == pytest.approx(1, abs=0.03)
    assert lab.script_errors == []
