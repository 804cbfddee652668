"""Packages whose parts load on first use, so that QGIS starts without numpy, scipy or pyproj."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any


def on_first_use(package: str) -> Callable[[str], Any]:
    """Return a module `__getattr__` that gives a submodule, or a name from `_public`."""

    def load(name: str) -> Any:
        # QGIS probes each module for Qt's mixedCase names as it unloads it, and nothing may load then.
        is_ours = name.isidentifier() and (name.islower() or name[0].isupper())
        if is_ours and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        if is_ours and (name == "__all__" or not name.startswith("_")):
            public = import_module(f"{package}._public")
            if hasattr(public, name):
                return getattr(public, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return load
