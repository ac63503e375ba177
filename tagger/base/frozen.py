"""Frozen dataclasses that cost almost nothing to define.

`dataclass` compiles each method that it adds, which for all the parts of a model would be a tenth
of a short run. These classes share their methods.
"""

from dataclasses import MISSING, FrozenInstanceError, dataclass, fields
from typing import Any, TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type)


@dataclass_transform(eq_default=False)
def frozen(kind: Class) -> Class:
    """Much as `dataclass(frozen=True, eq=False)`."""
    kind.__doc__ = kind.__doc__ or kind.__name__  # or `dataclass` would work one out
    methods = {"init": _fill, "repr": _show, "setattr": _refuse, "delattr": _refuse}
    for name, method in methods.items():
        setattr(kind, f"__{name}__", method)
    dataclass(kind, init=False, eq=False, repr=False)
    return kind


def _fill(self: Any, *values: Any, **named: Any) -> None:
    rest = list(values)
    for field in fields(self):
        if rest:
            value = rest.pop(0)
        elif (value := named.pop(field.name, field.default)) is MISSING:
            if not callable(field.default_factory):
                raise TypeError(f"{type(self).__name__} needs its {field.name}")
            value = field.default_factory()
        object.__setattr__(self, field.name, value)
    if rest or named:
        raise TypeError(f"unexpected argument {[*named, *rest][0]!r}")
    if check := getattr(self, "__post_init__", None):
        check()


def _show(self: Any) -> str:
    values = (f"{field.name}={getattr(self, field.name)!r}" for field in fields(self))
    return f"{type(self).__name__}({', '.join(values)})"


def _refuse(self: Any, name: str, *_: Any) -> None:
    raise FrozenInstanceError(f"cannot change {name!r}")
