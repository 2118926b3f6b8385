"""Opening an explorer that someone saved."""

import json
from pathlib import Path
from typing import Any

import epiwidgets
from epiwidgets.errors import InputError
from epiwidgets.widgets.framework.explorer import Explorer
from epiwidgets.widgets.framework.state import FORMAT, VERSION

_REMEDY = "Use the text from an explorer's to_json(), or a file saved as Settings (JSON)."


def load_explorer(saved: str | Path, **options: Any) -> Explorer:
    """Rebuild an explorer from its `to_json()` text, or from a file that holds it.

    Args:
        saved: The text, or the file's path.
        **options: Any option of the explorer, such as `controls=`. They override what was saved.
    """
    document = _read(saved)
    version = document.get("version")
    if not isinstance(version, int) or version > VERSION:
        raise InputError(
            f"These settings have format version {version!r}, and this epiwidgets reads up to "
            f"{VERSION}. Upgrade epiwidgets to open them."
        )
    name = str(document.get("explorer"))
    kind = getattr(epiwidgets, name) if name in epiwidgets.__all__ else None
    arguments, settings = document.get("arguments", {}), document.get("settings")
    if not (isinstance(kind, type) and issubclass(kind, Explorer)):
        raise InputError(f"There is no explorer called {name!r}. {_REMEDY}")
    if not (isinstance(arguments, dict) and isinstance(settings, dict)):
        raise InputError(f"The saved settings are missing or damaged. {_REMEDY}")
    return kind(**(arguments | settings | options))


def _read(saved: str | Path) -> dict[str, Any]:
    try:
        is_text = isinstance(saved, str) and saved.lstrip().startswith("{")
        document = json.loads(str(saved) if is_text else Path(saved).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot open {str(saved)!r}: {error.strerror}. {_REMEDY}") from None
    except (ValueError, TypeError):
        raise InputError(f"That is not JSON, or it was cut short. {_REMEDY}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"That is not a saved explorer. {_REMEDY}")
    return document
