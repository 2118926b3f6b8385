"""Widgets that are drawn by a script of our own.

anywidget loads the script, but carries none of the state. If the browser is busy for two seconds
while one of its widgets opens, as in Run All on a slow laptop, it drops every later message to
that widget. So the state lives in a plain widget, which the script looks up.
"""

from typing import Any, ClassVar

from anywidget import AnyWidget
from ipywidgets import Widget, widget_serialization
from traitlets import Instance

_SHARED = """
// Jupyter would take the arrow keys for itself, and D D would delete the cell. Leave it Escape and
// its chords. Its shortcuts match whatever has the focus, so the mark must be on that element.
function keepKeys(root, signal) {
  const mark = ({ target, key, shiftKey, ctrlKey, metaKey }) => {
    const jupyters = key === "Escape" || (shiftKey && key === "Enter") || ctrlKey || metaKey;
    target.toggleAttribute("data-lm-suppress-shortcuts", !jupyters && key !== "Shift");
  };
  for (const type of ["focusin", "keydown"]) root.addEventListener(type, mark, { signal });
  root.addEventListener("keyup", ({ target }) => mark({ target }), { signal });
  // Jupyter leaves the focus in an output, where its keys for moving between cells do nothing.
  const leave = ({ key }) => key === "Escape" && root.closest(".jp-Cell")?.focus();
  root.addEventListener("keyup", leave, { signal });
}

export default {
  async render({ model, el }) {
    const id = model.get("state").replace("IPY_MODEL_", "");
    return render({ model: await model.widget_manager.get_model(id), el });
  },
};
"""


class _View(AnyWidget):
    state = Instance(Widget).tag(sync=True, **widget_serialization)


class Scripted(Widget):
    """State for a `script` that defines `render({model, el})`. Put `view` on the page.

    The script may call `keepKeys(element)`, so that keys pressed inside it do what they should.
    """

    _view_class: ClassVar[type[_View]]

    def __init_subclass__(cls, *, script: str, style: str, **options: Any) -> None:
        super().__init_subclass__(**options)
        # anywidget files a style sheet under its class's name, so each needs a class of its own.
        sources = {"_esm": script + _SHARED, "_css": style, "__module__": cls.__module__}
        cls._view_class = type(f"{cls.__name__}View", (_View,), sources)

    def __init__(self) -> None:
        super().__init__()
        self.view = self._view_class(state=self)
