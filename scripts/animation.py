"""Make the README's animation, docs/explorers.gif, by driving real JupyterLab."""

import io
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests" / "browser"))
from harness import Notebook, Server, launch  # noqa: E402

CELLS = [
    "ew.SIRDExplorer(height=380)",
    "it = ew.LockdownExplorer(remaining=0.1, lag=2); it.keep('8 March'); it",
    "it = ew.HindsightExplorer(reveal=True); it.wait(); it",
]
# For each explorer: the slider, and each key with its presses for a frame and its frames.
MOVES = [
    ("r", [("ArrowLeft", 2, 8), ("ArrowRight", 3, 7)]),
    ("start", [("ArrowLeft", 1, 8), ("ArrowRight", 2, 7)]),
    ("today", [("ArrowRight", 2, 16)]),
]
FRAME_MS, PAUSE_MS = 170, 1100


def frames(lab: Notebook) -> Iterator[tuple[Image.Image, int]]:
    for index, (slider, moves) in enumerate(MOVES):
        explorer = lab.explorer(index)
        explorer.drawing()
        lab.page.wait_for_timeout(1500)
        steps = [(key, presses) for key, presses, count in moves for _ in range(count)]
        for number, (key, presses) in enumerate([("", 0), *steps]):
            explorer.press(slider, key, presses)
            lab.page.wait_for_timeout(1500 if number == len(steps) else 350)
            picture = Image.open(io.BytesIO(explorer.root.screenshot())).convert("RGB")
            yield picture, PAUSE_MS if number in (0, len(steps)) else FRAME_MS


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder, "root"), Path(folder, "home")) as server,
        sync_playwright() as playwright,
    ):
        lab = Notebook(launch(playwright), server, *CELLS, height=1000)
        pictures, durations = zip(*frames(lab), strict=True)
        lab.close()
    size = max(each.width for each in pictures), max(each.height for each in pictures)
    sheets = [Image.new("RGB", size, "white") for _ in pictures]
    for sheet, picture in zip(sheets, pictures, strict=True):
        sheet.paste(picture)
    # One palette for all frames lets each store only what changed.
    samples = Image.new("RGB", (size[0], 3 * size[1]))
    for row, sheet in enumerate([sheets[0], sheets[len(sheets) // 2], sheets[-1]]):
        samples.paste(sheet, (0, row * size[1]))
    palette = samples.quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (sheet.quantize(palette=palette, dither=Image.Dither.NONE) for sheet in sheets)
    path = ROOT / "docs" / "explorers.gif"
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)


if __name__ == "__main__":
    main()
