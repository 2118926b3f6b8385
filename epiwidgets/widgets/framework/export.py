"""An explorer as a file."""

from epiwidgets.charts.table import to_csv
from epiwidgets.errors import InputError
from epiwidgets.widgets.framework.scene import Scene
from epiwidgets.widgets.framework.state import State

MEDIA_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "csv": "text/csv",
    "json": "application/json",
}


def export(kind: str, scene: Scene, state: State) -> bytes:
    """Return the content of a file with the given ending."""
    if kind not in MEDIA_TYPES:
        raise InputError(f"Cannot save as {kind!r}. End the name in .png, .svg, .csv or .json.")
    if kind == "json":
        return state.to_json().encode()
    if not scene.charts:
        raise InputError("There is no chart on show to save. Choose a view that has one.")
    if kind == "png":
        from epiwidgets.charts.still import to_png

        return to_png(scene.charts, columns=scene.columns)
    # The byte-order mark tells spreadsheets that accents are in UTF-8.
    return scene.svg().encode() if kind == "svg" else to_csv(scene.charts).encode("utf-8-sig")
