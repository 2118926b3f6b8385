"""The script and style sheet that go with every explorer.

The script does what ipywidgets and bqplot leave undone: it names controls for screen readers,
shows values under the pointer, reports drags and clicks, and hands files to the browser.
"""

from pathlib import Path

from traitlets import Bool, Dict, Int

from epiwidgets.widgets.scripted import Scripted

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_STYLE = Path(__file__).with_name("explorer.css").read_text(encoding="utf-8")


class Companion(Scripted, script=_SCRIPT, style=_STYLE):
    # True from the first touch of a slider or handle until the user lets go.
    dragging = Bool(False).tag(sync=True)
    # Whether the script can hand out a whole redraw from one message.
    relays = Bool(False).tag(sync=True)
    # The latest drag or click. As a trait, quick moves merge and no backlog builds.
    pointer = Dict().tag(sync=True)
    # The width of a chart on the page, so that labels can be laid out to fit.
    chart_width = Int(0).tag(sync=True)

    def download(self, name: str, media_type: str, content: bytes) -> None:
        self.send({"name": name, "type": media_type}, [content])
