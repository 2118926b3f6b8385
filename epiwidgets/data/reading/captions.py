"""What the numbers count when no header says: a title may, or the sheet's or the file's name."""

import re
from pathlib import PurePath

from epiwidgets.data.names import plain
from epiwidgets.data.reading.headers import meaning
from epiwidgets.data.reading.options import CUMULATIVE, NEW, ROLES
from epiwidgets.data.reading.table import Table

UNNAMED = "values"

_PER_PLACE = re.compile(r"(?i)\bper (regio|provin|country|county|state|district|gemeente)")
_ONE_COUNT = re.compile(r"confirmed (covid \d* ?)?deaths|(active|recovered|fatal) cases")


class Caption:
    """The words round a table.

    Attributes:
        roles: The counts that they mention. "other" stands for rates, tests and hospital figures.
        kind: New or cumulative, if they say one and not the other.
        total: Whether they speak of totals.
        source: The words that gave `roles`.
    """

    def __init__(self, table: Table) -> None:
        titles = [title for title in table.titles if not meaning(title).says("remark")]
        corner = table.headers[:1] if table.across else []
        texts = [*titles, *corner, table.body.sheet, PurePath(table.body.name).stem]
        self.source = next((text for text in texts if _roles(text)), "")
        self.roles = _roles(self.source)
        said = [meaning(text) for text in texts]
        kinds = [kind for kind in (NEW, CUMULATIVE) if any(each.says(kind) for each in said)]
        # "New" alone is too common a word in the names of files.
        about_counts = any(each.says(NEW) and each.says(*ROLES) for each in said)
        self.kind = kinds[0] if kinds == [CUMULATIVE] or (kinds == [NEW] and about_counts) else None
        self.total = any(each.says("total") and each.says(*ROLES) for each in said) and not any(
            each.says(NEW, "periodic") for each in said
        )


def _roles(text: str) -> list[str]:
    said = meaning(text)
    roles = [role for role in ROLES if said.says(role)]
    if said.says("service") or (said.says("rate") and not _PER_PLACE.search(text)):
        return [*roles, "other"]
    # "Confirmed deaths" are one count, and "cases and deaths" are two.
    return roles[1:] if len(roles) == 2 and _ONE_COUNT.search(plain(text)) else roles
