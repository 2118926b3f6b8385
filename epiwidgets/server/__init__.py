"""The Jupyter server extension behind the course panel. It loads neither pandas nor widgets."""

from typing import Any


def _jupyter_server_extension_points() -> list[dict[str, Any]]:
    from epiwidgets.server.app import Epiwidgets

    return [{"module": __name__, "app": Epiwidgets}]
