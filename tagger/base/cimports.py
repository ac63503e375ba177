"""Lets kernels run uncompiled: `cython.cimports.tagger.x` is then the Python module `tagger.x`."""

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

PREFIX = "cython.cimports."


class Redirect:
    """A finder for `sys.meta_path`, and its own loader."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        ours = f"{name}.".startswith((f"{PREFIX}tagger.", f"{PREFIX}corpora."))
        return ModuleSpec(name, self) if ours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(module.__name__.removeprefix(PREFIX))


def redirect_if_uncompiled() -> None:
    kernel = PathFinder.find_spec("tokens", [os.path.dirname(__file__)])
    if kernel and str(kernel.origin).endswith(".py"):
        import_module("cython")
        sys.modules["cython.cimports"].__spec__ = None  # Cython's mock of a package lacks one
        sys.meta_path.insert(0, Redirect())
