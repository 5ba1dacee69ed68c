"""The URL as a record of the page on screen and its controls."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import param

from .components.controls import check

# The state's parameters that a link carries.
SHARED = ("start", "end", "rate", "zeros", "method", "lam", "spot", "strike", "maturity", "kind")


def encode(owner: param.Parameterized, names: Iterable[str]) -> dict[str, str]:
    """Those of the named parameters that differ from their defaults, as text."""
    values = {name: getattr(owner, name) for name in names}
    return {
        name: ",".join(map(str, value))
        if isinstance(value, list)
        else str(value).removesuffix(".0" * (type(value) is float))
        for name, value in values.items()
        if value != type(owner).param[name].default
    }


def decode(
    owner: Any, names: Iterable[str], query: Mapping[str, str]
) -> tuple[dict[str, Any], list[str]]:
    """The query's valid values for the named parameters, and the names of the invalid ones."""
    values, invalid = {}, []
    for name in names:
        if name in query:
            try:
                value = _parse(owner.param[name], query[name])
                check(owner.param[name], name, value)
            except ValueError:
                invalid.append(name)
            else:
                values[name] = value
    return values, invalid


def _parse(parameter: param.Parameter, text: str) -> Any:
    if isinstance(parameter, param.Boolean):
        return bool(["false", "true"].index(text.lower()))
    if isinstance(parameter, param.Integer):
        return int(text)
    if isinstance(parameter, param.Number):
        return float(text) if text else math.nan
    if not isinstance(parameter, param.Selector):
        return text
    choices = {str(choice): choice for choice in parameter.objects}
    if isinstance(parameter, param.ListSelector):
        return [choices.get(part, part) for part in text.split(",") if part]
    return choices.get(text, text)
