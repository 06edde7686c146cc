"""Typed plugin parameters, from which the window builds a form and `--set` its checks."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from workbench.model.errors import WorkbenchError

Value = TypeVar("Value", bool, int, float, str)
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    title: str
    help: str = ""
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()

    def parse(self, given: Any) -> Any:
        """A value of this parameter's type, from text or from a number."""
        kind = type(self.default)
        try:
            value = _TRUTH[str(given).lower()] if kind is bool else kind(str(given))
        except (KeyError, ValueError):
            value = None
        if value is None or not self._allows(value):
            raise WorkbenchError(f"'{given}' does not suit {self.name}. Give {self.expects}.")
        return value

    @property
    def expects(self) -> str:
        if self.choices:
            return "one of " + ", ".join(self.choices)
        kinds = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        low = "" if self.minimum is None else f" from {self.minimum:g}"
        high = "" if self.maximum is None else f" up to {self.maximum:g}"
        return kinds[type(self.default)] + low + high

    def _allows(self, value: Any) -> bool:
        if isinstance(value, str):
            return not self.choices or value in self.choices
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        return math.isfinite(value) and low <= value <= high


def parameter(
    default: Value,
    title: str,
    help: str = "",
    *,
    unit: str = "",
    minimum: float | None = None,
    maximum: float | None = None,
    choices: tuple[str, ...] = (),
) -> Value:
    """Declare a field of a plugin's dataclass as a parameter. Its type is the default's."""
    spec = Parameter("", default, title, help, unit, minimum, maximum, choices)
    return dataclasses.field(default=default, metadata={"parameter": spec})


def parameters_of(plugin: type) -> list[Parameter]:
    fields = dataclasses.fields(plugin) if dataclasses.is_dataclass(plugin) else ()
    return [
        dataclasses.replace(field.metadata["parameter"], name=field.name)
        for field in fields
        if "parameter" in field.metadata
    ]


def parse_settings(plugin: type, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter's value: the given ones checked, the others at their defaults."""
    known = {spec.name: spec for spec in parameters_of(plugin)}
    for name in settings.keys() - known.keys():
        raise WorkbenchError(
            f"The plugin has no parameter '{name}'. It has: {', '.join(known) or 'none'}."
        )
    return {name: spec.parse(settings.get(name, spec.default)) for name, spec in known.items()}
