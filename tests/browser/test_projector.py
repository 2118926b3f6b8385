import re
import subprocess
import sys

from harness import TIMEOUT_MS, ExplorerOnPage
from playwright.sync_api import expect


def test_the_command_shows_one_live_explorer_and_no_code(browser, tmp_path):
    command = [sys.executable, "-m", "epiwidgets", "project", "outbreak", "Italy", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, encoding="utf-8") as voila:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(TIMEOUT_MS)
        try:
            addresses = (re.search(r"http://localhost:\d+/", line) for line in voila.stderr)
            page.goto(next(filter(None, addresses))[0])
            explorer = ExplorerOnPage(page, page.locator(".ew-explorer"))
            expect(explorer.readouts).to_contain_text("232,997")
            explorer.changes(lambda: explorer.type("until", "11 Mar"))
            expect(explorer.readouts).to_contain_text("12,462")
            expect(page.locator("body")).not_to_contain_text(
                "import epiwidgets", use_inner_text=True
            )
            box = explorer.root.bounding_box()
            assert box["width"] > 1300
            assert box["y"] + box["height"] <= 768
        finally:
            page.close()
            voila.terminate()
            voila.communicate(timeout=30)
