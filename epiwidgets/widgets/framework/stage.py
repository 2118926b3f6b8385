"""Where a scene appears: readouts, charts, and what stands below them."""

from html import escape

import ipywidgets

from epiwidgets.charts.live import LiveChart, Rescale
from epiwidgets.widgets.framework.scene import Scene, table_html
from epiwidgets.widgets.lifetime import close_tree, widgets_in

_USUAL_WIDTH = 650


class Stage(ipywidgets.VBox):
    """Shows one scene after another, reusing its widgets."""

    def __init__(self, height: int) -> None:
        self._height = height
        self._readouts = ipywidgets.HTML(_dom_classes=["ew-readouts"])
        self._grid = ipywidgets.Box(_dom_classes=["ew-charts"])
        self._below = ipywidgets.HTML(_dom_classes=["ew-below"])
        # Kept apart, because mathematics is typeset again on every change.
        self._markup = ipywidgets.HTMLMath(_dom_classes=["ew-markup"])
        parts = [self._readouts, self._grid, self._below, self._markup]
        super().__init__(parts, _dom_classes=["ew-stage"])

    @property
    def charts(self) -> tuple[LiveChart, ...]:
        return self._grid.children

    def show(self, scene: Scene, rescale: Rescale, width: int) -> None:
        """Show a scene. `width` is that of a chart on the page, or 0 if it is not known yet."""
        wanted = len(scene.charts)
        spare = self.charts[wanted:]
        charts = [*self.charts[:wanted], *(LiveChart() for _ in range(wanted - len(self.charts)))]
        for live, chart in zip(charts, scene.charts, strict=True):
            size = (width or _USUAL_WIDTH / scene.columns, self._height * chart.height)
            if unused := live.show(chart, size, rescale):
                in_use = widgets_in(live)  # Marks share their scales with the figure.
                for part in (part for mark in unused for part in widgets_in(mark)):
                    if part not in in_use:
                        part.close()
        self._grid.children = charts
        self._grid._dom_classes = ("ew-charts", f"ew-columns-{scene.columns}")
        for live in spare:
            close_tree(live)
        self._readouts.value = "".join(
            f"<div><span>{escape(name)}</span> <b>{escape(value)}</b></div>"
            for name, value in scene.readouts.items()
        )
        notes = "".join(f'<p class="ew-note">{escape(note)}</p>' for note in scene.notes)
        self._below.value = ("" if scene.table is None else table_html(scene.table)) + notes
        self._markup.value = scene.html
