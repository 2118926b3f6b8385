"""The column of controls, shaped by a teacher's `controls=`, `lock=` and `ranges=`."""

import math
import numbers
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import ipywidgets

from epiwidgets.data.dates import as_date
from epiwidgets.errors import InputError, suggest
from epiwidgets.widgets.framework.controls import Control, Custom, DateSlider, Section, Slider
from epiwidgets.widgets.framework.inputs import INPUTS, Input, Owner, SectionInput
from epiwidgets.widgets.lifetime import close_tree


class Panel(ipywidgets.Box):
    """Keeps widgets in step with a list of controls, rebuilding only those that changed."""

    def __init__(
        self,
        owner: Owner,
        shown: Collection[str] | None,
        locked: Collection[str],
        ranges: Mapping[str, Sequence[Any]],
    ) -> None:
        super().__init__(_dom_classes=["ew-panel", "ew-group"])
        self._owner, self._shown, self._locked, self._ranges = owner, shown, locked, ranges
        self.inputs: dict[str, Input] = {}

    def show(self, controls: Sequence[Control]) -> None:
        before, self.inputs = self.inputs, {}
        if self._shown is not None:  # A teacher who picks the controls wants them in sight.
            listed = {control.name: control for control in every_control(controls)}
            controls = [listed[name] for name in dict.fromkeys(self._shown) if name in listed]
        self.children = list(self._widgets(controls, before))
        for key, old in before.items():
            if self.inputs.get(key) is not old and not isinstance(old.control, Custom):
                if isinstance(old, SectionInput):
                    old.body.children = []
                close_tree(old.widget)

    def offers(self, name: str) -> bool:
        return self._shown is None or name in self._shown

    def _widgets(
        self, controls: Sequence[Control], before: dict[str, Input]
    ) -> Iterator[ipywidgets.Widget]:
        for control in controls:
            if isinstance(control, Section):
                section = self._input(f"section {control.label}", control, before)
                assert isinstance(section, SectionInput)
                section.body.children = list(self._widgets(control.controls, before))
                yield section.widget
            else:
                field = self._input(control.name, self._ranged(control), before)
                field.refresh(getattr(control, "disabled", False) or control.name in self._locked)
                yield field.widget

    def _input(self, key: str, control: Control, before: dict[str, Input]) -> Input:
        same = key in before and before[key].control == control
        self.inputs[key] = before[key] if same else INPUTS[type(control)](control, self._owner)
        self.inputs[key].control = control
        return self.inputs[key]

    def _ranged(self, control: Any) -> Control:
        if control.name not in self._ranges:
            return control
        ends = self._ranges[control.name]
        problem = f"The range {ends!r} will not do for {control.name}."
        if not isinstance(control, Slider | DateSlider):
            raise InputError(f"{problem} Only sliders have ranges.")
        if not (isinstance(ends, tuple | list) and len(ends) == 2):
            raise InputError(f"{problem} Give it as (low, high).")
        if isinstance(control, DateSlider):
            ends = [as_date(end) for end in ends]
        elif not all(isinstance(end, numbers.Real) and math.isfinite(end) for end in ends):
            raise InputError(f"{problem} Give two numbers.")
        low, high = ends
        if not low < high:
            raise InputError(f"{problem} Put the lower end first.")
        if isinstance(control, Slider):
            return replace(control, low=low, high=high, log=control.log and low > 0)
        return replace(control, low=low, high=high)


def every_control(controls: Sequence[Control]) -> Iterator[Any]:
    """Walk a list of controls, through its sections."""
    for control in controls:
        yield from every_control(control.controls) if isinstance(control, Section) else [control]


def check_names(option: str, names: Collection[str], known: Collection[str]) -> None:
    """Refuse a name in one of the teacher's options that the explorer does not have."""
    if isinstance(names, str):
        raise InputError(f"{option} takes a list of names. Write [{names!r}].")
    for name in names:
        if name not in known:
            raise InputError(f"There is no {name!r} for {option}. {suggest(name, known)}")
