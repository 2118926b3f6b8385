"""Checks of the options that several of the fitting functions share."""

import numbers

from epiwidgets.errors import InputError


def check_count(value: object, name: str, *, least: int, most: float = float("inf")) -> None:
    """Refuse what is not a whole number from `least` to `most`."""
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        allowed = f"{least} or more" if most == float("inf") else f"from {least} to {most:,}"
        raise InputError(f"{name} is {value!r}. Give a whole number, {allowed}.")


def check_level(level: object) -> None:
    """Refuse what is not the level of an interval."""
    if not isinstance(level, numbers.Real) or not 0 < float(level) < 1:
        raise InputError(f"level is {level!r}. Give a share between 0 and 1, so 0.95 for 95 %.")
